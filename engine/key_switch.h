/* The switch of LWE masks from one secret to another. */
#ifndef MMPM_ENGINE_KEY_SWITCH_H
#define MMPM_ENGINE_KEY_SWITCH_H

#include "engine/worker.h"

/* In one call: one for each stage of each lane. */
enum { MOST_SWITCH_ITEMS = MOST_LANES * (LIMIT_FOLDS + 1) };

/* `result` becomes a ciphertext under the new secret, with the phase of `factor` times `mask` and a
 * body of zero. */
typedef struct switch_item {
    const uint64_t *mask;
    uint64_t factor;
    uint64_t *result;
} switch_item;

/* The items share one walk through the key, and the crew divides the key's strips. The crew must
 * have met since the masks were written, and meets again at the end. */
void key_switch(worker *self, switch_kind kind, const switch_item *items, size_t count);

#endif
