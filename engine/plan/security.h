/* How much noise a dimension needs, and how secure given parameters are. */
#ifndef MMPM_ENGINE_PLAN_SECURITY_H
#define MMPM_ENGINE_PLAN_SECURITY_H

#include "engine/plan/params.h"

/* log2 of the least deviation for 128 bits, rounded up to a multiple of 1/64. */
double security_log2_sigma(uint32_t dimension, uint32_t modulus_bits);

/* SECURE_BITS if both keys have that much noise; else a rough estimate, always lower. */
double security_bits(const mmpm_spec *spec);

#endif
