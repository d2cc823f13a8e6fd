/* The blind rotation of an RLWE vector. Its r rows are one polynomial in Y modulo Y^(Nr) + 1, with
 * x = Y^r; row j holds the coefficients of Y^(j + rc), and Phi(c) multiplies by Y^c. */
#ifndef MMPM_ENGINE_BOOTSTRAP_ROTATE_H
#define MMPM_ENGINE_BOOTSTRAP_ROTATE_H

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

/* Each thread of a gang has its own copy of this. */
typedef struct accumulator {
    double *rows; /* a step may swap this with `beside` */
    double *beside;
    const uint64_t *amounts; /* params_rotation_n of them, modulo 2Nr */
    bool apart;              /* if so, the amounts are powers of x, modulo 2N */
} accumulator;

/* Doubles in a worker's `rotation_memory`, and in the `gang_memory` of a gang of that width. */
size_t rotation_memory_length(const mmpm_spec *spec);
size_t gang_memory_length(const mmpm_spec *spec, uint32_t width);

/* Multiplies each accumulator by Phi(-<amounts, s>). With `prune`, only row 0 comes out right.
 * The gang must have met since the rows were written, and meets again at the end. */
void blind_rotate(worker *self, accumulator *group, size_t count, size_t rows, bool prune);

/* What each of a step's keys turns by, modulo `positions`, in the order of step_kind. */
void step_turns(const mmpm_spec *spec, const uint64_t *amounts, size_t step, uint64_t positions,
                uint64_t *turns);

#endif
