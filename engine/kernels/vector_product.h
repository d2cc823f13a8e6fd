/* Products of spectra: a row's digits by the keys of a step. */
#ifndef MMPM_ENGINE_KERNELS_VECTOR_PRODUCT_H
#define MMPM_ENGINE_KERNELS_VECTOR_PRODUCT_H

#include "engine/kernels/vector_monomial.h"

/* In doubles: a cache line, and how far ahead of its use a step's several keys are fetched. */
enum { LINE = 8, KEY_LEAD = 256 };

/* One vector of a row's two spectra. */
typedef struct row_vec {
    complex_vec mask;
    complex_vec body;
} row_vec;

INLINE row_vec add_times_key(const row_vec sum, const complex_vec digit, const double *const key) {
    return (row_vec){times_plus(digit, load_complex(key), sum.mask),
                     times_plus(digit, load_complex(key + PAIR), sum.body)};
}

/* One vector of `count` digits times one RGSW key. */
INLINE row_vec times_key(const double *const digits, const size_t count, const double *const key) {
    const complex_vec first = load_complex(digits);
    row_vec sum = {times(first, load_complex(key)), times(first, load_complex(key + PAIR))};
    for (size_t digit = 1; digit < count; digit++) {
        sum = add_times_key(sum, load_complex(digits + digit * PITCH), key + digit * 2 * PAIR);
    }
    return sum;
}

INLINE void store_row_vec(double *const to, const row_vec x) {
    store_complex(to, x.mask);
    store_complex(to + PITCH, x.body);
}

/* Calls `function` with its number of keys as a constant, where that is a usual one, so that loops
 * over them unroll. */
#define WITH_KEYS(keys, function, ...)                                                             \
    ((keys) == 3   ? function(3, __VA_ARGS__)                                                      \
     : (keys) == 7 ? function(7, __VA_ARGS__)                                                      \
                   : function(keys, __VA_ARGS__))

/* One vector of one digit's row of the sum over k of factors[k] key[k]. */
INLINE row_vec bundle_vec(const size_t keys, const complex_vec *const *const factors,
                          const double *const key) {
    row_vec sum = {times(*factors[0], load_complex(key)),
                   times(*factors[0], load_complex(key + PAIR))};
    for (size_t k = 1; k < keys; k++) {
        sum = add_times_key(sum, *factors[k], key + k * 2 * PAIR);
    }
    for (size_t at = 0; at < keys * 2 * PAIR; at += LINE) {
        __builtin_prefetch(key + KEY_LEAD + at);
    }
    return sum;
}

INLINE void bundle_keys(const size_t keys, const row_step *const step, const uint32_t *const shifts,
                        double *out) {
    const size_t count = splitter_digits(step->split);
    monomials spectra;
    monomials_start(&spectra, step->plan, keys, shifts);
    const double *key = step->key;
    for (size_t v = 0; v < 4 * VECTORS; v++) {
        const complex_vec *const *const factors = monomials_at(&spectra, keys, v, 1);
        for (size_t digit = 0; digit < count; digit++, key += keys * 2 * PAIR, out += 2 * PAIR) {
            const row_vec sum = bundle_vec(keys, factors, key);
            store_complex(out, sum.mask);
            store_complex(out + PAIR, sum.body);
        }
    }
}

static void bundle(const row_step *const step, const size_t keys, const uint32_t *const shifts,
                   double *const out) {
    WITH_KEYS(keys, bundle_keys, step, shifts, out);
}

/* One vector of the products of a row that turns only itself, by a bundle that is never stored. */
INLINE row_vec times_own(const size_t keys, const complex_vec *const *const factors,
                         const double *const digits, const size_t count, const double *key) {
    row_vec sum = {0};
    for (size_t digit = 0; digit < count; digit++, key += keys * 2 * PAIR) {
        const complex_vec x = load_complex(digits + digit * PITCH);
        const row_vec bundled = bundle_vec(keys, factors, key);
        sum =
            (row_vec){times_plus(x, bundled.mask, sum.mask), times_plus(x, bundled.body, sum.body)};
    }
    return sum;
}

/* The vector at `at` of the sum over k of key[k] * (roots[k] others[k] - own). */
INLINE row_vec times_others(const size_t keys, const complex_vec *const *const roots,
                            const target *const one, size_t at, const size_t count,
                            const double *key) {
    row_vec sum = {0};
    for (size_t digit = 0; digit < count; digit++, at += PITCH) {
        const complex_vec mine = load_complex(one->own + at);
        for (size_t k = 0; k < keys; k++, key += 2 * PAIR) {
            __builtin_prefetch(one->others[k].data + at + 4 * PAIR);
            const complex_vec theirs = load_complex(one->others[k].data + at);
            sum = add_times_key(
                sum, times_plus(theirs, *roots[k], (complex_vec){-mine.re, -mine.im}), key);
        }
    }
    return sum;
}

/* One quarter of a target's products. Callers give `own` as a constant, which leaves no branch. */
INLINE void multiply_vectors(const size_t keys, const bool own, const row_step *const step,
                             const target *const one, const uint32_t *const shifts,
                             const size_t quarter, double *const to) {
    const size_t count = splitter_digits(step->split);
    const size_t length = keys * count * 2 * PAIR;
    monomials spectra;
    monomials_start(&spectra, step->plan, keys, shifts);
    const double *key = step->key + quarter * VECTORS * length;
    for (size_t v = 0; v < VECTORS; v++, key += length) {
        const complex_vec *const *const factors =
            monomials_at(&spectra, keys, quarter * VECTORS + v, own ? 1 : 0);
        const size_t at = quarter * count * PITCH + v * PAIR;
        store_row_vec(to + v * PAIR, own ? times_own(keys, factors, one->own + at, count, key)
                                         : times_others(keys, factors, one, at, count, key));
    }
}

static void multiply_quarter(const row_step *const step, const size_t keys, const target *const one,
                             const size_t quarter, double *const to) {
    uint32_t shifts[MOST_STEP_KEYS] = {0};
    bool own = true;
    for (size_t k = 0; k < keys; k++) {
        shifts[k] = one->others[k].shift;
        own &= one->others[k].data == one->own;
    }
    if (own) {
        WITH_KEYS(keys, multiply_vectors, true, step, one, shifts, quarter, to);
    } else {
        WITH_KEYS(keys, multiply_vectors, false, step, one, shifts, quarter, to);
    }
}

#endif
