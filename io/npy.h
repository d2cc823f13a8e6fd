/* NumPy's .npy files: arrays of integers of any shape, read in pieces. */
#ifndef MMPM_IO_NPY_H
#define MMPM_IO_NPY_H

#include "io/npy_format.h"
#include "io/spool.h"

typedef struct npy_reader npy_reader;

/* "-" is standard input. A file's length is checked here, a pipe's as it is read. */
mmpm_status npy_open(const char *path, npy_reader **reader, mmpm_error *error);
const npy_shape *npy_describe(const npy_reader *reader);

mmpm_status npy_whole_shape(const npy_reader *reader, mmpm_shape *shape, mmpm_error *error);

/* Every axis but the last: the shape of raw ciphertexts. A single row counts as a list of one. */
mmpm_status npy_row_shape(const npy_reader *reader, mmpm_shape *shape, mmpm_error *error);

/* The next `count` elements, row by row whatever order they are stored in. Floats must be whole,
 * and small enough to be exact. */
mmpm_status npy_read_integers(npy_reader *reader, int64_t *values, size_t count, mmpm_error *error);

/* The same, as residues modulo 2^item_bits. Only kinds 'i' and 'u'. */
mmpm_status npy_read_words(npy_reader *reader, uint64_t *words, size_t count, mmpm_error *error);

/* Wipes its buffers, which may have held a secret. Accepts NULL. */
void npy_free(npy_reader *reader);

/* npy_open on a source that has not been read, and that must outlive the reader. */
mmpm_status npy_open_source(byte_source *source, npy_reader **reader, mmpm_error *error);

/* A reader of int64_t elements that another form gave. It takes the spool, and leaves it zeroed.
 * The source is only for messages. */
mmpm_status npy_open_spool(byte_source *source, const mmpm_shape *shape, byte_spool *spool,
                           npy_reader **reader, mmpm_error *error);

mmpm_status npy_skip(npy_reader *reader, uint64_t count, mmpm_error *error);

/* Puts the place of an element before a recorded failure, and returns its status. */
mmpm_status npy_blame(const npy_reader *reader, uint64_t index, mmpm_error *error);

#endif
