/* Tables, as their users make them. */
#ifndef MMPM_ENGINE_BOOTSTRAP_TABLE_H
#define MMPM_ENGINE_BOOTSTRAP_TABLE_H

#include "engine/batch/encoding.h"

#include <mmpm/table.h>

struct mmpm_table {
    size_t count;
    bool bounded; /* it is for the inputs from `first`, and not for all of one modulus */
    int64_t first;
    uint64_t out_modulus;
    bool is_signed;
    identity digest;
    uint32_t messages[]; /* the outputs, less the lowest value */
};

/* Both tables are released with free. */
mmpm_status table_create(const int64_t *values, size_t count, uint64_t out_modulus, mmpm_sign sign,
                         mmpm_table **table, mmpm_error *error);
mmpm_status table_create_bounded(const int64_t *values, mmpm_bounds inputs, uint64_t out_modulus,
                                 mmpm_sign sign, mmpm_table **table, mmpm_error *error);

/* Refuses a table that lacks an entry for some input of this kind. */
mmpm_status table_check_inputs(const mmpm_table *table, const encoding *inputs, mmpm_error *error);

/* The values of this kind that a checked table has entries for. */
mmpm_bounds table_coverage(const mmpm_table *table, const encoding *inputs);

/* Its messages, from the one for such a value on. */
const uint32_t *table_from(const mmpm_table *table, const encoding *inputs, int64_t value);

/* Whether f(m) + f(m + t/2) is the same, modulo t', for all such pairs within the bounds. Less half
 * that constant, the table is negacyclic, and the full domain needs only one pass. */
bool table_is_antiperiodic(const mmpm_table *table, const encoding *inputs, mmpm_bounds bounds);

/* Of its outputs, for inputs within their bounds. */
mmpm_bounds table_output_bounds(const mmpm_table *table, const encoding *inputs);

static inline uint64_t bounds_span(const mmpm_bounds bounds) {
    return (uint64_t)(bounds.max - bounds.min) + 1;
}

#endif
