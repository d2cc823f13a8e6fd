/* The first byte chooses the shape. The rest is tried as a table's file, as two tables and as a
 * function. */
#include "io/tables.h"
#include "tests/fuzz/harness.h"

#include <mmpm/bootstrap.h>
#include <string.h>

/* Whatever is accepted here, the library accepts too. */
static void check(const mmpm_status status, const table_shape *const shape, const size_t tables,
                  const table_entries *const entries, mmpm_error *const error) {
    if (status != MMPM_OK) {
        expect_refusal(status, error);
        return;
    }
    mmpm_table *table = NULL;
    EXPECT(entries->count == shape->modulus && entries->out_sign != MMPM_SIGN_AUTO);
    for (size_t i = 0; i < tables; i++) {
        EXPECT(mmpm_table_create(entries->values + i * entries->count, entries->count,
                                 entries->out_modulus, entries->out_sign, &table,
                                 error) == MMPM_OK);
        mmpm_table_free(table);
    }
    free(entries->values);
}

int LLVMFuzzerTestOneInput(const uint8_t *const data, const size_t size) {
    if (size == 0) {
        return 0;
    }
    const uint64_t modulus = 2U + data[0] % 4U;
    const mmpm_bounds bounds = {(data[0] & 64) != 0 ? -1 : 1, 2};
    const table_shape shape = {.modulus = modulus,
                               .lowest = (data[0] & 4) != 0 ? -(int64_t)(modulus / 2) : 0,
                               .out_modulus = (data[0] & 8) != 0 ? 0 : 1000,
                               .out_sign = (mmpm_sign)(data[0] / 16 % 3),
                               .bounds = data[0] >= 128 ? &bounds : NULL};
    table_entries entries = {0};
    mmpm_error error = {0};
    check(table_from_file(fuzz_file(data + 1, size - 1), &shape, &entries, &error), &shape, 1,
          &entries, &error);
    check(tables_from_file(fuzz_file(data + 1, size - 1), &shape, 2, &entries, &error), &shape, 2,
          &entries, &error);
    char *const call = strndup((const char *)data + 1, size - 1);
    EXPECT(call != NULL);
    check(table_from_function(call, &shape, &entries, &error), &shape, 1, &entries, &error);
    free(call);
    return 0;
}
