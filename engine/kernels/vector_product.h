/* Products of spectra: a row's digits by the keys of a step. */
#ifndef MMPM_ENGINE_KERNELS_VECTOR_PRODUCT_H
#define MMPM_ENGINE_KERNELS_VECTOR_PRODUCT_H

#include "engine/kernels/vector_monomial.h"

/* In doubles: a cache line, and how far ahead of its use a lone row fetches its keys. A CPU fetches
 * lines in pairs. */
enum { LINE = 8, KEY_LEAD = 1024 };

/* Keys carry the scale of the inverse transform. */
#define KEY_SCALE (2.0 / VECTOR_DEGREE)

/* One vector of a row's two spectra. */
typedef struct row_vec {
    complex_vec mask;
    complex_vec body;
} row_vec;

INLINE row_vec load_row_vec(const double *const from) {
    return (row_vec){load_complex(from), load_complex(from + PAIR)};
}

INLINE void store_row_vec(double *const to, const size_t gap, const row_vec x) {
    store_complex(to, x.mask);
    store_complex(to + gap, x.body);
}

INLINE row_vec add_times(const row_vec sum, const complex_vec factor, const row_vec x) {
    return (row_vec){pin_complex(times_plus(factor, x.mask, sum.mask)),
                     pin_complex(times_plus(factor, x.body, sum.body))};
}

/* Replaces one block of `count` digits with its two sums, `gap` apart, under one RGSW key. */
INLINE void times_key(double *const digits, const size_t count, const size_t gap,
                      const double *key) {
    const size_t length = count * 2 * PAIR;
    for (double *at = digits; at < digits + BLOCK;
         at += 2 * WAYS * PAIR, key += 2 * WAYS * length) {
        row_vec sums[2 * WAYS];
        EACH(j, 2 * WAYS) {
            const complex_vec first = load_complex(at + j * PAIR);
            const row_vec row = load_row_vec(key + j * length);
            sums[j] =
                (row_vec){pin_complex(times(first, row.mask)), pin_complex(times(first, row.body))};
        }
        for (size_t digit = 1; digit < count; digit++) {
            EACH(j, 2 * WAYS) {
                sums[j] = add_times(sums[j], load_complex(at + digit * PITCH + j * PAIR),
                                    load_row_vec(key + j * length + digit * 2 * PAIR));
            }
        }
        EACH(j, 2 * WAYS) { store_row_vec(at + j * PAIR, gap, sums[j]); }
    }
}

/* Calls `function` with its number of keys as a constant, where that is a usual one, so that loops
 * over them unroll. With a sanitizer's checks, those copies would take minutes to compile. */
#ifdef MMPM_SANITIZED
#define WITH_KEYS(keys, function, ...) function(keys, __VA_ARGS__)
#else
#define WITH_KEYS(keys, function, ...)                                                             \
    ((keys) == 2   ? function(2, __VA_ARGS__)                                                      \
     : (keys) == 3 ? function(3, __VA_ARGS__)                                                      \
     : (keys) == 5 ? function(5, __VA_ARGS__)                                                      \
     : (keys) == 7 ? function(7, __VA_ARGS__)                                                      \
                   : function(keys, __VA_ARGS__))
#endif

/* For each of up to WAYS rows, which then share their loads of the keys. */
typedef struct row_factors {
    complex_vec of[WAYS][MOST_STEP_KEYS];
} row_factors;

/* One vector of one digit's row of each bundle. Since digits keep their weight, the key of 1 has a
 * constant spectrum in the digit's own polynomial, and zero in the other. */
INLINE void bundle_vecs(const size_t keys, const size_t rows, const row_factors *const factors,
                        const bool of_mask, const double *const key, row_vec *const out) {
    const row_vec first = load_row_vec(key);
    EACH(i, rows) {
        const complex_vec factor = factors->of[i][0];
        const complex_vec own = pin_complex(
            times_plus_real(factor, of_mask ? first.mask : first.body, splat(KEY_SCALE)));
        const complex_vec other = pin_complex(times(factor, of_mask ? first.body : first.mask));
        out[i] = of_mask ? (row_vec){own, other} : (row_vec){other, own};
    }
    EACH_KEY(k, 1, keys) {
        const row_vec next = load_row_vec(key + k * 2 * PAIR);
        EACH(i, rows) {
            const complex_vec factor = factors->of[i][k];
            out[i] = add_times(out[i], rows * keys > 7 ? pin_complex(factor) : factor, next);
        }
    }
}

INLINE void bundle_keys(const size_t keys, const row_step *const step, const uint32_t *const shifts,
                        const span blocks, double *out) {
    const size_t levels[2] = {step->split->levels[0], step->split->levels[1]};
    const fft_plan *const plan = step->plan;
    const double *key =
        step->key + block_offset(DEGREE, 2 * (levels[0] + levels[1]) * keys, blocks.begin);
    fetcher ahead = fetcher_for(step->ahead, (blocks.end - blocks.begin) * 4 * GROUPS);
    row_factors factors = {0};
    for (size_t v = blocks.begin * 4 * GROUPS; v < blocks.end * 4 * GROUPS; v++) {
        monomials_at(plan, keys, shifts, v, 1, factors.of[0]);
        EACH(poly, 2) {
            for (size_t level = 0; level < levels[poly]; level++) {
                row_vec sum;
                bundle_vecs(keys, 1, &factors, poly == 0, key, &sum);
                store_row_vec(out, PAIR, sum);
                key += keys * 2 * PAIR;
                out += 2 * PAIR;
            }
        }
        fetch(&ahead);
    }
}

