/* A text or .npy output: a file that appears whole or not at all, or standard output. */
#ifndef MMPM_IO_SINK_H
#define MMPM_IO_SINK_H

#include "base/output.h"
#include "io/npy.h"

#include <stdio.h>

/* Start it at zero. */
typedef struct sink {
    FILE *stream; /* stdout, or the file's */
    output file;
    bool has_file;
} sink;

/* NULL and "-" are standard output. A secret is for its owner alone, and is not buffered. */
mmpm_status sink_open(const char *path, bool secret, sink *out, mmpm_error *error);
mmpm_status sink_write(sink *out, const void *data, size_t bytes, mmpm_error *error);
mmpm_status sink_npy_header(sink *out, const npy_shape *shape, mmpm_error *error);

/* The header of raw ciphertexts: unsigned, with a last axis of `words` after those of the shape. */
mmpm_status sink_npy_words(sink *out, const mmpm_shape *shape, uint64_t words, uint32_t item_bits,
                           mmpm_error *error);

/* A whole int64 array, with its header. */
mmpm_status sink_npy_values(sink *out, const mmpm_array *array, mmpm_error *error);

mmpm_status sink_finish(sink *out, mmpm_error *error);

/* Removes a file that was not finished. */
void sink_close(sink *out);

#endif
