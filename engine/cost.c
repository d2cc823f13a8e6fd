#include "engine/cost.h"

#include "engine/support.h"

#include <math.h>

/* Fitted to `mmpm bench`. A transform counts 1, with its share of decomposing or adding. */
static const double MULTIPLY = 0.22;      /* one digit by one key row, in a step with one key */
static const double TURN_MULTIPLY = 0.36; /* the same in a step with several keys */
static const double PERMUTE = 1.3;        /* a fold's work around each key switch */
static const double LEAF = 0.5;           /* and for each leaf */
static const double SWITCH_BYTE = 1.5e-5; /* a byte of the key-switching key, in a tile */

/* Past this many rows the accumulator leaves the caches. Most steps read and write each
 * row once; an unrolled one also moves the digits' spectra five times. */
enum { MOST_CACHED_ROWS = 32 };
static const double SPILLED = 1.1;
static const double SPILLED_SPECTRA = 1.55;

static double ring_scale(const mmpm_spec *const spec) {
    return spec->N * (double)log2_floor(spec->N) / (2048.0 * 11);
}

double cost_row_step(const mmpm_spec *const spec) {
    const uint32_t keys = params_step_keys(spec);
    const double digits = params_digits(spec);
    const double multiply = keys == 1 ? MULTIPLY : keys * TURN_MULTIPLY;
    return ring_scale(spec) * (digits + 2 + digits * multiply);
}

double cost_rotation(const mmpm_spec *const spec) {
    return params_steps(spec) * cost_row_step(spec);
}

static double cost_fold(const mmpm_spec *const spec, const uint32_t window, const uint32_t rows) {
    const double digits = spec->fold_gadget.levels;
    const uint32_t shared = rows == 1 ? fold_shared_levels(window) : 0;
    const double switches = (1U << shared) + (window >> shared) - 2 + log2_floor(spec->N / window);
    return ring_scale(spec) *
           (switches * (digits + 2 + digits * MULTIPLY + PERMUTE) + window * LEAF);
}

double cost_key_switch(const mmpm_spec *const spec) {
    return SWITCH_BYTE * (double)params_switch_bytes(spec);
}

/* The mean number of rows that a step of the first rotation works on. Without folds, a step whose
 * amounts are all multiples of 2^k needs only the rows that are. */
static double mean_rows(const mmpm_spec *const spec, const mmpm_route route) {
    if (route.folds > 0) {
        return route.rows;
    }
    const double even = spec->unrolled ? 1.0 / 4 : 1.0 / 2;
    double mean = 0;
    double share = 1;
    uint32_t rows = route.rows;
    for (; rows % 2 == 0; rows /= 2) {
        mean += share * (1 - even) * rows;
        share *= even;
    }
    return mean + share * rows;
}

static double cost_refining(const mmpm_spec *const spec, const mmpm_route route) {
    if (route.folds == 0) {
        return 0;
    }
    /* One amount in beta is zero, and a step whose amounts are all zero is skipped. */
    const double zero = (double)route.window / spec->N;
    const double taken = 1 - (spec->unrolled ? zero * zero : zero);
    return cost_fold(spec, route.window, route.rows) +
           (route.folds - 1) * cost_fold(spec, route.window, 1) +
           route.folds * taken * cost_rotation(spec);
}

double cost_serial(const mmpm_spec *const spec, const mmpm_route route) {
    return cost_refining(spec, route) + (route.rows == 1 ? cost_rotation(spec) : 0);
}

double cost_pass(const mmpm_spec *const spec, const mmpm_route route) {
    if (route.rows == 0) {
        return 0;
    }
    const double spilled = spec->unrolled ? SPILLED_SPECTRA : SPILLED;
    return (route.rows > MOST_CACHED_ROWS ? spilled : 1) * mean_rows(spec, route) *
               cost_rotation(spec) +
           cost_refining(spec, route) + cost_key_switch(spec);
}
