/* Spectra of monomials, made as they are needed. */
#ifndef MMPM_ENGINE_KERNELS_VECTOR_MONOMIAL_H
#define MMPM_ENGINE_KERNELS_VECTOR_MONOMIAL_H

#include "base/numbers.h"
#include "engine/kernels/vector_fft.h"

/* Unrolls no further than a step can have keys, even where their number is not a constant. */
#define EACH_KEY(k, first, keys)                                                                   \
    _Pragma("GCC unroll 7") for (size_t k = first; (k) < min_size(keys, MOST_STEP_KEYS); (k)++)

/* Vector v of the spectra of x^shift - offset, for each key of a step. For an odd v, `factors` must
 * hold vector v - 1.
 *
 * The spectrum of x^shift is a root for the vector times a root for the lane. Four successive
 * vectors are at the points w, -w, iw and -iw, so they share the first root, and every other vector
 * is the one before it but for a sign. */
INLINE void monomials_at(const fft_plan *const plan, const size_t keys,
                         const uint32_t *const shifts, const size_t v, const double offset,
                         complex_vec *const factors) {
    static const double signs[2][2] = {{1, 0}, {-1, -2}};
    if (v % 2 == 0) {
        const uint32_t vector_exponent = plan->vector_exponents[v / 4 * 4];
        EACH_KEY(k, 0, keys) {
            const complex_vec root =
                splat_complex(plan->roots[shifts[k] * vector_exponent % (2 * DEGREE)]);
            const complex_vec lanes = plan->lane_roots[shifts[k] % LANE_PERIOD][v / 2 % 2];
            factors[k] = times_plus_real(root, pin_complex(lanes), splat(-offset));
        }
    } else {
        EACH_KEY(k, 0, keys) {
            const double *const sign = signs[shifts[k] % 2];
            factors[k] =
                (complex_vec){multiply_add(factors[k].re, splat(sign[0]), splat(sign[1] * offset)),
                              factors[k].im * splat(sign[0])};
        }
    }
}

/* The roots lie all over a table that is larger than L1. This fetches those of one block. */
INLINE void monomials_fetch(const fft_plan *const plan, const size_t keys,
                            const uint32_t *const shifts, const size_t block) {
    for (size_t k = 0; k < keys; k++) {
        EACH(group, GROUPS) {
            const uint32_t exponent =
                shifts[k] * plan->vector_exponents[4 * (block * GROUPS + group)];
            __builtin_prefetch(plan->roots[exponent % (2 * DEGREE)]);
        }
    }
}

#endif
