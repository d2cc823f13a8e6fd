/* Tables from files. */
#include "io/tables.h"

#include "base/error.h"
#include "base/shape.h"
#include "io/integers.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct table_file {
    integer_reader *reader;
    const table_shape *shape;
    mmpm_bounds inputs; /* that can occur */
    size_t tables;
    bool is_per_channel;
    /* Every number in the file, and its line */
    byte_buffer numbers;
    byte_buffer lines;
    size_t width;  /* numbers in an entry: 1, or 2 for a pair */
    size_t length; /* entries in a table */
    /* For each input of the present table: 1 + the index of the number that is its output, or 0 */
    size_t *origins;
    /* The lowest and highest outputs so far, and the index of the number that is each */
    mmpm_bounds outputs;
    size_t lowest_at;
    size_t highest_at;
} table_file;

typedef struct place_text {
    char text[64];
} place_text;

static place_text place_of(const table_file *const file, const size_t index) {
    place_text place;
    const size_t entry = index / file->width;
    if (integers_are_rows(file->reader)) {
        (void)snprintf(place.text, sizeof place.text, "line %" PRId64,
                       buffer_integers(&file->lines)[index]);
    } else if (file->is_per_channel) {
        (void)snprintf(place.text, sizeof place.text, "element [%zu, %zu]", entry / file->length,
                       entry % file->length);
    } else {
        (void)snprintf(place.text, sizeof place.text, "%s %zu", file->width == 2 ? "row" : "entry",
                       entry + 1);
    }
    return place;
}

static mmpm_status blame_number(const table_file *const file, const size_t index,
                                mmpm_error *const error) {
    error_prepend(error, "%s, %s: ", integers_name(file->reader), place_of(file, index).text);
    return error->status;
}

static mmpm_status blame_file(const table_file *const file, mmpm_error *const error) {
    integers_list_doubts(file->reader, error);
    error_prepend(error, "%s: ", integers_name(file->reader));
    return error->status;
}

static size_t count_of(const mmpm_bounds inputs) { return (size_t)(inputs.max - inputs.min) + 1; }

static void say_lengths(const table_file *const file, mmpm_error *const error) {
    const uint64_t modulus = file->shape->modulus;
    error_set(error, MMPM_ERROR_MISMATCH, "%s table has ", file->is_per_channel ? "each" : "the");
    if (file->length > modulus) {
        error_append(error, "more than %" PRIu64 " entries: it has %zu", modulus, file->length);
    } else {
        error_append(error, "%zu entries", file->length);
    }
    error_append(error, " and needs %" PRIu64 ", the inputs' modulus", modulus);
    if (count_of(file->inputs) < modulus) {
        error_append(error, ", or %zu, for the declared inputs %" PRId64 " to %" PRId64,
                     count_of(file->inputs), file->inputs.min, file->inputs.max);
    }
}

/* The first input of a list, which its length reveals. */
static mmpm_status find_start(const table_file *const file, int64_t *const start,
                              mmpm_error *const error) {
    const table_shape *const shape = file->shape;
    const bool is_whole = file->length == shape->modulus;
    const bool is_narrow = count_of(file->inputs) < shape->modulus;
    *start = is_whole ? shape->lowest : file->inputs.min;
    if (shape->lowest != 0 && !file->is_per_channel && (is_whole || !is_narrow)) {
        error_set(error, MMPM_ERROR_ARGUMENT,
                  "the inputs are signed, so a bare list could start at 0 or at %" PRId64
                  "; write input,output pairs",
                  shape->lowest);
        if (is_narrow) {
            error_append(error, ", or only the %zu outputs for the inputs %" PRId64 " to %" PRId64,
                         count_of(file->inputs), file->inputs.min, file->inputs.max);
        }
        return blame_file(file, error);
    }
    if (is_whole || file->length == count_of(file->inputs)) {
        return MMPM_OK;
    }
    say_lengths(file, error);
    if (file->length > shape->modulus) {
        return blame_number(file, shape->modulus, error);
    }
    if (!is_narrow) {
        error_append(error, "; the first missing input is %" PRId64,
                     shape->lowest + (int64_t)file->length);
    }
    return blame_file(file, error);
}

