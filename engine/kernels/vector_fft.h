/* The negacyclic transform at N = 2048, in five radix-4 passes, over vector.h.
 *
 * Coefficients j and j + 1024 make one complex point, of a polynomial modulo x^1024 - i. Each pass
 * splits a modulus x^4m - r^4 into x^m - r, x^m + r, x^m - ir and x^m + ir, so the twist is part of
 * the twiddles, and the spectrum is never reordered. The outer pass leaves four independent
 * quarters. The inner passes take one quarter of all the digits at a time, which fits in L1. Memory
 * holds a vector of real parts, then one of imaginary parts. */
#ifndef MMPM_ENGINE_KERNELS_VECTOR_FFT_H
#define MMPM_ENGINE_KERNELS_VECTOR_FFT_H

#include "engine/kernels/kernel.h"
#include "engine/kernels/transform.h"
#include "engine/kernels/vector.h"

#define DEGREE ((size_t)VECTOR_DEGREE)
#define POINTS (DEGREE / 2)
#define QUARTER (POINTS / 4)
#define PAIR ((size_t)2 * LANES)  /* doubles in a complex vector */
#define VECTORS (QUARTER / LANES) /* complex vectors in a quarter */
#define GROUPS (VECTORS / 4)      /* butterflies in one pass over a quarter */
/* Doubles between the quarters of successive digits; the padding spreads them over L1's sets. */
#define PITCH (2 * QUARTER + DIGIT_PADDING / 4)

typedef struct complex_vec {
    vec re;
    vec im;
} complex_vec;

/* Four points in each lane, or the twiddles r, r^2, r^3. */
typedef struct points {
    vec re[4];
    vec im[4];
} points;

typedef struct twiddles {
    complex_vec power[3];
} twiddles;

/* Exponents count in units of exp(i pi / N). Vector v of the spectrum, in lane l, holds the value
 * at the exponent vector_exponents[v] + lane_exponents[l]. */
typedef struct fft_plan {
    twiddles inner[4][2][GROUPS];   /* of passes 4 and 5 */
    double outer[1 + 4 + 16][3][2]; /* of passes 1 to 3: one set a block */
    double roots[2 * DEGREE][2];
    uint32_t vector_exponents[4 * VECTORS];
    uint32_t lane_exponents[LANES];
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
        plan->lane_exponents[lane] = block_exponent(5, 4 * lane) - block_exponent(5, 0);
    }
}

INLINE complex_vec load_complex(const double *const from) {
    return (complex_vec){load(from), load(from + LANES)};
}

INLINE void store_complex(double *const to, const complex_vec x) {
    store(to, x.re);
    store(to + LANES, x.im);
}

INLINE complex_vec splat_complex(const double x[2]) {
    return (complex_vec){splat(x[0]), splat(x[1])};
}

INLINE complex_vec times(const complex_vec a, const complex_vec b) {
    return (complex_vec){multiply_deduct(a.im, b.im, a.re * b.re),
                         multiply_add(a.im, b.re, a.re * b.im)};
}

INLINE complex_vec times_conjugate(const complex_vec a, const complex_vec b) {
    return (complex_vec){multiply_add(a.im, b.im, a.re * b.re),
                         multiply_deduct(a.re, b.im, a.im * b.re)};
}

INLINE complex_vec times_plus(const complex_vec a, const complex_vec b, const complex_vec c) {
    return (complex_vec){multiply_deduct(a.im, b.im, multiply_add(a.re, b.re, c.re)),
                         multiply_add(a.im, b.re, multiply_add(a.re, b.im, c.im))};
}

INLINE complex_vec twice_minus(const complex_vec a, const complex_vec b) {
    return (complex_vec){multiply_add(splat(2), a.re, -b.re), multiply_add(splat(2), a.im, -b.im)};
}

INLINE complex_vec point(const points *const x, const size_t j) {
    return (complex_vec){x->re[j], x->im[j]};
}

/* 16 multiply-adds and 8 additions: the fewest operations, in a mix that fills separate adders. */
INLINE points butterfly(const points x, const twiddles *const r) {
    const complex_vec a = times_plus(point(&x, 2), r->power[1], point(&x, 0));
    const complex_vec b = twice_minus(point(&x, 0), a);
    const complex_vec odd = times(point(&x, 1), r->power[0]);
    const complex_vec c = times_plus(point(&x, 3), r->power[2], odd);
    const complex_vec d = twice_minus(odd, c);
    return (points){{a.re + c.re, a.re - c.re, b.re - d.im, b.re + d.im},
                    {a.im + c.im, a.im - c.im, b.im + d.re, b.im - d.re}};
}

/* Four times the inverse. */
INLINE points inverse_butterfly(const points y, const twiddles *const r) {
    const complex_vec a = {y.re[0] + y.re[1], y.im[0] + y.im[1]};
    const complex_vec c = {y.re[0] - y.re[1], y.im[0] - y.im[1]};
    const complex_vec b = {y.re[2] + y.re[3], y.im[2] + y.im[3]};
    const complex_vec d = {y.im[2] - y.im[3], y.re[3] - y.re[2]};
    const complex_vec x1 = times_conjugate((complex_vec){c.re + d.re, c.im + d.im}, r->power[0]);
    const complex_vec x2 = times_conjugate((complex_vec){a.re - b.re, a.im - b.im}, r->power[1]);
    const complex_vec x3 = times_conjugate((complex_vec){c.re - d.re, c.im - d.im}, r->power[2]);
    return (points){{a.re + b.re, x1.re, x2.re, x3.re}, {a.im + b.im, x1.im, x2.im, x3.im}};
}

