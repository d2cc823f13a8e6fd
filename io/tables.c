/* Tables from files. */

#include "io/tables.h"

#include "base/error.h"
#include "io/message.h"
#include "io/rows.h"

#include <inttypes.h>
#include <stdlib.h>

typedef struct table_file {
    row_reader *rows;
    int64_t lowest;
    table_entries entries;
    uint64_t *places; /* the line, or an array's row from 1, that gave each entry; 0 if none has */
} table_file;

static const char *place_name(const table_file *const file) {
    return file->rows->array != NULL ? "row" : "line";
}

static mmpm_status store(const table_file *const file, const int64_t row[2],
                         mmpm_error *const error) {
    const row_reader *const rows = file->rows;
    const int64_t highest = file->lowest + (int64_t)file->entries.count - 1;
    if (rows->width == 1 && rows->done > file->entries.count) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "the table has more than %zu entries, the inputs' modulus",
                    file->entries.count);
    }
    const int64_t input = rows->width == 1 ? (int64_t)rows->done - 1 : row[0];
    if (input < file->lowest || input > highest) {
        return FAIL(error, MMPM_ERROR_RANGE,
                    "the input %" PRId64 " is outside the range %" PRId64 " to %" PRId64, input,
                    file->lowest, highest);
    }
    const size_t index = (size_t)(input - file->lowest);
    if (file->places[index] != 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "the input %" PRId64 " is repeated from %s %" PRIu64 "; give each input once",
                    input, place_name(file), file->places[index]);
    }
    file->places[index] = rows->array != NULL ? rows->done : rows->line;
    file->entries.values[index] = row[rows->width - 1];
    return MMPM_OK;
}

static mmpm_status check_complete(const table_file *const file, mmpm_error *const error) {
    const row_reader *const rows = file->rows;
    if (rows->done == file->entries.count) {
        return MMPM_OK;
    }
    size_t missing = 0;
    while (file->places[missing] != 0) {
        missing++;
    }
    error_set(error, MMPM_ERROR_MISMATCH,
              "the table has %" PRIu64 " entries and needs %zu, the inputs' modulus; the first "
              "missing input is %" PRId64,
              rows->done, file->entries.count, file->lowest + (int64_t)missing);
    rows_list_doubts(rows, error);
    return source_blame(&rows->source, 0, error);
}

static mmpm_status check_outputs(table_file *const file, mmpm_error *const error) {
    const int64_t *const values = file->entries.values;
    mmpm_bounds outputs = {values[0], values[0]};
    for (size_t i = 1; i < file->entries.count; i++) {
        outputs.min = values[i] < outputs.min ? values[i] : outputs.min;
        outputs.max = values[i] > outputs.max ? values[i] : outputs.max;
    }
    int64_t misfit = 0;
    if (entries_fit(&file->entries, outputs, &misfit, error) == MMPM_OK) {
        return MMPM_OK;
    }
    size_t index = 0;
    while (values[index] != misfit) {
        index++;
    }
    error_prepend(error, "%s, %s %" PRIu64 ": ", file->rows->source.name, place_name(file),
                  file->places[index]);
    return MMPM_ERROR_RANGE;
}

static mmpm_status read_entries(table_file *const file, mmpm_error *const error) {
    if (file->rows->width == 1 && file->lowest != 0) {
        return FAIL_AT(&file->rows->source, 0, error, MMPM_ERROR_ARGUMENT,
                       "the inputs are signed, so a bare list could start at 0 or at %" PRId64
                       "; write input,output pairs",
                       file->lowest);
    }
    file->places = calloc(file->entries.count, sizeof *file->places);
    if (file->places == NULL) {
        return OUT_OF_MEMORY(error, "a table");
    }
    for (;;) {
        int64_t row[2];
        bool ended = false;
        TRY(rows_next(file->rows, row, &ended, error));
        if (ended) {
            break;
        }
        if (store(file, row, error) != MMPM_OK) {
            return rows_blame(file->rows, error);
        }
    }
    TRY(check_complete(file, error));
    return check_outputs(file, error);
}

mmpm_status table_from_file(const char *const path, const table_shape *const shape,
                            table_entries *const entries, mmpm_error *const error) {
    table_file file = {.lowest = shape->lowest};
    TRY(entries_create(shape, &file.entries, error));
    mmpm_status status = rows_open(path, NULL, true, &file.rows, error);
    if (status == MMPM_OK) {
        status = read_entries(&file, error);
    }
    rows_free(file.rows);
    free(file.places);
    if (status != MMPM_OK) {
        free(file.entries.values);
        return status;
    }
    *entries = file.entries;
    return MMPM_OK;
}
