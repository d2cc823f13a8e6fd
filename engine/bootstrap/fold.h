/* The fold: stretches the window around an accumulator's constant term over whole rows. */
#ifndef MMPM_ENGINE_BOOTSTRAP_FOLD_H
#define MMPM_ENGINE_BOOTSTRAP_FOLD_H

#include "engine/bootstrap/worker.h"
#include "engine/plan/stages.h"

/* Leaves a new accumulator in the first `shape.outputs` of the rows. With b = N / output_leaves,
 * its coefficient -q is coefficient -floor(q / b) of the old one, where that is one of the leaves:
 * from -leaves/2 to leaves/2 - 1. The gang must have met since the rows were written, and meets
 * again at the end. */
void fold(worker *self, double *rows, fold_shape shape);

/* One node of a fold's tree, under any automorphism key of that level. Keeps `even` at the even
 * multiples of N / 2^level, and brings `odd` to the odd ones. The rows need not be sealed, and
 * their coefficients may be a few units out of range. `even` comes out reduced and sealed. */
void fold_merge(const worker *self, const decomposition *digits, const double *key, double *even,
                const double *odd, uint32_t level);

#endif