/* Notes that number `index` is the output for `input`. */
static mmpm_status place_entry(const table_file *const file, const int64_t input,
                               const size_t index, mmpm_error *const error) {
    const int64_t lowest = file->shape->lowest;
    const int64_t highest = lowest + (int64_t)file->shape->modulus - 1;
    if (input < lowest || input > highest) {
        error_set(error, MMPM_ERROR_RANGE,
                  "the input %" PRId64 " is outside the range %" PRId64 " to %" PRId64, input,
                  lowest, highest);
        if (input < 0 && lowest == 0) {
            error_append(error, "; the inputs are unsigned, so give --out-signed to the step that "
                                "makes them, such as relu, or --signed where they are declared");
        }
        return blame_number(file, index, error);
    }
    size_t *const origin = &file->origins[input - lowest];
    if (*origin != 0) {
        error_set(error, MMPM_ERROR_ARGUMENT,
                  "the input %" PRId64 " is repeated from %s; give each input once", input,
                  place_of(file, *origin - 1).text);
        return blame_number(file, index, error);
    }
    *origin = index + 1;
    return MMPM_OK;
}

/* A whole table is kept as it is. Of any other, only the inputs that can occur count. */
static mmpm_status read_table(table_file *const file, const size_t table, int64_t *const values,
                              mmpm_error *const error) {
    const table_shape *const shape = file->shape;
    const int64_t *const numbers = buffer_integers(&file->numbers);
    int64_t start = 0;
    TRY(file->width == 1 ? find_start(file, &start, error) : MMPM_OK);
    memset(file->origins, 0, shape->modulus * sizeof *file->origins);
    for (size_t i = 0; i < file->length; i++) {
        const size_t at = (table * file->length + i) * file->width;
        TRY(place_entry(file, file->width == 1 ? start + (int64_t)i : numbers[at],
                        at + file->width - 1, error));
    }
    const mmpm_bounds all = {shape->lowest, shape->lowest + (int64_t)shape->modulus - 1};
    const mmpm_bounds covered = file->length == shape->modulus ? all : file->inputs;
    for (int64_t input = covered.min; input <= covered.max; input++) {
        const size_t origin = file->origins[input - all.min];
        if (origin == 0) {
            say_lengths(file, error);
            error_append(error, "; the first missing input is %" PRId64, input);
            return blame_file(file, error);
        }
        const int64_t output = values[input - all.min] = numbers[origin - 1];
        if (output < file->outputs.min) {
            file->outputs.min = output;
            file->lowest_at = origin - 1;
        }
        if (output > file->outputs.max) {
            file->outputs.max = output;
            file->highest_at = origin - 1;
        }
    }
    entries_fill(shape, covered, values);
    return MMPM_OK;
}

/* Rows of two are pairs, and other rows follow on from each other. A bare row of two is a list
 * where a list of two would do. */
static mmpm_status arrange_one(table_file *const file, const mmpm_shape *const found,
                               mmpm_error *const error) {
    if (found->dimensions > 2) {
        error_set(error, MMPM_ERROR_MISMATCH,
                  "the array has the shape %s; a table has one or two dimensions",
                  shape_shown(found).text);
        return blame_file(file, error);
    }
    const bool two_would_do = file->shape->modulus == 2 || count_of(file->inputs) == 2;
    const bool has_pairs =
        found->dimensions == 2 && found->lengths[1] == 2 &&
        (found->lengths[0] != 1 || !two_would_do || integers_are_pairs(file->reader));
    file->width = has_pairs ? 2 : 1;
    file->length = shape_count(found) / file->width;
    return MMPM_OK;
}

