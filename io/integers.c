#include "io/integers.h"

#include "base/shape.h"
#include "io/list.h"
#include "io/npy.h"
#include "io/rows.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

struct integer_reader {
    byte_source source;
    const column_choice *choice;
    uint64_t count; /* integers given so far */
    /* Text */
    line_reader lines;
    row_reader rows;
    mmpm_error as_list; /* why text that began as a list is not one; or MMPM_OK */
    /* An array or a list */
    npy_reader *array;
    mmpm_shape shape; /* of what is given */
    bool has_keys;
    bool is_flattened;          /* an array of one row or one column is given as a list */
    const column_name *columns; /* `width` of them; NULL for every element */
    uint64_t rows_read;
    /* The present row, unless every element of an array is given */
    int64_t *row;
    size_t width;
    size_t length;
    size_t used;
};

/* Chosen columns of a matrix. A vector counts as one column. */
static mmpm_status choose_of_array(integer_reader *const reader, const column_name *const columns,
                                   const size_t count, mmpm_error *const error) {
    const npy_shape *const matrix = npy_describe(reader->array);
    if (reader->shape.dimensions > 2) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "the array has the shape %s; columns can be chosen only in two dimensions",
                    shape_shown(&reader->shape).text);
    }
    for (size_t i = 0; i < count; i++) {
        if (columns[i].name != NULL || columns[i].number > matrix->columns) {
            return FAIL(error, MMPM_ERROR_ARGUMENT,
                        "no such column: the array has %" PRIu64 ", numbered from 1 and unnamed",
                        matrix->columns);
        }
    }
    reader->columns = columns;
    reader->width = count;
    reader->shape = reader->choice->kind == CHOOSE_SOME ? (mmpm_shape){2, {matrix->rows, count}}
                                                        : shape_of_list(matrix->rows);
    return MMPM_OK;
}

static mmpm_status start_array(integer_reader *const reader, mmpm_error *const error) {
    static const column_name after_keys = {.number = 2};
    const column_choice *const choice = reader->choice;
    mmpm_shape *const shape = &reader->shape;
    TRY(npy_whole_shape(reader->array, shape, error));
    mmpm_status status = MMPM_OK;
    if (choice->count > 0) {
        status = choose_of_array(reader, choice->columns, choice->count, error);
    } else if (reader->has_keys && choice->kind != CHOOSE_TABLE) {
        status = choose_of_array(reader, &after_keys, 1, error);
    } else if (choice->kind == CHOOSE_UNSAID && npy_is(&reader->source)) {
        /* Version 1.0 read these as lists, and its scripts must get the same results. */
        reader->is_flattened =
            shape->dimensions == 2 && (shape->lengths[0] == 1 || shape->lengths[1] == 1);
        if (reader->is_flattened || shape->dimensions == 0) {
            *shape = shape_of_list(shape_count(shape));
        }
    }
    return status == MMPM_OK ? MMPM_OK : source_blame(&reader->source, 0, error);
}

/* Text that began as a list, and fails at once as rows too, was most likely meant as a list. */
static mmpm_status likeliest_failure(const integer_reader *const reader, const mmpm_status status,
                                     mmpm_error *const error) {
    if (reader->as_list.status == MMPM_OK || reader->count > 0 || status != MMPM_ERROR_ARGUMENT) {
        return status;
    }
    *error = reader->as_list;
    return error->status;
}

static mmpm_status start_text(integer_reader *const reader, mmpm_error *const error) {
    TRY(lines_open(&reader->source, &reader->lines, error));
    list_contents list = {0};
    /* R's "[1] 5" is also two columns, if the user says so. */
    mmpm_status status = list_read(&reader->lines, reader->choice->count == 0, &list, error);
    if (status == MMPM_OK && list.found) {
        status = npy_open_spool(&reader->source, &list.shape, &list.values, &reader->array, error);
    }
    spool_free(&list.values);
    TRY(status);
    if (list.found) {
        reader->has_keys = list.has_keys;
        return start_array(reader, error);
    }
    reader->as_list = list.objection;
    status = rows_open(&reader->lines, reader->choice, &reader->rows, error);
    reader->width = reader->rows.layout.wanted;
    return status == MMPM_OK ? MMPM_OK : likeliest_failure(reader, status, error);
}

static mmpm_status start(const char *const path, integer_reader *const reader,
                         mmpm_error *const error) {
    TRY(source_open(path, &reader->source, error));
    if (npy_is(&reader->source)) {
        TRY(npy_open_source(&reader->source, &reader->array, error));
        TRY(start_array(reader, error));
    } else {
        TRY(start_text(reader, error));
    }
    reader->row = calloc(reader->width + 1, sizeof *reader->row);
    return reader->row == NULL ? OUT_OF_MEMORY(error, "the input") : MMPM_OK;
}

mmpm_status integers_open(const char *const path, const column_choice *const choice,
                          integer_reader **const reader, mmpm_error *const error) {
    integer_reader *const opened = calloc(1, sizeof *opened);
    if (opened == NULL) {
        return OUT_OF_MEMORY(error, "the input");
    }
    opened->choice = choice;
    const mmpm_status status = start(path, opened, error);
    if (status != MMPM_OK) {
        integers_free(opened);
        return status;
    }
    *reader = opened;
    return MMPM_OK;
}

