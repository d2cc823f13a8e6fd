/* How much noise a dimension needs, and how secure given parameters are. */
#ifndef MMPM_ENGINE_PLAN_SECURITY_H
#define MMPM_ENGINE_PLAN_SECURITY_H

#include "engine/plan/params.h"

/* log2 of the least deviation for 128 bits, rounded up to a multiple of 1/64. */
double security_log2_sigma(uint32_t dimension, uint32_t modulus_bits);

/* The block secrets that have been estimated, at the short switch's modulus. No curve joins them,
 * so no other length counts as secure. */
typedef struct block_point {
    uint32_t block;  /* coefficients in each */
    uint32_t length; /* in all */
    double log2_sigma;
} block_point;

enum { BLOCK_POINT_COUNT = 3 };
extern const block_point BLOCK_POINTS[BLOCK_POINT_COUNT];

/* SECURE_BITS if the keys under every secret have enough noise; else a rough estimate, always
 * lower, or 0 where there is none. */
double security_bits(const mmpm_spec *spec);

#endif
