/* The fold: stretches the window around an accumulator's constant term over one whole row. */
#ifndef MMPM_ENGINE_FOLD_H
#define MMPM_ENGINE_FOLD_H

#include "engine/worker.h"

/* The rows of working memory that a fold needs. */
size_t fold_rows(uint32_t window);

/* With beta = N / window, coefficient -q of `out` becomes coefficient -floor(q / beta) of the
 * accumulator, for -N/2 <= q < N/2. `out` may be one of the rows. */
void fold(const worker *self, const double *rows, size_t count, uint32_t window, double *out);

#endif
