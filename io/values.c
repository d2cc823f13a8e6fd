/* The input is parsed once, into a spool, so the values that were checked are the values that are
 * read, even from a pipe or a file that changes meanwhile. */
#include "io/values.h"

#include "base/error.h"
#include "base/numbers.h"
#include "io/entries.h"
#include "io/integers.h"
#include "io/spool.h"

#include <inttypes.h>
#include <stdlib.h>

static const uint64_t max_values = UINT64_C(1) << 32;

struct values_reader {
    byte_spool spool;
    mmpm_shape shape;
    uint64_t count;
    uint64_t next;
    mmpm_error note;
};

static void append_remedy(const int64_t value, const values_request *const request,
                          mmpm_error *const error) {
    const int64_t lowest = lowest_value(request->modulus, request->is_signed);
    if (value < 0 && !request->is_signed) {
        error_append(error, "; negative values need --signed, or a negative --min");
    } else if (value >= lowest && value < lowest + (int64_t)request->modulus) {
        error_append(error, "; it needs a %s",
                     value < request->bounds.min ? "lower --min" : "higher --max");
    } else {
        const uint64_t size = (uint64_t)(value < 0 ? ~value : value);
        const uint32_t bits = log2_floor(size | 1) + (request->is_signed ? 2 : 1);
        if (bits <= MOST_BITS) {
            error_append(error, "; it needs --bits %" PRIu32 ", and keys of as many bits", bits);
        } else {
            error_append(error, "; scale the values down, as --bits is at most %d", MOST_BITS);
        }
    }
}

static mmpm_status check_value(const int64_t value, const uint64_t count,
                               const values_request *const request, mmpm_error *const error) {
    if (count > max_values) {
        return FAIL(error, MMPM_ERROR_LIMIT, "more than 2^32 values, the limit; split the input");
    }
    if (value >= request->bounds.min && value <= request->bounds.max) {
        return MMPM_OK;
    }
    error_set(error, MMPM_ERROR_RANGE, "%" PRId64 " is outside the range %" PRId64 " to %" PRId64,
              value, request->bounds.min, request->bounds.max);
    append_remedy(value, request, error);
    return MMPM_ERROR_RANGE;
}

static mmpm_status read_all(integer_reader *const input, const values_request *const request,
                            values_reader *const reader, mmpm_error *const error) {
    for (;;) {
        int64_t value = 0;
        bool ended = false;
        TRY(integers_next(input, &value, &ended, error));
        if (ended) {
            break;
        }
        if (check_value(value, ++reader->count, request, error) != MMPM_OK) {
            return integers_blame(input, error);
        }
        TRY(spool_append(&reader->spool, &value, sizeof value, error));
    }
    reader->shape = integers_shape(input);
    integers_list_doubts(input, &reader->note);
    if (reader->note.message[0] != '\0' || reader->count == 0) {
        error_prepend(&reader->note, "%s has %" PRIu64 " value%s", integers_name(input),
                      reader->count, reader->count == 1 ? "" : "s");
    }
    return MMPM_OK;
}

mmpm_status values_load(const char *const path, const values_request *const request,
                        values_reader **const reader, mmpm_error *const error) {
    values_reader *const opened = calloc(1, sizeof *opened);
    if (opened == NULL) {
        return OUT_OF_MEMORY(error, "the input");
    }
    column_choice choice;
    integer_reader *input = NULL;
    mmpm_status status = column_choice_parse(request->column, request->columns, &choice, error);
    if (status == MMPM_OK) {
        status = integers_open(path, &choice, &input, error);
    }
    if (status == MMPM_OK) {
        status = read_all(input, request, opened, error);
    }
    integers_free(input);
    column_choice_free(&choice);
    if (status != MMPM_OK) {
        values_free(opened);
        return status;
    }
    *reader = opened;
    return MMPM_OK;
}

const mmpm_shape *values_shape(const values_reader *const reader) { return &reader->shape; }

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
