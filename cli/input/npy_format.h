/* The parts of the .npy reader that the other readers here use. */
#ifndef MMPM_CLI_INPUT_NPY_FORMAT_H
#define MMPM_CLI_INPUT_NPY_FORMAT_H

#include "cli/input/npy.h"
#include "cli/input/source.h"

typedef struct npy_format {
    npy_shape shape;
    bool big_endian;
    bool by_columns; /* Fortran's order, where it differs from C's */
    uint64_t data_bytes;
} npy_format;

bool npy_is(const byte_source *source);

/* Leaves the source at the first element. */
mmpm_status npy_format_read(byte_source *source, npy_format *format, mmpm_error *error);

/* npy_open on a source that has not been read, and that must outlive the reader. */
mmpm_status npy_open_source(byte_source *source, npy_reader **reader, mmpm_error *error);

mmpm_status npy_skip(npy_reader *reader, uint64_t count, mmpm_error *error);

/* Puts the place of the last element read before a recorded failure, and returns its status. */
mmpm_status npy_blame(const npy_reader *reader, mmpm_error *error);

#endif
