#include "io/entries.h"

#include "base/error.h"
#include "base/numbers.h"

#include <inttypes.h>
#include <stdlib.h>

mmpm_status entries_create(const table_shape *const shape, const size_t tables,
                           table_entries *const entries, mmpm_error *const error) {
    const uint64_t out_modulus = shape->out_modulus == 0 ? shape->modulus : shape->out_modulus;
    if (shape->modulus < 2 || out_modulus < 2) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "a modulus must be at least 2");
    }
    if (shape->modulus > MOST_MODULUS || out_modulus > MOST_MODULUS) {
        return FAIL(error, MMPM_ERROR_LIMIT, "a modulus is limited to 2^%d", MOST_BITS);
    }
    int64_t *const values = calloc(max_size(tables, 1), shape->modulus * sizeof *values);
    if (values == NULL) {
        return OUT_OF_MEMORY(error, "a table");
    }
    *entries = (table_entries){values, shape->modulus, out_modulus, shape->out_sign, ""};
    return MMPM_OK;
}

mmpm_bounds entries_inputs(const table_shape *const shape) {
    const mmpm_bounds all = {shape->lowest, shape->lowest + (int64_t)shape->modulus - 1};
    const mmpm_bounds given = shape->bounds == NULL ? all : *shape->bounds;
    const int64_t first = clamp(given.min, all.min, all.max);
    return (mmpm_bounds){first, clamp(given.max, first, all.max)};
}

void entries_fill(const table_shape *const shape, const mmpm_bounds covered,
                  int64_t *const values) {
    for (int64_t i = 0; i < (int64_t)shape->modulus; i++) {
        values[i] = values[clamp(shape->lowest + i, covered.min, covered.max) - shape->lowest];
    }
}

static mmpm_bounds range_of(const uint64_t modulus, const mmpm_sign sign) {
    const int64_t lowest = lowest_value(modulus, sign == MMPM_SIGN_SIGNED);
    return (mmpm_bounds){lowest, lowest + (int64_t)modulus - 1};
}

mmpm_bounds entries_range(const table_entries *const entries) {
    return range_of(entries->out_modulus, entries->out_sign);
}

static void append_remedy(const mmpm_bounds outputs, const mmpm_sign sign,
                          mmpm_error *const error) {
    if (outputs.min < 0 && sign == MMPM_SIGN_UNSIGNED) {
        error_append(error, "; a negative output needs --out-signed");
        return;
    }
    for (uint32_t bits = 1; bits <= MOST_BITS; bits++) {
        const mmpm_bounds range = range_of(UINT64_C(1) << bits, sign);
        if (outputs.min >= range.min && outputs.max <= range.max) {
            error_append(error,
                         "; outputs from %" PRId64 " to %" PRId64 " need --out-bits %" PRIu32
                         ", here and when the keys are made",
                         outputs.min, outputs.max, bits);
            return;
        }
    }
    error_append(error, "; scale the outputs down, as they need more than %d bits", MOST_BITS);
}

mmpm_status entries_fit(table_entries *const entries, const mmpm_bounds outputs,
                        int64_t *const misfit, mmpm_error *const error) {
    if (entries->out_sign == MMPM_SIGN_AUTO) {
        entries->out_sign = outputs.min < 0 ? MMPM_SIGN_SIGNED : MMPM_SIGN_UNSIGNED;
    }
    const mmpm_bounds range = entries_range(entries);
    if (outputs.min >= range.min && outputs.max <= range.max) {
        return MMPM_OK;
    }
    *misfit = outputs.min < range.min ? outputs.min : outputs.max;
    error_set(error, MMPM_ERROR_RANGE,
              "the output %" PRId64 " is outside the range %" PRId64 " to %" PRId64, *misfit,
              range.min, range.max);
    append_remedy(outputs, entries->out_sign, error);
    return MMPM_ERROR_RANGE;
}