void integers_free(integer_reader *const reader) {
    if (reader == NULL) {
        return;
    }
    if (reader->row != NULL) {
        explicit_bzero(reader->row, reader->width * sizeof *reader->row);
    }
    free(reader->row);
    npy_free(reader->array);
    rows_close(&reader->rows);
    lines_close(&reader->lines);
    source_close(&reader->source);
    free(reader);
}

/* The columns that are not chosen need not hold integers. */
static mmpm_status next_row_of_array(integer_reader *const reader, mmpm_error *const error) {
    const npy_shape *const matrix = npy_describe(reader->array);
    reader->length = reader->rows_read < matrix->rows ? reader->width : 0;
    for (uint64_t column = 0; reader->length > 0 && column < matrix->columns; column++) {
        int64_t value = 0;
        bool is_read = false;
        for (size_t i = 0; i < reader->width; i++) {
            if (reader->columns[i].number == column + 1) {
                TRY(npy_read_integers(reader->array, &value, is_read ? 0 : 1, error));
                is_read = true;
                reader->row[i] = value;
            }
        }
        TRY(npy_skip(reader->array, is_read ? 0 : 1, error));
    }
    reader->rows_read += reader->length > 0 ? 1 : 0;
    return MMPM_OK;
}

static mmpm_status next_row(integer_reader *const reader, mmpm_error *const error) {
    reader->used = 0;
    if (reader->array != NULL) {
        return next_row_of_array(reader, error);
    }
    const mmpm_status status = rows_next(&reader->rows, reader->row, &reader->length, error);
    return status == MMPM_OK && reader->length > 0 ? MMPM_OK
                                                   : likeliest_failure(reader, status, error);
}

mmpm_status integers_next(integer_reader *const reader, int64_t *const value, bool *const ended,
                          mmpm_error *const error) {
    if (reader->array != NULL && reader->columns == NULL) {
        *ended = reader->count == shape_count(&reader->shape);
        TRY(npy_read_integers(reader->array, value, *ended ? 0 : 1, error));
    } else {
        if (reader->used == reader->length) {
            TRY(next_row(reader, error));
        }
        *ended = reader->length == 0;
        *value = *ended ? 0 : reader->row[reader->used++];
    }
    reader->count += *ended ? 0 : 1;
    return MMPM_OK;
}

mmpm_status integers_gather(integer_reader *const reader, const uint64_t most,
                            byte_buffer *const values, byte_buffer *const lines,
                            mmpm_error *const error) {
    TRY(bytes_append(values, NULL, 0, error));
    for (;;) {
        int64_t value = 0;
        bool ended = false;
        TRY(integers_next(reader, &value, &ended, error));
        if (ended) {
            return MMPM_OK;
        }
        if (reader->count > most) {
            return FAIL_AT(&reader->source, 0, error, MMPM_ERROR_LIMIT,
                           "there are more than %" PRIu64 " numbers, the limit", most);
        }
        TRY(bytes_append(values, &value, sizeof value, error));
        if (lines != NULL) {
            TRY(bytes_append(lines, &reader->rows.line, sizeof reader->rows.line, error));
        }
    }
}

mmpm_shape integers_shape(const integer_reader *const reader) {
    if (reader->array != NULL) {
        return reader->shape;
    }
    const choice_kind kind = reader->choice->kind;
    return kind == CHOOSE_UNSAID || kind == CHOOSE_ONE || reader->rows.layout.is_grid
               ? shape_of_list(reader->count)
               : (mmpm_shape){2, {reader->rows.done, reader->width}};
}

bool integers_are_rows(const integer_reader *const reader) { return reader->array == NULL; }

bool integers_are_pairs(const integer_reader *const reader) {
    return reader->has_keys || (reader->width == 2 && (reader->rows.layout.header_line != 0 ||
                                                       reader->rows.records.footer_line != 0));
}

const char *integers_name(const integer_reader *const reader) { return reader->source.name; }

mmpm_status integers_blame(const integer_reader *const reader, mmpm_error *const error) {
    if (reader->array == NULL) {
        return rows_blame(&reader->rows, reader->used - 1, error);
    }
    const uint64_t index = reader->columns == NULL
                               ? reader->count - 1
                               : (reader->rows_read - 1) * npy_describe(reader->array)->columns +
                                     reader->columns[reader->used - 1].number - 1;
    return npy_blame(reader->array, index, error);
}

void integers_list_doubts(const integer_reader *const reader, mmpm_error *const note) {
    if (reader->array == NULL) {
        rows_list_doubts(&reader->rows, note);
    } else if (reader->has_keys && reader->choice->kind != CHOOSE_TABLE &&
               reader->choice->count == 0) {
        error_append(note, "; skipped the keys, and kept the order of the file");
    } else if (reader->is_flattened) {
        error_append(note, "; an array of one row or one column is read as a list, unless "
                           "--columns all keeps its shape");
    }
}
