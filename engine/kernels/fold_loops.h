/* The fold's loops over coefficients. Each kernel includes them, to compile them for its
 * instruction set. */
#ifndef MMPM_ENGINE_KERNELS_FOLD_LOOPS_H
#define MMPM_ENGINE_KERNELS_FOLD_LOOPS_H

#include "base/numbers.h"
#include "engine/kernels/poly.h"

enum { MOST_TERMS = 8 };

/* Coefficients of a turned polynomial that lie side by side and have one sign. */
typedef struct poly_run {
    const double *data;
    double sign;
    size_t length;
} poly_run;

/* The longest run that starts at coefficient `first`. */
static inline poly_run run_at(const shifted poly, const size_t degree, const size_t first) {
    const size_t from = (first - poly.shift) & (degree - 1);
    return (poly_run){poly.data + from, ((first - poly.shift) & degree) == 0 ? 1 : -1,
                      degree - max_size(from, first)};
}

/* With a constant `count`, each sum stays in a register. */
static inline __attribute__((always_inline)) void sum_runs(const shifted *const terms,
                                                           const size_t count, const size_t degree,
                                                           double *restrict const out) {
    for (size_t first = 0, length = 0; first < degree; first += length) {
        poly_run runs[MOST_TERMS];
        length = degree;
        for (size_t t = 0; t < count; t++) {
            runs[t] = run_at(terms[t], degree, first);
            length = min_size(length, runs[t].length);
        }
        for (size_t i = 0; i < length; i++) {
            double sum = runs[0].sign * runs[0].data[i];
            for (size_t t = 1; t < count; t++) {
                sum += runs[t].sign * runs[t].data[i];
            }
            out[first + i] = torus_reduce(sum);
        }
    }
}

static void sum_shifted(const shifted *const terms, const size_t count, const size_t degree,
                        double *restrict const out) {
    if (count == MOST_TERMS) {
        sum_runs(terms, MOST_TERMS, degree, out);
    } else if (count == 4) {
        sum_runs(terms, 4, degree, out);
    } else if (count == 2) {
        sum_runs(terms, 2, degree, out);
    } else {
        sum_runs(terms, 1, degree, out);
    }
}

static void halve(double *const even, const shifted odd, const size_t degree, const size_t stride,
                  double *const image, double *restrict const spare) {
    double *const half = spare;
    double *const moved = spare + degree;
    poly_shift(odd, degree, moved);
    for (size_t i = 0; i < degree; i++) {
        half[i] = (even[i] - moved[i]) / 2;
        even[i] = moved[i] + half[i];
    }
    /* Gather instructions are slower than scalar loads on many CPUs. The signs follow, in vectors.
     * An odd stride takes coefficients N/2 apart to places N/2 apart. */
    const volatile double *const scalars = half;
    _Pragma("GCC unroll 4") for (size_t i = 0, from = 0; i < degree / 2; i++) {
        moved[i] = scalars[from];
        moved[i + degree / 2] = scalars[from ^ degree / 2];
        from = (from + stride) & (degree - 1);
    }
    const uint32_t to_sign = 63 - log2_floor(degree);
    for (uint64_t i = 0, from = 0; i < degree; i++, from += stride << to_sign) {
        uint64_t bits = 0;
        double term = 0;
        memcpy(&bits, moved + i, sizeof bits);
        bits ^= from & UINT64_C(1) << 63;
        memcpy(&term, &bits, sizeof term);
        image[i] += term;
    }
}

#endif