static void bundle(const row_step *const step, const size_t keys, const uint32_t *const shifts,
                   const span blocks, double *const out) {
    WITH_KEYS(keys, bundle_keys, step, shifts, blocks, out);
}

/* One block of rows that each have a bundle of their own, which is never stored. */
typedef struct turning_block {
    const row_step *step;
    const turning *rows;
    size_t block;
    size_t offset; /* of the block in a row's digits */
    size_t gap;    /* between the sums that replace them */
} turning_block;

INLINE void times_bundles(const size_t keys, const size_t rows, const turning_block *const work,
                          fetcher *const ahead) {
    const row_step *const step = work->step;
    const fft_plan *const plan = step->plan;
    const size_t levels[2] = {step->split->levels[0], step->split->levels[1]};
    const size_t gap = work->gap;
    const size_t first = work->block * 4 * GROUPS;
    const double *key =
        step->key + block_offset(DEGREE, 2 * (levels[0] + levels[1]) * keys, work->block);
    double *digits[WAYS];
    EACH(i, rows) { digits[i] = work->rows[i].digits + work->offset; }
    row_factors factors = {0};
    _Pragma("GCC unroll 1") for (size_t v = 0; v < 4 * GROUPS; v++) {
        row_vec sums[WAYS] = {0};
        EACH(i, rows) {
            monomials_at(plan, keys, work->rows[i].shifts, first + v, 1, factors.of[i]);
        }
        size_t at = v * PAIR;
        EACH(poly, 2) {
            size_t left = levels[poly];
            do {
                row_vec bundled[WAYS];
                bundle_vecs(keys, rows, &factors, poly == 0, key, bundled);
                EACH(i, rows) {
                    sums[i] = add_times(sums[i], load_complex(digits[i] + at), bundled[i]);
                }
                for (size_t line = 0; rows == 1 && line < keys * 2 * PAIR; line += 2 * LINE) {
                    __builtin_prefetch(key + KEY_LEAD + line, 0, 2);
                }
                key += keys * 2 * PAIR;
                at += PITCH;
                fetch(ahead);
            } while (--left > 0);
        }
        EACH(i, rows) { store_row_vec(digits[i] + v * PAIR, gap, sums[i]); }
    }
}

static void turn_digits(const size_t keys, const size_t rows, const turning_block *const work,
                        fetcher *const shared) {
    fetcher ahead = *shared;
    if (WAYS == 1 || rows == WAYS) {
        WITH_KEYS(keys, times_bundles, WAYS, work, &ahead);
    } else {
        WITH_KEYS(keys, times_bundles, 1, work, &ahead);
    }
    *shared = ahead;
}

/* The vector at `at` of the sum over k of key[k] * (roots[k] others[k] - own). */
INLINE row_vec times_others(const size_t keys, const complex_vec *const roots,
                            const target *const one, size_t at, const size_t count,
                            const double *key) {
    row_vec sum = {0};
    for (size_t digit = 0; digit < count; digit++, at += PITCH) {
        const complex_vec mine = load_complex(one->own + at);
        for (size_t k = 0; k < keys; k++, key += 2 * PAIR) {
            __builtin_prefetch(one->others[k].data + at + 4 * PAIR);
            const complex_vec theirs = load_complex(one->others[k].data + at);
            sum = add_times(sum, times_plus(theirs, roots[k], (complex_vec){-mine.re, -mine.im}),
                            load_row_vec(key));
        }
    }
    return sum;
}

INLINE void mix_keys(const size_t keys, const row_step *const step, const target *const one,
                     const size_t quarter, double *const to) {
    const size_t count = splitter_digits(step->split);
    const size_t length = keys * count * 2 * PAIR;
    const double *key = step->key + quarter * VECTORS * length;
    uint32_t shifts[MOST_STEP_KEYS] = {0};
    for (size_t k = 0; k < keys; k++) {
        shifts[k] = one->others[k].shift;
    }
    complex_vec roots[MOST_STEP_KEYS] = {0};
    for (size_t v = 0; v < VECTORS; v++, key += length) {
        monomials_at(step->plan, keys, shifts, quarter * VECTORS + v, 0, roots);
        const size_t at = quarter * count * PITCH + v * PAIR;
        store_row_vec(to + v * PAIR, PITCH, times_others(keys, roots, one, at, count, key));
    }
}

/* One quarter of a target's products. */
static void mix_quarter(const row_step *const step, const size_t keys, const target *const one,
                        const size_t quarter, double *const to) {
    WITH_KEYS(keys, mix_keys, step, one, quarter, to);
}

#endif
