#include "engine/bootstrap/sample_table.h"

#include "base/error.h"
#include "base/numbers.h"

#include <math.h>
#include <sodium.h>
#include <stdlib.h>

enum { BLOCK = 16, BLOCK_SHIFT = 5, STEPS = 16, NARROW_MODULUS = 32, SMOOTH_MODULUS = 256 };

static uint64_t sample_modulus(const mmpm_spec *const spec, const mmpm_stage wanted) {
    if (wanted < MMPM_STAGE_PRODUCTS_SMOOTH) {
        return spec->out_modulus;
    }
    return min_size(spec->out_modulus,
                    wanted == MMPM_STAGE_PRODUCTS_SMOOTH ? SMOOTH_MODULUS : NARROW_MODULUS);
}

/* Entry m, given a random word for it and the entry before. */
static int64_t sample_entry(const mmpm_spec *const spec, const mmpm_stage wanted, const uint64_t m,
                            const uint64_t random, const int64_t before) {
    const uint64_t modulus = sample_modulus(spec, wanted);
    if (wanted == MMPM_STAGE_PRODUCTS_SMOOTH) {
        const double from_middle = (double)m / (double)spec->modulus - 0.5;
        return lround((double)(modulus - 1) / (1 + exp(-16 * from_middle)));
    }
    const bool stays =
        (wanted == MMPM_STAGE_COARSE && m % BLOCK != BLOCK_SHIFT) ||
        (wanted == MMPM_STAGE_PRODUCTS_STEPPED && (random >> 32) % spec->modulus >= STEPS);
    return stays && m > 0 ? before : (int64_t)((uint32_t)random % modulus);
}

mmpm_status sample_table(const mmpm_spec *const spec, const mmpm_stage wanted,
                         mmpm_table **const table, mmpm_error *const error) {
    static const uint8_t seed[randombytes_SEEDBYTES] = {1};
    int64_t *const values = malloc(spec->modulus * sizeof *values);
    if (values == NULL) {
        return OUT_OF_MEMORY(error, "a table");
    }
    randombytes_buf_deterministic(values, spec->modulus * sizeof *values, seed);
    for (uint64_t m = 0; m < spec->modulus; m++) {
        values[m] = sample_entry(spec, wanted, m, (uint64_t)values[m], m > 0 ? values[m - 1] : 0);
    }
    const int64_t all = (int64_t)spec->modulus;
    const mmpm_bounds inputs = wanted == MMPM_STAGE_BOUNDED
                                   ? (mmpm_bounds){all / 2, all / 2 + (all - 1) / BLOCK}
                                   : (mmpm_bounds){0, all - 1};
    const mmpm_status status = table_create_bounded(values, inputs, sample_modulus(spec, wanted),
                                                    MMPM_SIGN_UNSIGNED, table, error);
    free(values);
    return status;
}

bool sample_takes(const mmpm_spec *const spec, const mmpm_stage wanted,
                  const table_route *const route) {
    switch (wanted) {
    case MMPM_STAGE_BOOTSTRAP:
        return true;
    case MMPM_STAGE_BOUNDED:
        return route->edges.gain > 1;
    case MMPM_STAGE_COARSE:
        return !route->products && !route_equal(route->passes.table, spec->route);
    default:
        return route->products;
    }
}