INLINE points load_points(const double *const from, const size_t stride) {
    points x;
    UNROLL for (size_t j = 0; j < 4; j++) {
        x.re[j] = load(from + j * stride);
        x.im[j] = load(from + j * stride + LANES);
    }
    return x;
}

INLINE void store_points(double *const to, const size_t stride, const points x) {
    UNROLL for (size_t j = 0; j < 4; j++) { store_complex(to + j * stride, point(&x, j)); }
}

/* This and interleave_points, in either order, transpose each 4 x 4 square of quads. */
INLINE points load_point_pairs(const double *const from) {
    points x;
    UNROLL for (size_t j = 0; j < 2; j++) {
        const double *const low = from + j * PAIR;
        load_pairs(low, low + 2 * PAIR, &x.re[j], &x.re[j + 2]);
        load_pairs(low + LANES, low + 2 * PAIR + LANES, &x.im[j], &x.im[j + 2]);
    }
    return x;
}

INLINE points interleave_points(points x) {
    UNROLL for (size_t j = 0; j < 4; j += 2) {
        interleave(&x.re[j], &x.re[j + 1]);
        interleave(&x.im[j], &x.im[j + 1]);
    }
    return x;
}

INLINE twiddles outer_twiddles(const fft_plan *const plan, const size_t set) {
    const double(*const r)[2] = plan->outer[set];
    return (twiddles){{splat_complex(r[0]), splat_complex(r[1]), splat_complex(r[2])}};
}

/* Walks through a lookahead, one prefetch for each butterfly of the inner passes. */
typedef struct fetcher {
    const char *at;
    size_t stride;
} fetcher;

INLINE fetcher fetcher_for(const lookahead ahead, const size_t transforms) {
    return (fetcher){ahead.start, ahead.bytes / (transforms * 16 * GROUPS)};
}

INLINE void fetch(fetcher *const ahead) {
    __builtin_prefetch(ahead->at, 0, 2);
    ahead->at += ahead->stride;
}

/* Pass 2 or 3, which splits each of `blocks` in a quarter, in place. */
INLINE void wide_pass(const fft_plan *const plan, const size_t first_set, const size_t blocks,
                      const bool inverse, double *const data, fetcher *const ahead) {
    const size_t stride = 2 * QUARTER / blocks / 4;
    for (size_t block = 0; block < blocks; block++) {
        const twiddles r = outer_twiddles(plan, first_set + block);
        for (size_t j = 0; j < stride; j += PAIR) {
            double *const at = data + 4 * stride * block + j;
            const points x = load_points(at, stride);
            store_points(at, stride, inverse ? inverse_butterfly(x, &r) : butterfly(x, &r));
            fetch(ahead);
        }
    }
}

/* Passes 2 to 5 on one quarter of `count` digits. */
static void forward_quarters(const fft_plan *const plan, const size_t quarter, const size_t count,
                             double *const digits, fetcher *const shared) {
    fetcher ahead = *shared;
    for (double *data = digits; data < digits + count * PITCH; data += PITCH) {
        wide_pass(plan, 1 + quarter, 1, false, data, &ahead);
        wide_pass(plan, 5 + 4 * quarter, 4, false, data, &ahead);
        for (size_t group = 0; group < GROUPS; group++) {
            double *const at = data + 4 * PAIR * group;
            points x = load_points(at, PAIR);
            gather_quads(x.re);
            gather_quads(x.im);
            store_points(at, PAIR, butterfly(x, &plan->inner[quarter][0][group]));
            fetch(&ahead);
        }
        for (size_t group = 0; group < GROUPS; group++) {
            double *const at = data + 4 * PAIR * group;
            const points x = interleave_points(load_point_pairs(at));
            store_points(at, PAIR, butterfly(x, &plan->inner[quarter][1][group]));
            fetch(&ahead);
        }
    }
    *shared = ahead;
}

/* Passes 5 to 2, backwards, on one quarter of a row's two spectra. */
static void inverse_quarters(const fft_plan *const plan, const size_t quarter,
                             double *const spectra, fetcher *const shared) {
    fetcher ahead = *shared;
    for (double *data = spectra; data < spectra + 2 * PITCH; data += PITCH) {
        for (size_t group = 0; group < GROUPS; group++) {
            double *const at = data + 4 * PAIR * group;
            const points y = load_points(at, PAIR);
            const points x = inverse_butterfly(y, &plan->inner[quarter][1][group]);
            store_points(at, PAIR, interleave_points(x));
            fetch(&ahead);
        }
        for (size_t group = 0; group < GROUPS; group++) {
            double *const at = data + 4 * PAIR * group;
            points x = inverse_butterfly(load_point_pairs(at), &plan->inner[quarter][0][group]);
            scatter_quads(x.re);
            scatter_quads(x.im);
            store_points(at, PAIR, x);
            fetch(&ahead);
        }
        wide_pass(plan, 5 + 4 * quarter, 4, true, data, &ahead);
        wide_pass(plan, 1 + quarter, 1, true, data, &ahead);
    }
    *shared = ahead;
}

#endif
