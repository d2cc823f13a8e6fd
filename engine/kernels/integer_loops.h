/* The key switch's inner loop. Each kernel includes it, to compile it for its instruction set. */
#ifndef MMPM_ENGINE_KERNELS_INTEGER_LOOPS_H
#define MMPM_ENGINE_KERNELS_INTEGER_LOOPS_H

#include "engine/kernels/kernel.h"

#define DEFINE_SUBTRACT_TERMS(bits)                                                                \
    static void subtract_terms_##bits(const switch_term *const terms, const size_t count,          \
                                      const size_t blocks, void *const sum) {                      \
        uint##bits##_t *restrict const out = sum;                                                  \
        for (size_t t = 0; t < count; t++) {                                                       \
            const uint##bits##_t *restrict const words = terms[t].words;                           \
            const uint##bits##_t digit = (uint##bits##_t)terms[t].digit;                           \
            for (size_t i = 0; i < blocks * (64 / sizeof digit); i++) {                            \
                out[i] -= digit * words[i];                                                        \
            }                                                                                      \
        }                                                                                          \
    }

DEFINE_SUBTRACT_TERMS(32)
DEFINE_SUBTRACT_TERMS(64)

#endif
