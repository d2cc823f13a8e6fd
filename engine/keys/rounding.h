/* Rounding a ciphertext's mask without a drift.
 *
 * Dropping a remainder r_i from each mask word moves the phase by the sum of r_i s_i. A binary
 * secret has the mean 1/2, so half the sum of the r_i is a drift that anyone can compute from the
 * mask, and choose inputs by. Taking it from the body leaves the sum of r_i (s_i - 1/2), which has
 * half the variance and is centred for every mask. A ternary secret has the mean 0 already. */
#ifndef MMPM_ENGINE_KEYS_ROUNDING_H
#define MMPM_ENGINE_KEYS_ROUNDING_H

#include "engine/plan/params.h"

/* What a key switch of `factor` times `mask` must subtract from its result's body, if its digits
 * add up to each word rounded to nearest with ties to even. A word of the switch's modulus. */
uint64_t switch_drift(const mmpm_spec *spec, switch_kind kind, const uint64_t *mask,
                      uint64_t factor);

/* Rounds the n + 1 words of a ciphertext under s to their top `bits`, which adds the variance
 * noise_centred_rounding. `rounded` may be `words`. */
void ciphertext_round(const mmpm_spec *spec, const uint64_t *words, uint32_t bits,
                      uint64_t *rounded);

#endif
