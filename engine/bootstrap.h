/* One pass of a bootstrap. */
#ifndef MMPM_ENGINE_BOOTSTRAP_H
#define MMPM_ENGINE_BOOTSTRAP_H

#include "engine/worker.h"

/* Sets the result of each of `count` lanes to an encryption of the cell of its table that its
 * input's phase lies in. Called by every member of the crew, which owns the lanes of its
 * crew_share. */
void look_up(worker *self, size_t count, mmpm_route route);

#endif
