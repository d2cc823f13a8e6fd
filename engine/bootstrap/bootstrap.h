/* engine/bootstrap/ evaluates tables on ciphertexts. It starts no thread, and may use every other
 * folder of engine/, and base/.
 *
 * One pass of a bootstrap. */
#ifndef MMPM_ENGINE_BOOTSTRAP_BOOTSTRAP_H
#define MMPM_ENGINE_BOOTSTRAP_BOOTSTRAP_H

#include "engine/bootstrap/worker.h"

/* Item i * tables + k is table k of input i. The items of one input differ in their tables, their
 * seeds and their inputs' bodies, but not in the masks. */
typedef struct pass {
    size_t inputs;
    size_t tables;
    mmpm_route route;
    bool products;
    bool under_ring; /* it ends with each item's `extracted`, before the key switch */
} pass;

/* Sets the result of each item to an encryption of the cell of its table that its input's phase
 * lies in. Called by every thread of the gang, which writes and reads its gang_share of the items.
 */
void look_up(worker *self, const pass *work);

/* Its last part: sets each item's result to the constant term of its row, under s. */
void switch_back(worker *self, size_t count);

#endif
