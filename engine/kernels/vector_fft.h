/* The negacyclic transform at N = 2048, in five radix-4 passes, over vector.h.
 *
 * Coefficients j and j + 1024 make one complex point, of a polynomial modulo x^1024 - i. Each pass
 * splits a modulus x^4m - r^4 into x^m - r, x^m + r, x^m - ir and x^m + ir, so the twist is part of
 * the twiddles, and the spectrum is never reordered. The first pass leaves four independent
 * quarters, and the second sixteen blocks. One quarter of all a row's digits fits in L1. Memory
 * holds a vector of real parts, then one of imaginary parts. */
#ifndef MMPM_ENGINE_KERNELS_VECTOR_FFT_H
#define MMPM_ENGINE_KERNELS_VECTOR_FFT_H

#include "engine/kernels/kernel.h"
#include "engine/kernels/transform.h"
#include "engine/kernels/vector_butterfly.h"

#define DEGREE ((size_t)VECTOR_DEGREE)
#define POINTS (DEGREE / 2)
#define QUARTER (POINTS / 4)
#define VECTORS (QUARTER / LANES)     /* complex vectors in a quarter */
#define BLOCK (2 * POINTS / BLOCKS)   /* doubles in a block */
#define GROUPS (BLOCK / PAIR / 4)     /* butterflies in one pass over a block */
#define PASS (BLOCKS * GROUPS / WAYS) /* fetches in one pass over a whole spectrum */
/* Doubles between the quarters of successive digits; the padding spreads them over L1's sets. */
#define PITCH (2 * QUARTER + DIGIT_PADDING / 4)
/* The exponents of a vector's lanes differ by multiples of 2N over this. */
#define LANE_PERIOD 32

/* Exponents count in units of exp(i pi / N). Vector v of the spectrum, in lane l, holds the value
 * at the exponent vector_exponents[v] + e_l, and lane_roots[c][h] holds the roots of the
 * exponents c (e_l + h N/2). */
typedef struct fft_plan {
    twiddles inner[BLOCKS][2][GROUPS]; /* of passes 4 and 5 */
    complex_vec lane_roots[LANE_PERIOD][2];
    double outer[1 + 4 + 16][3][2]; /* of passes 1 to 3: one set a block */
    double roots[2 * DEGREE][2];
    uint32_t vector_exponents[4 * VECTORS];
} fft_plan;

/* The exponent of c in the modulus x^m - c of a block, after `depth` passes. */
static uint32_t block_exponent(const uint32_t depth, const size_t block) {
    static const uint32_t turns[4] = {0, DEGREE, DEGREE / 2, 3 * DEGREE / 2};
    uint32_t exponent = POINTS;
    for (uint32_t pass = depth; pass-- > 0;) {
        exponent = exponent / 4 + turns[(block >> 2 * pass) % 4];
    }
    return exponent;
}

static const double *block_twiddle(const fft_plan *const plan, const uint32_t depth,
                                   const size_t block, const size_t power) {
    return plan->roots[block_exponent(depth, block) / 4 * (power + 1)];
}

static void fft_plan_fill(fft_plan *const plan) {
    for (size_t exponent = 0; exponent < 2 * DEGREE; exponent++) {
        transform_root(exponent, DEGREE, plan->roots[exponent]);
    }
    for (size_t power = 0; power < 3; power++) {
        size_t set = 0;
        for (uint32_t depth = 0; depth < 3; depth++) {
            for (size_t block = 0; block < (size_t)1 << 2 * depth; block++, set++) {
                plan->outer[set][power][0] = block_twiddle(plan, depth, block, power)[0];
                plan->outer[set][power][1] = block_twiddle(plan, depth, block, power)[1];
            }
        }
        for (size_t leaf = 0; leaf < POINTS / 4; leaf++) {
            const size_t group = leaf / LANES;
            for (uint32_t pass = 0; pass < 2; pass++) {
                const double *const root =
                    block_twiddle(plan, 3 + pass, pass ? leaf : leaf / 4, power);
                twiddles *const set_of = &plan->inner[group / GROUPS][pass][group % GROUPS];
                set_of->power[power].re[leaf % LANES] = root[0];
                set_of->power[power].im[leaf % LANES] = root[1];
            }
        }
    }
    for (size_t v = 0; v < 4 * VECTORS; v++) {
        plan->vector_exponents[v] = block_exponent(5, v / 4 * 4 * LANES + v % 4);
    }
    for (size_t lane = 0; lane < LANES; lane++) {
        const size_t exponent = block_exponent(5, 4 * lane) - block_exponent(5, 0);
        for (size_t i = 0; i < 2 * (size_t)LANE_PERIOD; i++) {
            const double *const root =
                plan->roots[i / 2 * (exponent + i % 2 * POINTS) % (2 * DEGREE)];
            plan->lane_roots[i / 2][i % 2].re[lane] = root[0];
            plan->lane_roots[i / 2][i % 2].im[lane] = root[1];
        }
    }
}

INLINE twiddles outer_twiddles(const fft_plan *const plan, const size_t set) {
    const double(*const r)[2] = plan->outer[set];
    return (twiddles){{splat_complex(r[0]), splat_complex(r[1]), splat_complex(r[2])}};
}

/* Walks through a lookahead, with one prefetch for each turn of a loop. */
typedef struct fetcher {
    const char *at;
    size_t stride;
} fetcher;

