/* What a blind rotation works on, and the amounts of its steps. */
#ifndef MMPM_ENGINE_BOOTSTRAP_ACCUMULATOR_H
#define MMPM_ENGINE_BOOTSTRAP_ACCUMULATOR_H

#include "engine/plan/params.h"

/* Each thread of a gang has its own copy of this. */
typedef struct accumulator {
    double *rows; /* a step may swap this with `beside` */
    double *beside;
    const uint64_t *amounts; /* params_rotation_n of them, modulo 2Nr */
    bool apart;              /* if so, the amounts are powers of x, modulo 2N */
} accumulator;

/* What each of a step's keys turns by, modulo `positions`, in the order of step_kind. */
static inline void step_turns(const mmpm_spec *const spec, const uint64_t *const amounts,
                              const size_t step, const uint64_t positions, uint64_t *const turns) {
    const uint64_t *const ours = amounts + step * spec->step_bits;
    const bool patterns = params_step_kind(spec) != STEP_BLOCK;
    for (size_t bit = 0; bit < spec->step_bits; bit++) {
        const size_t alone = patterns ? ((size_t)1 << bit) - 1 : bit;
        turns[alone] = (positions - ours[bit]) % positions;
        for (size_t k = 0; k < alone && patterns; k++) {
            turns[alone + 1 + k] = (turns[alone] + turns[k]) % positions;
        }
    }
    if (params_step_kind(spec) == STEP_TERNARY) {
        turns[1] = ours[0];
    }
}

#endif