static mmpm_status arrange_several(table_file *const file, mmpm_shape found,
                                   mmpm_error *const error) {
    const bool is_column = integers_are_rows(file->reader) && found.lengths[1] == 1;
    if (file->tables == 1 && (found.dimensions == 1 || is_column)) {
        found = (mmpm_shape){2, {1, found.lengths[0]}};
    }
    const bool has_pairs = found.dimensions == 3 && found.lengths[2] == 2;
    if ((found.dimensions != 2 && !has_pairs) || found.lengths[0] != file->tables) {
        error_set(error, MMPM_ERROR_MISMATCH,
                  "the tables have the shape %s, and the last axis of the inputs has %zu; give a "
                  "row of outputs for each, in the shape (%zu, %" PRIu64 ")",
                  shape_shown(&found).text, file->tables, file->tables, file->shape->modulus);
        if (count_of(file->inputs) < file->shape->modulus) {
            error_append(error, " or (%zu, %zu)", file->tables, count_of(file->inputs));
        }
        return blame_file(file, error);
    }
    file->width = has_pairs ? 2 : 1;
    file->length = found.lengths[1];
    return MMPM_OK;
}

static mmpm_status read_tables(table_file *const file, table_entries *const entries,
                               mmpm_error *const error) {
    const uint64_t most = (file->tables + 1) * 2 * MOST_MODULUS;
    byte_buffer *const lines = integers_are_rows(file->reader) ? &file->lines : NULL;
    TRY(integers_gather(file->reader, most, &file->numbers, lines, error));
    const mmpm_shape found = integers_shape(file->reader);
    TRY(file->is_per_channel ? arrange_several(file, found, error)
                             : arrange_one(file, &found, error));
    file->origins = calloc(entries->count, sizeof *file->origins);
    if (file->origins == NULL) {
        return OUT_OF_MEMORY(error, "a table");
    }
    file->outputs = file->tables == 0 ? (mmpm_bounds){0, 0} : (mmpm_bounds){INT64_MAX, INT64_MIN};
    for (size_t table = 0; table < file->tables; table++) {
        TRY(read_table(file, table, entries->values + table * entries->count, error));
    }
    int64_t misfit = 0;
    if (entries_fit(entries, file->outputs, &misfit, error) != MMPM_OK) {
        return blame_number(file, misfit == file->outputs.min ? file->lowest_at : file->highest_at,
                            error);
    }
    if (file->width == 1 && file->length == entries->count && file->shape->lowest != 0) {
        (void)snprintf(entries->note, sizeof entries->note,
                       "the inputs are signed, so each table starts with the output for %" PRId64,
                       file->shape->lowest);
    }
    return MMPM_OK;
}

static mmpm_status read_file(const char *const path, table_file *const file,
                             table_entries *const entries, mmpm_error *const error) {
    table_entries made;
    TRY(entries_create(file->shape, file->tables, &made, error));
    file->inputs = entries_inputs(file->shape);
    const column_choice choice = {.kind = file->is_per_channel ? CHOOSE_ALL : CHOOSE_TABLE};
    mmpm_status status = integers_open(path, &choice, &file->reader, error);
    if (status == MMPM_OK) {
        status = read_tables(file, &made, error);
    }
    integers_free(file->reader);
    bytes_free(&file->numbers);
    bytes_free(&file->lines);
    free(file->origins);
    if (status != MMPM_OK) {
        free(made.values);
        return status;
    }
    *entries = made;
    return MMPM_OK;
}

mmpm_status table_from_file(const char *const path, const table_shape *const shape,
                            table_entries *const entries, mmpm_error *const error) {
    return read_file(path, &(table_file){.shape = shape, .tables = 1}, entries, error);
}

mmpm_status tables_from_file(const char *const path, const table_shape *const shape,
                             const size_t channels, table_entries *const entries,
                             mmpm_error *const error) {
    table_file file = {.shape = shape, .tables = channels, .is_per_channel = true};
    return read_file(path, &file, entries, error);
}
