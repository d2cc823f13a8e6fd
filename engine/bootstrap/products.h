/* The rows of a first stage, made from one rotated row by products with clear polynomials. */
#ifndef MMPM_ENGINE_BOOTSTRAP_PRODUCTS_H
#define MMPM_ENGINE_BOOTSTRAP_PRODUCTS_H

#include "engine/bootstrap/worker.h"

/* What that one row looks up: half the table's unit, for half a turn. Its test vector v has
 * (1 - 1/x) v = unit. */
cells products_cells(const cells *table);

/* Writes the N integers D = (1 - 1/x) T / unit, for the row T of the test vector. So D v = T. */
void products_differences(const cells *table, size_t degree, size_t rows, size_t row, double *out);

/* Writes this thread's share of the item's `count` rows, from its rotated row. */
void products_multiply(const worker *self, const item *one, size_t count, double *rows);

#endif
