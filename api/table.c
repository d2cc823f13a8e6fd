#include "engine/bootstrap/table.h"
#include "base/error.h"

#include <stdlib.h>

mmpm_status mmpm_table_create(const int64_t *const values, const size_t count,
                              const uint64_t out_modulus, const mmpm_sign sign,
                              mmpm_table **const table, mmpm_error *const error) {
    REQUIRE(values && table);
    return table_create(values, count, out_modulus, sign, table, error);
}

mmpm_status mmpm_table_create_bounded(const int64_t *const values, const mmpm_bounds inputs,
                                      const uint64_t out_modulus, const mmpm_sign sign,
                                      mmpm_table **const table, mmpm_error *const error) {
    REQUIRE(values && table);
    return table_create_bounded(values, inputs, out_modulus, sign, table, error);
}

void mmpm_table_free(mmpm_table *const table) { free(table); }
