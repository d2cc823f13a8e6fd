/* The row step at N = 2048, written once over vector.h. Rotating, subtracting and decomposing are
 * fused into the transform's first pass, and rounding and adding into the inverse's last. Between
 * them each quarter of the spectrum is transformed, multiplied and transformed back inside L1.
 *
 * The including file defines KERNEL_NAME and KERNEL_ID. */
#ifndef MMPM_ENGINE_KERNELS_VECTOR_KERNEL_H
#define MMPM_ENGINE_KERNELS_VECTOR_KERNEL_H

#define REGISTER_BYTES (LANES * sizeof(double))

#include "base/error.h"
#include "base/numbers.h"
#include "engine/kernels/integer_loops.h"
#include "engine/kernels/vector_fft.h"
#include "engine/kernels/vector_product.h"

#include <stdlib.h>

#define POLY (DEGREE + POLY_TAIL)

static mmpm_status create(const uint32_t degree, const uint32_t threads, void **const plan,
                          mmpm_error *const error) {
    (void)degree;
    (void)threads;
    fft_plan *const made = aligned_alloc(64, round_up(sizeof *made, 64));
    if (made == NULL) {
        return OUT_OF_MEMORY(error, "a transform's plan");
    }
    fft_plan_fill(made);
    *plan = made;
    return MMPM_OK;
}

/* The coefficients that meet in the outer pass's butterfly at j. */
INLINE points load_coefficients(const double *const poly, const size_t j) {
    points x;
    UNROLL for (size_t k = 0; k < 4; k++) {
        x.re[k] = load(poly + j + k * QUARTER);
        x.im[k] = load(poly + j + k * QUARTER + POINTS);
    }
    return x;
}

/* Coefficients from j on of other - own, on the torus. */
INLINE vec difference(const double *const own, const shifted other, const size_t j) {
    static const double signs[2] = {1, -1};
    const size_t from = (j - other.shift) % (2 * DEGREE);
    return fraction(multiply_add(splat(signs[from / DEGREE]), load(other.data + from % DEGREE),
                                 -load(own + j)));
}

/* Decomposes one polynomial, less `own` if that is not NULL, and runs the outer pass on its digits.
 * `stride` separates a digit's quarters. */
INLINE void split_poly(const row_step *const step, const size_t poly, const double *const own,
                       const shifted other, double *const digits, const size_t stride) {
    const twiddles r = outer_twiddles(step->plan, 0);
    const size_t levels = step->split->levels[poly];
    const double *const rounders = step->split->rounders[poly];
    for (size_t j = 0; j < QUARTER && levels > 0; j += LANES) {
        points rest;
        if (own == NULL) {
            rest = load_coefficients(other.data, j);
        } else {
            UNROLL for (size_t k = 0; k < 4; k++) {
                rest.re[k] = difference(own, other, j + k * QUARTER);
                rest.im[k] = difference(own, other, j + k * QUARTER + POINTS);
            }
        }
        for (size_t level = 0;; level++) {
            const vec rounder = splat(rounders[level]);
            points digit;
            UNROLL for (size_t k = 0; k < 4; k++) {
                digit.re[k] = rest.re[k] + rounder - rounder;
                digit.im[k] = rest.im[k] + rounder - rounder;
            }
            store_points(digits + level * PITCH + 2 * j, stride, butterfly(digit, &r));
            if (level + 1 == levels) {
                break;
            }
            UNROLL for (size_t k = 0; k < 4; k++) {
                rest.re[k] -= digit.re[k];
                rest.im[k] -= digit.im[k];
            }
        }
    }
}

INLINE void split_row(const row_step *const step, const double *const own, const shifted other,
                      double *const digits) {
    for (size_t poly = 0; poly < 2; poly++) {
        split_poly(step, poly, own == NULL ? NULL : own + poly * POLY,
                   (shifted){other.data + poly * POLY, other.shift},
                   digits + poly * step->split->levels[0] * PITCH,
                   splitter_digits(step->split) * PITCH);
    }
}

static void split_whole(const row_step *const step, const double *const row, double *const digits) {
    split_row(step, NULL, (shifted){row, 0}, digits);
}

/* The inverse's outer pass on a row's two spectra, added to `base`. */
static void join_row(const fft_plan *const plan, const double *const spectra,
                     const double *const base, double *const out) {
    const twiddles r = outer_twiddles(plan, 0);
    for (size_t poly = 0; poly < 2; poly++) {
        for (size_t j = 0; j < QUARTER; j += LANES) {
            const size_t at = poly * POLY + j;
            const points x =
                inverse_butterfly(load_points(spectra + poly * PITCH + 2 * j, 2 * PITCH), &r);
            UNROLL for (size_t k = 0; k < 4; k++) {
                const size_t re = at + k * QUARTER;
                store(out + re, fraction(x.re[k] + load(base + re)));
                store(out + re + POINTS, fraction(x.im[k] + load(base + re + POINTS)));
            }
        }
        poly_seal(out + poly * POLY, DEGREE);
    }
}

/* Takes ownership of lines that are about to be written. In a gang, another core has often read
 * them since, and stores would wait for each in turn. */
