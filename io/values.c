/* The input is parsed once, into a spool, so the values that were checked are the values that are
 * read, even from a pipe or a file that changes meanwhile. */
#include "io/values.h"

#include "base/error.h"
#include "io/message.h"
#include "io/rows.h"
#include "io/spool.h"

#include <inttypes.h>
#include <stdlib.h>

static const uint64_t max_values = UINT64_C(1) << 32;

struct values_reader {
    byte_spool spool;
    uint64_t count;
    uint64_t next;
    mmpm_error note;
};

static mmpm_status check_value(const int64_t value, const uint64_t count,
                               const values_options *const options, mmpm_error *const error) {
    if (count > max_values) {
        return FAIL(error, MMPM_ERROR_LIMIT, "more than 2^32 values, the limit; split the input");
    }
    if (value < options->bounds.min || value > options->bounds.max) {
        const char *const remedy = options->range_remedy;
        return FAIL(error, MMPM_ERROR_RANGE,
                    "%" PRId64 " is outside the range %" PRId64 " to %" PRId64 "%s%s", value,
                    options->bounds.min, options->bounds.max, remedy == NULL ? "" : "; ",
                    remedy == NULL ? "" : remedy);
    }
    return MMPM_OK;
}

static mmpm_status read_all(row_reader *const rows, const values_options *const options,
                            values_reader *const reader, mmpm_error *const error) {
    for (;;) {
        int64_t row[2];
        bool ended = false;
        TRY(rows_next(rows, row, &ended, error));
        if (ended) {
            break;
        }
        if (check_value(row[0], rows->done, options, error) != MMPM_OK) {
            return rows_blame(rows, error);
        }
        TRY(spool_append(&reader->spool, row, sizeof *row, error));
    }
    reader->count = rows->done;
    rows_list_doubts(rows, &reader->note);
    if (reader->note.message[0] != '\0' || reader->count == 0) {
        error_prepend(&reader->note, "%s has %" PRIu64 " value%s", rows->source.name, reader->count,
                      reader->count == 1 ? "" : "s");
    }
    return MMPM_OK;
}

mmpm_status values_open(const char *const path, const values_options *const options,
                        values_reader **const reader, mmpm_error *const error) {
    row_reader *rows = NULL;
    TRY(rows_open(path, options->column, false, &rows, error));
    values_reader *const opened = calloc(1, sizeof *opened);
    const mmpm_status status =
        opened == NULL ? OUT_OF_MEMORY(error, "the input") : read_all(rows, options, opened, error);
    rows_free(rows);
    if (status != MMPM_OK) {
        values_free(opened);
        return status;
    }
    *reader = opened;
    return MMPM_OK;
}

uint64_t values_count(const values_reader *const reader) { return reader->count; }

const char *values_note(const values_reader *const reader) {
    return reader->note.message[0] == '\0' ? NULL : reader->note.message;
}

mmpm_status values_read(values_reader *const reader, int64_t *const values, const size_t count,
                        mmpm_error *const error) {
    if (count > reader->count - reader->next) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "asked for more values than remain");
    }
    TRY(spool_read(&reader->spool, reader->next * sizeof *values, values, count * sizeof *values,
                   error));
    reader->next += count;
    return MMPM_OK;
}

void values_free(values_reader *const reader) {
    if (reader != NULL) {
        spool_free(&reader->spool);
        free(reader);
    }
}
