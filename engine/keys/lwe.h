/* Messages on the torus, and the inner product. Nothing here branches on or divides a secret. */
#ifndef MMPM_ENGINE_KEYS_LWE_H
#define MMPM_ENGINE_KEYS_LWE_H

#include <stddef.h>
#include <stdint.h>

static inline uint64_t lwe_dot(const uint64_t *const mask, const int8_t *const s, const size_t n) {
    uint64_t sum = 0;
    for (size_t i = 0; i < n; i++) {
        sum += mask[i] * (uint64_t)s[i];
    }
    return sum;
}

/* The word nearest to 2^64 message / scale, for message <= scale <= 2^21. */
static inline uint64_t lwe_encode(const uint64_t message, const uint64_t scale) {
    const uint64_t whole = UINT64_MAX / scale;
    const uint64_t fraction = ((UINT64_MAX % scale + 1) << 40) / scale;
    return message * whole + ((message * fraction + ((uint64_t)1 << 39)) >> 40);
}

/* The nearest message, from 0 to scale - 1. */
static inline uint64_t lwe_decode(const uint64_t phase, const uint64_t scale) {
    const uint64_t raised = phase + UINT64_MAX / scale / 2;
    return ((raised >> 32) * scale + (((raised & UINT32_MAX) * scale) >> 32)) >> 32;
}

/* Whether every message is a whole number of units of the modulus 2^bits. */
static inline int lwe_is_exact(const uint64_t scale, const uint32_t bits) {
    return (scale & (scale - 1)) == 0 && (uint32_t)__builtin_ctzll(scale) <= bits;
}

#endif
