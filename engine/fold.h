/* The fold: stretches the window around an accumulator's constant term over whole rows. */
#ifndef MMPM_ENGINE_FOLD_H
#define MMPM_ENGINE_FOLD_H

#include "engine/stages.h"
#include "engine/worker.h"

/* The rows of working memory that a fold needs, for subtrees of up to `window` leaves. */
size_t fold_rows(uint32_t window);

/* Leaves a new accumulator in the first `shape.outputs` of the rows. With b = N / output_leaves,
 * its coefficient -q is coefficient -floor(q / b) of the old one, where that is one of the leaves:
 * from -leaves/2 to leaves/2 - 1. The crew must have met since the rows were written, and meets
 * again at the end. */
void fold(worker *self, double *rows, fold_shape shape);

#endif
