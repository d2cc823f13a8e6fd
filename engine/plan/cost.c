#include "engine/plan/cost.h"

#include "base/numbers.h"
#include "engine/plan/stages.h"

#include <math.h>

/* Fitted to the AVX-512 kernel. A transform counts 1, with its share of decomposing or adding. */
static const double MULTIPLY = 0.14;     /* one digit by one key row, in a step with one key */
static const double OWN_MULTIPLY = 0.23; /* the same with several keys, on one row */
static const double MIX_MULTIPLY = 0.45; /* and on rows that mix */
static const double BUNDLE = 0.33;       /* one key row into a bundle */
static const double PERMUTE = 2.2;       /* a fold's work around each key switch */
static const double LEAF = 0.4;          /* and for each leaf */

/* A byte of a key-switching key, in a tile. Larger digits are zero or equal less often, up to a
 * point. */
static const double SWITCH_BYTE = 0.25e-5;
static const double SWITCH_BYTE_PER_BIT = 0.125e-5;
enum { DISTINCT_DIGIT_BITS = 8 };

/* Past this many rows the accumulator leaves the caches. Most steps read and write each row once;
 * one that mixes rows by several bits also moves the digits' spectra once for each key. */
enum { MOST_CACHED_ROWS = 32 };
static const double SPILLED = 1.1;
static const double SPILLED_SPECTRA = 1.55;

static double ring_scale(const mmpm_spec *const spec) {
    return spec->N * (double)log2_floor(spec->N) / (2048.0 * 11);
}

double cost_step(const mmpm_spec *const spec, const double rows, const bool apart) {
    const uint32_t keys = params_step_keys(spec);
    const double digits = params_digits(spec);
    const double each_key = rows > 1 ? MIX_MULTIPLY : OWN_MULTIPLY;
    const bool bundled = apart && rows != 1;
    const double multiply = keys == 1 || bundled ? MULTIPLY : keys * each_key;
    const double bundle = keys > 1 && bundled ? keys * digits * BUNDLE : 0;
    return ring_scale(spec) * (rows * (digits + 2 + digits * multiply) + bundle);
}

double cost_rotation(const mmpm_spec *const spec) {
    return params_steps(spec) * cost_step(spec, 1, false);
}

double cost_switch(const mmpm_spec *const spec, const switch_kind kind) {
    const switch_shape shape = params_switch(spec, kind);
    const double bits = (double)min_size(shape.gadget.base_log, DISTINCT_DIGIT_BITS);
    return (SWITCH_BYTE + SWITCH_BYTE_PER_BIT * bits) * (double)switch_bytes(shape);
}

static double cost_fold(const mmpm_spec *const spec, const fold_shape shape) {
    const double digits = spec->fold_gadget.levels;
    const size_t nodes =
        ((size_t)1 << shape.shared_levels) + (shape.subtree_leaves >> shape.shared_levels);
    const size_t switches =
        shape.subtrees * (nodes - 1) - shape.outputs + log2_floor(spec->N / shape.output_leaves);
    return ring_scale(spec) * ((double)switches * (digits + 2 + digits * MULTIPLY + PERMUTE) +
                               (double)(shape.subtrees * shape.subtree_leaves) * LEAF);
}

/* The mean number of rows that a step of a pass without folds works on. A step whose amounts are
 * all multiples of 2^k needs only the rows that are. */
static double pruned_rows(const mmpm_spec *const spec, size_t rows) {
    const double even = 1.0 / (1U << spec->step_bits);
    double mean = 0;
    double share = 1;
    for (; rows % 2 == 0; rows /= 2) {
        mean += share * (1 - even) * (double)rows;
        share *= even;
    }
    return mean + share * (double)rows;
}

double cost_stage_rotation(const mmpm_spec *const spec, const mmpm_route route,
                           const uint32_t stage) {
    const size_t rows = stage_rows(spec, route, stage);
    const bool apart = route.apart && rows > 1;
    const double spilled = spec->step_bits > 1 && !apart ? SPILLED_SPECTRA : SPILLED;
    const double live = route.folds > 0 ? (double)rows : pruned_rows(spec, rows);
    /* Without a short switch, one refining amount in beta is zero, and a step of zeros is skipped.
     */
    const double skipped = stage > 0 && spec->short_n == 0
                               ? ldexp(1, -(int)(spec->step_bits * stage_stretch_log(spec, route)))
                               : 0;
    return (rows > MOST_CACHED_ROWS ? spilled : 1) * (1 - skipped) * params_steps(spec) *
           cost_step(spec, live, apart);
}

static double cost_stage(const mmpm_spec *const spec, const mmpm_route route,
                         const uint32_t stage) {
    return cost_stage_rotation(spec, route, stage) +
           (stage < route.folds ? cost_fold(spec, stage_fold(spec, route, stage)) : 0);
}

double cost_serial(const mmpm_spec *const spec, const mmpm_route route) {
    double cost = 0;
    for (uint32_t stage = 0; stage <= route.folds && route.rows > 0; stage++) {
        /* Each thread makes its own bundles. */
        cost += stage_rows(spec, route, stage) == 1
                    ? cost_stage(spec, route, stage)
                    : params_steps(spec) * cost_step(spec, 0, route.apart);
    }
    return cost;
}

double cost_pass(const mmpm_spec *const spec, const mmpm_route route) {
    if (route.rows == 0) {
        return 0;
    }
    double cost =
        (route.folds + 1) * cost_switch(spec, SHORT_SWITCH) + cost_switch(spec, FINAL_SWITCH);
    for (uint32_t stage = 0; stage <= route.folds; stage++) {
        cost += cost_stage(spec, route, stage);
    }
    return cost;
}
