/* The header and the element types of a .npy file. */
#ifndef MMPM_IO_NPY_FORMAT_H
#define MMPM_IO_NPY_FORMAT_H

#include "io/source.h"

/* Raw ciphertexts have one more axis than their array. */
enum { NPY_MAX_AXES = MMPM_MAX_DIMENSIONS + 1, NPY_HEADER_MAX_BYTES = 320 };

typedef struct npy_axes {
    uint32_t count;
    uint64_t lengths[NPY_MAX_AXES];
} npy_axes;

/* An array seen as a matrix, whose columns are its last axis. */
typedef struct npy_shape {
    uint32_t dimensions; /* 1 or 2; a scalar reads as one element */
    uint64_t rows;
    uint64_t columns;   /* 1 for one dimension */
    uint32_t item_bits; /* 8, 16, 32 or 64 */
    char kind;          /* NumPy's: 'i', 'u', 'b' (bool) or 'f' */
} npy_shape;

typedef struct npy_format {
    npy_shape shape;
    npy_axes axes;
    bool big_endian;
    bool by_columns; /* Fortran's order, where it differs from C's */
    uint64_t data_bytes;
} npy_format;

npy_axes npy_axes_of(const mmpm_shape *shape);

/* The integer that an element's bits stand for. A float must be whole, and small enough to be
 * exact. */
mmpm_status npy_integer(const npy_shape *shape, uint64_t word, int64_t *value, mmpm_error *error);

bool npy_is(const byte_source *source);

/* Sets the rest of a format that has its axes and its type. */
mmpm_status npy_format_complete(npy_format *format, bool fortran_order, mmpm_error *error);

/* Leaves the source at the first element. */
mmpm_status npy_format_read(byte_source *source, npy_format *format, mmpm_error *error);

/* What to write before the elements, which follow row by row in this machine's byte order.
 * Returns its length. */
size_t npy_header(const npy_axes *axes, char kind, uint32_t item_bits,
                  uint8_t header[NPY_HEADER_MAX_BYTES]);

#endif
