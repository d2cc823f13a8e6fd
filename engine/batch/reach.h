/* The values that a weighted sum can reach, and the message that its constant becomes. */
#ifndef MMPM_ENGINE_BATCH_REACH_H
#define MMPM_ENGINE_BATCH_REACH_H

#include "base/numbers.h"
#include "engine/batch/encoding.h"

/* Holds any sum of 2^40 products of a 64-bit weight and a 21-bit value. */
typedef struct reach {
    wide_int min;
    wide_int max;
} reach;

/* Widening it by any reach gives that reach. */
static inline reach reach_nothing(void) {
    return (reach){(wide_int)1 << 126, -((wide_int)1 << 126)};
}

static inline void reach_add(const wide_int weight, const mmpm_bounds bounds, reach *const sum) {
    sum->min += weight * (weight < 0 ? bounds.max : bounds.min);
    sum->max += weight * (weight < 0 ? bounds.min : bounds.max);
}

static inline void reach_widen(const reach other, reach *const whole) {
    whole->min = other.min < whole->min ? other.min : whole->min;
    whole->max = other.max > whole->max ? other.max : whole->max;
}

/* Messages count modulo the scale, so the smallest congruent weight gives the same sum. */
int64_t least_weight(wide_int weight, uint64_t scale);

/* What adding this integer to a message adds to its ciphertext's body. */
uint64_t constant_word(wide_int constant, uint64_t scale);

/* Sets the signedness and bounds of a sum whose modulus, noise and word bits are set, and refuses
 * one that could overflow the padding or is too noisy. `any_signed` is whether a term is. */
mmpm_status reach_settle(const mmpm_spec *spec, reach values, mmpm_sign sign, bool any_signed,
                         encoding *kind, mmpm_error *error);

#endif
