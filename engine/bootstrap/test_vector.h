/* How a pass lays a table out on the torus, and the test vector that follows. */
#ifndef MMPM_ENGINE_BOOTSTRAP_TEST_VECTOR_H
#define MMPM_ENGINE_BOOTSTRAP_TEST_VECTOR_H

#include <stddef.h>
#include <stdint.h>

/* Cell c holds the phase (messages[c] - centre) / out_scale. The cells are gain / scale wide, cell
 * `origin` begins at the phase 0, and the last one stretches until they fill half a turn. The other
 * half holds their negation. Adding the centre back is the last step of the pass. */
typedef struct cells {
    const uint32_t *messages;
    uint64_t count;
    uint64_t lowest; /* the input's message that belongs in cell 0 */
    uint64_t origin;
    uint64_t scale; /* an input's message m has the phase m / scale */
    uint64_t gain;
    double centre;
    double out_scale;
    uint64_t unit; /* divides every difference of two messages */
} cells;

/* Lays out `count` messages, with a gain of 1. The centre makes the first cell the negation of the
 * last, so that the value does not change where the two halves meet. */
cells cells_of(const uint32_t *messages, uint64_t count, uint64_t lowest, uint64_t scale,
               uint64_t out_scale);

/* Sets the unit, and returns the greatest divisor of the distances between the cells where the
 * value changes; 0 if there is at most one. Moves the origin to the first of them, unless that
 * divisor is 1. */
uint64_t cells_find_block(cells *table);

/* One cell, which gives the phase `phase` for half a turn. */
cells cells_constant(double phase, uint64_t scale);

/* The word that takes an input, times the gain, to the middle of its cell. */
uint64_t cells_offset(const cells *table);

/* Writes the N coefficients, in messages from the centre, of row `row` of Phi(amount) times the
 * test vector of `rows` rows. */
void test_vector_messages(const cells *table, size_t degree, size_t rows, uint64_t amount,
                          size_t row, double *out);

/* The same as phases, in a trivial ciphertext. */
void test_vector_row(const cells *table, size_t degree, size_t rows, uint64_t amount, size_t row,
                     double *out);

#endif
