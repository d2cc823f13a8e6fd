/* io/ reads and writes users' files, and never prints a message. It may use base/ and the public
 * API. Its functions need an `error` that is not NULL.
 *
 * Plaintext values from text, CSV, lists, .npy or standard input, in bounded memory. */
#ifndef MMPM_IO_VALUES_H
#define MMPM_IO_VALUES_H

#include <mmpm/batch.h>

typedef struct values_request {
    /* At most one of these is not NULL. A column is a header's name or a number from 1. */
    const char *column;
    const char *columns; /* with commas between them, or "all" */
    mmpm_bounds bounds;  /* a value outside them is MMPM_ERROR_RANGE */
    /* The encoding, within which the bounds lie. That error says which of the two to widen. */
    uint64_t modulus;
    bool is_signed;
} values_request;

typedef struct values_reader values_reader;

/* Reads and checks the whole input ("-" is standard input), so that a caller knows the count and
 * has seen every refusal before it writes anything. */
mmpm_status values_load(const char *path, const values_request *request, values_reader **reader,
                        mmpm_error *error);

/* Rows x columns if `columns` was given. Otherwise an array or a nested list has its own shape, and
 * the rest have one dimension, as does a .npy array of one row, one column or no dimensions. */
const mmpm_shape *values_shape(const values_reader *reader);
uint64_t values_count(const values_reader *reader);

/* What was passed over and might have been meant as data (a header, a title, blank lines between
 * values) or the reverse, or that there are no values: one line that the caller should show. NULL
 * if there is no doubt. */
const char *values_note(const values_reader *reader);

/* The next `count` values, which must not be more than remain. */
mmpm_status values_read(values_reader *reader, int64_t *values, size_t count, mmpm_error *error);

/* Wipes the values. Accepts NULL. */
void values_free(values_reader *reader);

#endif