INLINE void claim(const double *const from, const size_t length) {
    UNROLL for (size_t at = 0; at < length; at += LINE) { __builtin_prefetch(from + at, 1); }
}

/* out = base + key * digits, for digits that have had the outer pass. */
static void finish_product(const row_step *const step, double *const digits,
                           const double *const base, double *const out) {
    const size_t count = splitter_digits(step->split);
    const double *key = step->key;
    fetcher ahead = fetcher_for(step->ahead, count + 2);
    for (size_t quarter = 0; quarter < 4; quarter++) {
        double *const from = digits + quarter * count * PITCH;
        double *const to = step->scratch + quarter * 2 * PITCH;
        forward_quarters(step->plan, quarter, count, from, &ahead);
        for (size_t at = 0; at < 2 * QUARTER; at += PAIR, key += count * 2 * PAIR) {
            store_row_vec(to + at, times_key(from + at, count, key));
            if (out != base) {
                claim(out + 2 * (quarter * 2 * QUARTER + at), 2 * PAIR);
            }
        }
        inverse_quarters(step->plan, quarter, to, &ahead);
    }
    join_row(step->plan, step->scratch, base, out);
}

static void cmux(const row_step *const step, const double *const own, const shifted other,
                 double *const out) {
    double *const digits = step->scratch + digits_length(DEGREE, 2);
    if (own == NULL) {
        __builtin_unreachable();
    }
    split_row(step, own, other, digits);
    finish_product(step, digits, own, out);
}

static void add_product(const row_step *const step, const double *const other, double *const row) {
    double *const digits = step->scratch + digits_length(DEGREE, 2);
    split_whole(step, other, digits);
    finish_product(step, digits, row, row);
}

static void analyse(const row_step *const step, const double *const row, double *const digits) {
    const size_t count = splitter_digits(step->split);
    fetcher ahead = fetcher_for(step->ahead, count);
    split_whole(step, row, digits);
    for (size_t quarter = 0; quarter < 4; quarter++) {
        forward_quarters(step->plan, quarter, count, digits + quarter * count * PITCH, &ahead);
    }
}

/* A quarter of the keys and of every row's digits fits in L2, where the whole of them does not. So
 * all the targets take a quarter before any takes the next. */
static void combine(const row_step *const step, const size_t keys, const target *const targets,
                    const size_t count) {
    const size_t spectra = digits_length(DEGREE, 2);
    fetcher ahead = fetcher_for(step->ahead, 2 * count);
    for (size_t quarter = 0; quarter < 4; quarter++) {
        for (size_t i = 0; i < count; i++) {
            double *const to = step->scratch + i * spectra + quarter * 2 * PITCH;
            multiply_quarter(step, keys, &targets[i], quarter, to);
            inverse_quarters(step->plan, quarter, to, &ahead);
            if (quarter == 3) {
                join_row(step->plan, step->scratch + i * spectra, targets[i].row, targets[i].row);
            }
        }
    }
}

/* Keys are stored in the order in which a step reads them, and carry the inverse's scale. */
static void store_key(const void *const plan, const double *const poly, const size_t slot,
                      const size_t slots, double *const key, double *const scratch) {
    const twiddles r = outer_twiddles(plan, 0);
    const vec scale = splat(1.0 / (double)DEGREE * 2);
    /* A quarter has as many butterflies as vectors, so this fetches the places of all of them. */
    fetcher ahead = {(const char *)(key + slot * PAIR), slots * PAIR * sizeof *key};
    for (size_t j = 0; j < QUARTER; j += LANES) {
        store_points(scratch + 2 * j, PITCH, butterfly(load_coefficients(poly, j), &r));
    }
    for (size_t quarter = 0; quarter < 4; quarter++) {
        forward_quarters(plan, quarter, 1, scratch + quarter * PITCH, &ahead);
        for (size_t v = 0; v < VECTORS; v++) {
            const complex_vec x = load_complex(scratch + quarter * PITCH + v * PAIR);
            store_complex(key + ((quarter * VECTORS + v) * slots + slot) * PAIR,
                          (complex_vec){x.re * scale, x.im * scale});
        }
    }
}

static double spin(void) {
    enum { CHAINS = 12, ROUNDS = 20000 };
    volatile double opaque = 0.5;
    const vec half = splat(opaque);
    vec chains[CHAINS];
    UNROLL for (size_t i = 0; i < CHAINS; i++) { chains[i] = splat(opaque); }
    for (size_t round = 0; round < ROUNDS; round++) {
        UNROLL for (size_t i = 0; i < CHAINS; i++) {
            chains[i] = multiply_add(chains[i], half, half);
        }
    }
    volatile vec sink = half;
    UNROLL for (size_t i = 0; i < CHAINS; i++) { sink = sink + chains[i]; }
    return 2.0 * LANES * CHAINS * ROUNDS;
}

const kernel KERNEL_NAME = {
    .id = KERNEL_ID,
    .create = create,
    .destroy = free,
    .store_key = store_key,
    .cmux = cmux,
    .add_product = add_product,
    .analyse = analyse,
    .combine = combine,
    .bundle = bundle,
    .subtract_terms = {subtract_terms_32, subtract_terms_64},
    .add_multiple = add_multiple,
    .spin = spin,
};

#endif
