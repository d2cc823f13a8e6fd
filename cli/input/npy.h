/* NumPy's .npy files: arrays of integers with one or two dimensions, read in pieces. */
#ifndef MMPM_CLI_INPUT_NPY_H
#define MMPM_CLI_INPUT_NPY_H

#include <mmpm/core.h>

#define NPY_HEADER_BYTES 128

typedef struct npy_shape {
    uint32_t dimensions; /* 1 or 2; a scalar reads as one element */
    uint64_t rows;
    uint64_t columns;   /* 1 for one dimension */
    uint32_t item_bits; /* 8, 16, 32 or 64 */
    char kind;          /* NumPy's: 'i', 'u', 'b' (bool) or 'f' */
} npy_shape;

typedef struct npy_reader npy_reader;

/* "-" is standard input. A file's length is checked here, a pipe's as it is read. */
mmpm_status npy_open(const char *path, npy_reader **reader, mmpm_error *error);
const npy_shape *npy_describe(const npy_reader *reader);

/* The next `count` elements, row by row whatever order they are stored in. Floats must be whole,
 * and small enough to be exact. */
mmpm_status npy_read_integers(npy_reader *reader, int64_t *values, size_t count, mmpm_error *error);

/* The same, as residues modulo 2^item_bits. Only kinds 'i' and 'u'. */
mmpm_status npy_read_words(npy_reader *reader, uint64_t *words, size_t count, mmpm_error *error);

/* Wipes its buffers, which may have held a secret. Accepts NULL. */
void npy_free(npy_reader *reader);

/* What to write before the elements, which follow row by row in this machine's byte order. */
void npy_header(const npy_shape *shape, uint8_t header[NPY_HEADER_BYTES]);

#endif
