/* Look-up tables. */
#ifndef MMPM_TABLE_H
#define MMPM_TABLE_H

#include <mmpm/batch.h>

/* values[i] is the output for the i-th input, counting from the lowest; `count` is the inputs'
 * modulus. An `out_modulus` of 0 means `count`. */
MMPM_API mmpm_status mmpm_table_create(const int64_t *values, size_t count, uint64_t out_modulus,
                                       mmpm_sign sign, mmpm_table **table, mmpm_error *error);

/* A table for only the inputs from `inputs.min` to `inputs.max`, of any modulus: values[i] is the
 * output for inputs.min + i. `out_modulus` must be given. A bootstrap of a batch whose bounds go
 * beyond these is MMPM_ERROR_RANGE. */
MMPM_API mmpm_status mmpm_table_create_bounded(const int64_t *values, mmpm_bounds inputs,
                                               uint64_t out_modulus, mmpm_sign sign,
                                               mmpm_table **table, mmpm_error *error);

MMPM_API void mmpm_table_free(mmpm_table *table);

#endif
