/* The inner loops of a key switch and of a weighted sum. Each kernel includes them, to compile them
 * for its instruction set, after defining REGISTER_BYTES. Rows with the same digit are added up in
 * registers, and multiplied once. */
#ifndef MMPM_ENGINE_KERNELS_INTEGER_LOOPS_H
#define MMPM_ENGINE_KERNELS_INTEGER_LOOPS_H

#include "engine/kernels/kernel.h"

#define STRIP_REGISTERS (STRIP_BYTES / REGISTER_BYTES)
#define EACH_REGISTER(i) _Pragma("GCC unroll 16") for (size_t i = 0; (i) < STRIP_REGISTERS; (i)++)

#define DEFINE_SUBTRACT_TERMS(bits)                                                                \
    static void subtract_terms_##bits(const switch_term *const terms, const size_t count,          \
                                      const void *const rows, void *const sum,                     \
                                      const lookahead ahead) {                                     \
        const size_t stride = (uint32_t)ahead.bytes / (uint32_t)(count + 1);                       \
        typedef uint##bits##_t words __attribute__((vector_size(REGISTER_BYTES), may_alias));      \
        for (size_t t = 0; t < count;) {                                                           \
            const int32_t digit = terms[t].digit;                                                  \
            words run[STRIP_REGISTERS] = {{0}};                                                    \
            for (; t < count && terms[t].digit == digit; t++) {                                    \
                const words *const row =                                                           \
                    (const words *)rows + (size_t)terms[t].row * STRIP_REGISTERS;                  \
                EACH_REGISTER(i) { run[i] += row[i]; }                                             \
                __builtin_prefetch((const char *)ahead.start + t * stride, 0, 2);                  \
            }                                                                                      \
            EACH_REGISTER(i) { ((words *)sum)[i] -= run[i] * (uint##bits##_t)digit; }              \
        }                                                                                          \
    }

DEFINE_SUBTRACT_TERMS(32)
DEFINE_SUBTRACT_TERMS(64)

static void add_multiple(const int64_t weight, const uint64_t *restrict const words,
                         const size_t count, uint64_t *restrict const sum) {
    for (size_t i = 0; weight != 0 && i < count; i++) {
        sum[i] += (uint64_t)weight * words[i];
    }
}

#endif
