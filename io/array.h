/* Whole arrays of integers in the clear: matrices, biases, weights and decrypted results. */
#ifndef MMPM_IO_ARRAY_H
#define MMPM_IO_ARRAY_H

#include "io/buffer.h"

/* Start it at zero. */
typedef struct array_file {
    mmpm_array array;
    /* Delimited text cannot tell a vector from a matrix of one row or one column, so it reads as a
     * vector. This says that the vector stood on one line. */
    bool is_one_line;
    mmpm_error note; /* unless its message is empty, a doubt that the caller should show */
    byte_buffer storage;
} array_file;

/* From .npy, a list in brackets, or every column of delimited text. "-" is standard input. Call
 * array_free whether or not this succeeds. */
mmpm_status array_read(const char *path, array_file *file, mmpm_error *error);
void array_free(array_file *file);

/* For the right side of a product over `length` elements. If that is 1, a line of several numbers
 * can only be a matrix of one row, and gets that shape. */
void array_fit_product(array_file *file, uint64_t length);

/* An int64 array if the name ends in .npy, and nested lists if it ends in .json or `as_json` is
 * set. Otherwise text, with a row of the last axis on each line, or one value if there is only one
 * axis. NULL and "-" are standard output. */
mmpm_status array_write(const char *path, const mmpm_array *array, bool as_json, mmpm_error *error);

#endif
