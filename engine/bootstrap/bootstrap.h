/* engine/bootstrap/ evaluates tables on ciphertexts. It starts no thread, and may use every other
 * folder of engine/, and base/.
 *
 * One pass of a bootstrap. */
#ifndef MMPM_ENGINE_BOOTSTRAP_BOOTSTRAP_H
#define MMPM_ENGINE_BOOTSTRAP_BOOTSTRAP_H

#include "engine/bootstrap/worker.h"

/* Sets the result of each of `count` items to an encryption of the cell of its table that its
 * input's phase lies in. Called by every thread of the gang, which owns the items of its
 * gang_share. */
void look_up(worker *self, size_t count, mmpm_route route);

/* Its last part: sets each item's result to the constant term of its row, under s. */
void switch_back(worker *self, size_t count);

#endif
