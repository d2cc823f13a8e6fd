/* The header of a .npy file. */
#ifndef MMPM_IO_NPY_FORMAT_H
#define MMPM_IO_NPY_FORMAT_H

#include "io/source.h"

#define NPY_HEADER_BYTES 128

typedef struct npy_shape {
    uint32_t dimensions; /* 1 or 2; a scalar reads as one element */
    uint64_t rows;
    uint64_t columns;   /* 1 for one dimension */
    uint32_t item_bits; /* 8, 16, 32 or 64 */
    char kind;          /* NumPy's: 'i', 'u', 'b' (bool) or 'f' */
} npy_shape;

typedef struct npy_format {
    npy_shape shape;
    bool big_endian;
    bool by_columns; /* Fortran's order, where it differs from C's */
    uint64_t data_bytes;
} npy_format;

bool npy_is(const byte_source *source);

/* Leaves the source at the first element. */
mmpm_status npy_format_read(byte_source *source, npy_format *format, mmpm_error *error);

/* What to write before the elements, which follow row by row in this machine's byte order. */
void npy_header(const npy_shape *shape, uint8_t header[NPY_HEADER_BYTES]);

#endif