/* A narrow division is several times as fast. */
INLINE fetcher fetcher_for(const lookahead ahead, const size_t fetches) {
    return (fetcher){ahead.start, (uint32_t)ahead.bytes / (uint32_t)fetches};
}

INLINE void fetch(fetcher *const ahead) {
    __builtin_prefetch(ahead->at, 0, 2);
    ahead->at += ahead->stride;
}

/* Pass 2 on a quarter, or pass 3 on a block, of `length` doubles. */
INLINE void wide_pass(const twiddles *const r, const size_t length, const bool inverse,
                      const double *const from, double *const to, fetcher *const ahead) {
    for (size_t j = 0; j < length / 4; j += WAYS * PAIR) {
        points x[WAYS];
        load_points(x, from + j, length / 4, PAIR);
        if (inverse) {
            inverse_butterflies(x, r, 0);
        } else {
            butterflies(x, r, 0);
        }
        store_points(x, to + j, length / 4, PAIR);
        fetch(ahead);
    }
}

INLINE void second_pass(const fft_plan *const plan, const size_t quarter, const bool inverse,
                        const double *const from, double *const to, fetcher *const ahead) {
    const twiddles r = outer_twiddles(plan, 1 + quarter);
    wide_pass(&r, 2 * QUARTER, inverse, from, to, ahead);
}

/* Passes 3 to 5 on one block of `count` digits. Where a block fits in the registers, the compiler
 * keeps `local` there. */
INLINE void forward_block(const fft_plan *const plan, const size_t block, const size_t count,
                          double *const digits, fetcher *const ahead) {
    for (double *data = digits; data < digits + count * PITCH; data += PITCH) {
        double local[BLOCK];
        double *const between = WAYS == GROUPS ? local : data;
        const twiddles r = outer_twiddles(plan, 5 + block);
        points x[WAYS];
        wide_pass(&r, BLOCK, false, data, between, ahead);
        for (size_t group = 0; group < GROUPS; group += WAYS) {
            load_points(x, between + 4 * PAIR * group, PAIR, 4 * PAIR);
            EACH(w, WAYS) {
                gather_quads(x[w].re);
                gather_quads(x[w].im);
            }
            butterflies(x, &plan->inner[block][0][group], 1);
            store_points(x, between + 4 * PAIR * group, PAIR, 4 * PAIR);
            fetch(ahead);
        }
        for (size_t group = 0; group < GROUPS; group += WAYS) {
            load_point_pairs(x, between + 4 * PAIR * group);
            interleave_points(x);
            butterflies(x, &plan->inner[block][1][group], 1);
            store_points(x, data + 4 * PAIR * group, PAIR, 4 * PAIR);
            fetch(ahead);
        }
    }
}

/* Passes 5 to 3, backwards, on one block of two spectra that lie `gap` apart. The last pass writes
 * to `to`. */
INLINE void inverse_block(const fft_plan *const plan, const size_t block, const size_t gap,
                          double *const spectra, double *const to, fetcher *const ahead) {
    for (size_t at = 0; at <= gap; at += gap) {
        double local[BLOCK];
        double *const between = WAYS == GROUPS ? local : spectra + at;
        points x[WAYS];
        for (size_t group = 0; group < GROUPS; group += WAYS) {
            load_points(x, spectra + at + 4 * PAIR * group, PAIR, 4 * PAIR);
            inverse_butterflies(x, &plan->inner[block][1][group], 1);
            interleave_points(x);
            store_points(x, between + 4 * PAIR * group, PAIR, 4 * PAIR);
            fetch(ahead);
        }
        for (size_t group = 0; group < GROUPS; group += WAYS) {
            load_point_pairs(x, between + 4 * PAIR * group);
            inverse_butterflies(x, &plan->inner[block][0][group], 1);
            EACH(w, WAYS) {
                scatter_quads(x[w].re);
                scatter_quads(x[w].im);
            }
            store_points(x, between + 4 * PAIR * group, PAIR, 4 * PAIR);
            fetch(ahead);
        }
        const twiddles r = outer_twiddles(plan, 5 + block);
        wide_pass(&r, BLOCK, true, between, to + at, ahead);
    }
}

/* Passes 2 to 5 on one quarter of `count` digits. */
static void forward_quarter(const fft_plan *const plan, const size_t quarter, const size_t count,
                            double *const digits, fetcher *const shared) {
    fetcher ahead = *shared;
    for (double *data = digits; data < digits + count * PITCH; data += PITCH) {
        second_pass(plan, quarter, false, data, data, &ahead);
    }
    for (size_t block = 0; block < 4; block++) {
        forward_block(plan, 4 * quarter + block, count, digits + block * BLOCK, &ahead);
    }
    *shared = ahead;
}

/* Passes 5 to 2, backwards, on one quarter of two adjacent spectra. */
static void inverse_quarter(const fft_plan *const plan, const size_t quarter, double *const spectra,
                            fetcher *const shared) {
    fetcher ahead = *shared;
    for (size_t block = 0; block < 4; block++) {
        double *const at = spectra + block * BLOCK;
        inverse_block(plan, 4 * quarter + block, PITCH, at, at, &ahead);
    }
    for (double *data = spectra; data < spectra + 2 * PITCH; data += PITCH) {
        second_pass(plan, quarter, true, data, data, &ahead);
    }
    *shared = ahead;
}

#endif
