/* Torus values as doubles in [-1/2, 1/2], and as words modulo 2^64. */
#ifndef MMPM_ENGINE_KERNELS_TORUS_H
#define MMPM_ENGINE_KERNELS_TORUS_H

#include <stdint.h>

/* Adding and then subtracting this rounds a value under 2^(51 - bits) to a multiple of 2^-bits. */
static inline double torus_rounder(const uint32_t bits) {
    return 0x1.8p52 / (double)(UINT64_C(1) << bits / 2) / (double)(UINT64_C(1) << (bits + 1) / 2);
}

/* x less the nearest integer, for |x| < 2^51. */
static inline double torus_reduce(const double x) { return x - (x + 0x1.8p52 - 0x1.8p52); }

static inline double torus_from_word(const uint64_t word) {
    return (double)(int64_t)word * 0x1p-64;
}

static inline uint64_t torus_to_word(const double x) { return 2 * (uint64_t)(int64_t)(x * 0x1p63); }

/* The nearest word of which only the top `bits` are set. Ties go to the even side, since always
 * going up would shift a phase by half the secret's weight. */
static inline uint64_t word_round(const uint64_t word, const uint32_t bits) {
    const uint64_t unit = UINT64_C(1) << (64 - bits);
    const uint64_t odd = (word & unit) != 0;
    return (word + (unit - 1 + odd) / 2) & -unit;
}

#endif
