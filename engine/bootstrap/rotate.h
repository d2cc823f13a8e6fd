/* The blind rotation of an RLWE vector. Its r rows are one polynomial in Y modulo Y^(Nr) + 1, with
 * x = Y^r; row j holds the coefficients of Y^(j + rc), and Phi(c) multiplies by Y^c. */
#ifndef MMPM_ENGINE_BOOTSTRAP_ROTATE_H
#define MMPM_ENGINE_BOOTSTRAP_ROTATE_H

#include "engine/bootstrap/accumulator.h"
#include "engine/bootstrap/worker.h"

/* Row j of Phi(c) v is x^shift times this row of v. */
typedef struct phi_entry {
    size_t row;
    uint32_t shift;
} phi_entry;

static inline phi_entry phi(const size_t degree, const size_t rows, const uint64_t c,
                            const size_t j) {
    const size_t b = c % rows;
    const uint64_t shift = (c / rows + (j < b)) % (2 * degree);
    return (phi_entry){j < b ? rows - b + j : j - b, (uint32_t)shift};
}

/* Multiplies each accumulator by Phi(-<amounts, s>). With `prune`, only row 0 comes out right.
 * The gang must have met since the rows were written, and meets again at the end. */
void blind_rotate(worker *self, accumulator *group, size_t count, size_t rows, bool prune);

#endif
