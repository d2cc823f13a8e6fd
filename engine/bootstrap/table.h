/* Tables, and the test vectors made from them. */
#ifndef MMPM_ENGINE_BOOTSTRAP_TABLE_H
#define MMPM_ENGINE_BOOTSTRAP_TABLE_H

#include "engine/batch/lineage.h"
#include "engine/plan/params.h"

#include <mmpm/bootstrap.h>

struct mmpm_table {
    size_t count;
    uint64_t out_modulus;
    bool is_signed;
    /* Whether f(m) + f(m + t/2) is the same for every m, modulo t'. Less half that constant, such a
     * table is negacyclic, and the full domain needs only one pass. */
    bool antiperiodic;
    identity digest;
    uint32_t messages[]; /* the outputs, less the lowest value */
};

/* The table is released with free. */
mmpm_status table_create(const int64_t *values, size_t count, uint64_t out_modulus, mmpm_sign sign,
                         mmpm_table **table, mmpm_error *error);

/* What one pass looks up. `count` cells tile the phases [0, 1/2), and cell c holds
 * messages[c] / scale - bias. The other half of the torus holds their negation. Adding the bias
 * back is the last step of the pass. */
typedef struct cells {
    const uint32_t *messages;
    uint64_t count;
    double scale;
    double bias;
} cells;

/* For the table's only pass, or for the one after the sign pass. */
cells table_cells(const mmpm_spec *spec, const mmpm_table *table, bool negacyclic);

/* The full domain's first pass: 0 for the phases [0, 1/2), and 1/2 for the rest. */
cells sign_cells(void);

/* Writes row `row` of Phi(amount) times the test vector of `rows` rows, as a trivial ciphertext. */
void test_vector_row(const cells *table, size_t degree, size_t rows, uint64_t amount, size_t row,
                     double *out);

/* Widens `bounds` to hold the outputs for the messages from `first` to `last`. */
void table_widen(const mmpm_table *table, size_t first, size_t last, mmpm_bounds *bounds);

#endif
