/* The keys that would have accepted what these keys refuse for its noise. */
#ifndef MMPM_ENGINE_PLAN_REMEDY_H
#define MMPM_ENGINE_PLAN_REMEDY_H

#include "engine/plan/noise.h"

/* Some values, as they are under the keys that refuse them, and what must be done with them. */
typedef struct remedy_need {
    uint64_t modulus;
    bool looks_up;        /* they must be bootstrapped as well as decrypted */
    uint64_t out_modulus; /* of that look-up's table; 0 for any */
    uint32_t word_bits;
    noise_sources sources;
} remedy_need;

/* Appends to a refusal the options with which the planner gives keys that meet the need, all others
 * staying as they were. It plans up to about 30 times, and not at all if `error` is NULL. */
void remedy_append(const mmpm_spec *spec, const remedy_need *need, mmpm_error *error);

#endif
