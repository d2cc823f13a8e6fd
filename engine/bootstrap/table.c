#include "engine/bootstrap/table.h"

#include "base/error.h"
#include "base/numbers.h"
#include "engine/batch/batch.h"
#include "engine/kernels/kernel.h"
#include "engine/kernels/torus.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static uint64_t pair_sum(const mmpm_table *const table, const size_t m) {
    return (table->messages[m] + table->messages[m + table->count / 2]) % table->out_modulus;
}

static bool is_antiperiodic(const mmpm_table *const table) {
    bool same = table->count % 2 == 0;
    for (size_t m = 1; same && m < table->count / 2; m++) {
        same = pair_sum(table, m) == pair_sum(table, 0);
    }
    return same;
}

static mmpm_status check_modulus(const char *const name, const uint64_t modulus,
                                 mmpm_error *const error) {
    if (modulus < 2 || modulus > LIMIT_MODULUS) {
        return FAIL(error, modulus < 2 ? MMPM_ERROR_ARGUMENT : MMPM_ERROR_LIMIT,
                    "a table's %s is %" PRIu64 "; it must be from 2 to %d", name, modulus,
                    LIMIT_MODULUS);
    }
    return MMPM_OK;
}

mmpm_status table_create(const int64_t *const values, const size_t count,
                         const uint64_t out_modulus, const mmpm_sign sign, mmpm_table **const table,
                         mmpm_error *const error) {
    const uint64_t modulus = out_modulus > 0 ? out_modulus : count;
    TRY(check_modulus("length", count, error));
    TRY(check_modulus("output modulus", modulus, error));
    if ((uint32_t)sign > MMPM_SIGN_SIGNED) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "signedness %d is unknown", (int)sign);
    }
    bool is_signed = sign == MMPM_SIGN_SIGNED;
    for (size_t m = 0; sign == MMPM_SIGN_AUTO && m < count; m++) {
        is_signed |= values[m] < 0;
    }
    const int64_t lowest = encoding_lowest(modulus, is_signed);
    const int64_t highest = lowest + (int64_t)modulus - 1;
    for (size_t m = 0; m < count; m++) {
        if (values[m] < lowest || values[m] > highest) {
            return FAIL(error, MMPM_ERROR_RANGE,
                        "entry %zu of the table is %" PRId64 ", but its outputs run from %" PRId64
                        " to %" PRId64 "; reduce it, or use a larger output modulus",
                        m, values[m], lowest, highest);
        }
    }
    mmpm_table *const made = malloc(sizeof *made + count * sizeof made->messages[0]);
    if (made == NULL) {
        return OUT_OF_MEMORY(error, "a table");
    }
    made->count = count;
    made->out_modulus = modulus;
    made->is_signed = is_signed;
    for (size_t m = 0; m < count; m++) {
        made->messages[m] = (uint32_t)(values[m] - lowest);
    }
    const uint64_t kind[] = {modulus, is_signed};
    made->digest = identity_with_words(identity_with_words((identity){{0}}, kind, COUNT_OF(kind)),
                                       (const uint64_t *)values, count);
    made->antiperiodic = is_antiperiodic(made);
    *table = made;
    return MMPM_OK;
}

cells table_cells(const mmpm_spec *const spec, const mmpm_table *const table,
                  const bool negacyclic) {
    const double scale = (double)params_scale(spec, table->out_modulus);
    if (negacyclic) {
        return (cells){table->messages, table->count / 2, scale,
                       (double)pair_sum(table, 0) / 2 / scale};
    }
    return (cells){table->messages, table->count, scale, 0};
}

cells sign_cells(void) {
    static const uint32_t zero = 0;
    return (cells){&zero, 1, 1, 0.25};
}

void test_vector_row(const cells *const table, const size_t degree, const size_t rows,
                     const uint64_t amount, const size_t row, double *const out) {
    const uint64_t size = degree * rows;
    double *const body = out + poly_length(degree);
    memset(out, 0, poly_length(degree) * sizeof *out);
    for (size_t c = 0; c < degree; c++) {
        /* Coefficient i of the test vector is the value at position -i. A position belongs to the
         * cell that holds its middle. */
        const uint64_t position = (amount + 2 * size - (row + rows * c)) % (2 * size);
        const uint64_t cell = (2 * (position % size) + 1) * table->count / (2 * size);
        const double value = torus_reduce(table->messages[cell] / table->scale - table->bias);
        body[c] = position < size ? value : -value;
    }
    poly_seal(body, degree);
}

void table_widen(const mmpm_table *const table, const size_t first, const size_t last,
                 mmpm_bounds *const bounds) {
    for (size_t m = first; m <= last; m++) {
        const int64_t value =
            table->messages[m] + encoding_lowest(table->out_modulus, table->is_signed);
        bounds->min = value < bounds->min ? value : bounds->min;
        bounds->max = value > bounds->max ? value : bounds->max;
    }
}
