/* Spectra of monomials, made as they are needed. */
#ifndef MMPM_ENGINE_KERNELS_VECTOR_MONOMIAL_H
#define MMPM_ENGINE_KERNELS_VECTOR_MONOMIAL_H

#include "engine/kernels/vector_fft.h"

/* The spectra of x^shift - offset for each key of a step, a vector at a time. That of x^shift is a
 * root for the vector times a root for the lane. Four successive vectors are at the points w, -w,
 * iw and -iw, so one product serves them all. */
typedef struct monomials {
    complex_vec lane_roots[MOST_STEP_KEYS];
    complex_vec turns[MOST_STEP_KEYS][4];         /* i^q w^shift - offset */
    const complex_vec *chosen[4][MOST_STEP_KEYS]; /* for each of the four vectors */
    const fft_plan *plan;
    const uint32_t *shifts;
} monomials;

INLINE void monomials_start(monomials *const self, const fft_plan *const plan, const size_t keys,
                            const uint32_t *const shifts) {
    static const uint32_t quarter_turns[4] = {0, 2, 1, 3};
    self->plan = plan;
    self->shifts = shifts;
    for (size_t k = 0; k < keys; k++) {
        for (size_t lane = 0; lane < LANES; lane++) {
            const uint32_t exponent = shifts[k] * plan->lane_exponents[lane];
            self->lane_roots[k].re[lane] = plan->roots[exponent % (2 * DEGREE)][0];
            self->lane_roots[k].im[lane] = plan->roots[exponent % (2 * DEGREE)][1];
        }
        for (size_t j = 0; j < 4; j++) {
            self->chosen[j][k] = &self->turns[k][shifts[k] * quarter_turns[j] % 4];
        }
    }
}

/* Vector v of each spectrum. Calls must go in order, from a multiple of 4. */
INLINE const complex_vec *const *monomials_at(monomials *const self, const size_t keys,
                                              const size_t v, const double offset) {
    for (size_t k = 0; k < keys && v % 4 == 0; k++) {
        const uint32_t exponent = self->shifts[k] * self->plan->vector_exponents[v];
        const complex_vec root =
            times(splat_complex(self->plan->roots[exponent % (2 * DEGREE)]), self->lane_roots[k]);
        self->turns[k][0] = (complex_vec){root.re - offset, root.im};
        self->turns[k][1] = (complex_vec){-offset - root.im, root.re};
        self->turns[k][2] = (complex_vec){-offset - root.re, -root.im};
        self->turns[k][3] = (complex_vec){root.im - offset, -root.re};
    }
    return self->chosen[v % 4];
}

#endif
