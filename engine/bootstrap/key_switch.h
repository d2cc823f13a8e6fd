/* The switch of LWE masks from one secret to another. */
#ifndef MMPM_ENGINE_BOOTSTRAP_KEY_SWITCH_H
#define MMPM_ENGINE_BOOTSTRAP_KEY_SWITCH_H

#include "engine/bootstrap/worker.h"

/* In one call: one for each stage of each item. */
enum { MOST_SWITCH_INPUTS = MOST_ITEMS * (LIMIT_FOLDS + 1) };

/* `result` becomes a ciphertext under the new secret, with the phase of `factor` times `mask` and a
 * body of zero. */
typedef struct switch_input {
    const uint64_t *mask;
    uint64_t factor;
    uint64_t *result;
} switch_input;

/* The inputs share one walk through the key, and the gang divides the key's strips. The gang must
 * have met since the masks were written, and meets again at the end. */
void key_switch(worker *self, switch_kind kind, const switch_input *inputs, size_t count);

#endif
