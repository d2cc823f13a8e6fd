/* A polynomial is N doubles in [-1/2, 1/2], its coefficients on the torus, followed by POLY_TAIL
 * more that continue it negacyclically, so that a vector load may start at any coefficient. A row
 * is an RLWE ciphertext: the mask, then the body. */
#ifndef MMPM_ENGINE_KERNELS_POLY_H
#define MMPM_ENGINE_KERNELS_POLY_H

#include "engine/kernels/torus.h"

#include <string.h>

enum { POLY_TAIL = 8 };

static inline size_t poly_length(const size_t degree) { return degree + POLY_TAIL; }
static inline size_t row_length(const size_t degree) { return 2 * poly_length(degree); }

/* Restores the tail after the coefficients have changed. */
static inline void poly_seal(double *const poly, const size_t degree) {
    for (size_t i = 0; i < POLY_TAIL; i++) {
        poly[degree + i] = -poly[i];
    }
}

/* Brings the coefficients of a sum back into range. */
static inline void poly_reduce(double *const poly, const size_t degree) {
    for (size_t i = 0; i < degree; i++) {
        poly[i] = torus_reduce(poly[i]);
    }
}

/* x^shift times a row, or times its digits' spectra; shift < 2N. */
typedef struct shifted {
    const double *data;
    uint32_t shift;
} shifted;

/* Writes the N coefficients of a turned polynomial elsewhere. */
static inline void poly_shift(const shifted poly, const size_t degree, double *restrict const out) {
    const size_t shift = poly.shift & (degree - 1);
    const double sign = poly.shift < degree ? 1 : -1;
    for (size_t i = 0; i < shift; i++) {
        out[i] = -sign * poly.data[degree - shift + i];
    }
    for (size_t i = shift; i < degree; i++) {
        out[i] = sign * poly.data[i - shift];
    }
}

static inline void poly_add_shifted(const shifted poly, const size_t degree,
                                    double *restrict const sum) {
    const size_t shift = poly.shift & (degree - 1);
    const double sign = poly.shift < degree ? 1 : -1;
    for (size_t i = 0; i < shift; i++) {
        sum[i] -= sign * poly.data[degree - shift + i];
    }
    for (size_t i = shift; i < degree; i++) {
        sum[i] += sign * poly.data[i - shift];
    }
}

/* Turns a row in place, through N spare doubles. */
static inline void row_shift(double *const row, const size_t degree, const uint32_t shift,
                             double *const spare) {
    for (double *poly = row; poly < row + row_length(degree); poly += poly_length(degree)) {
        poly_shift((shifted){memcpy(spare, poly, degree * sizeof *poly), shift}, degree, poly);
        poly_seal(poly, degree);
    }
}

#endif
