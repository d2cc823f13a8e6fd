#include "engine/plan/cost.h"

#include "base/numbers.h"
#include "engine/kernels/kernel.h"

#include <math.h>

/* Fitted to the AVX-512 kernel in a batch, where more keys also mean more waiting for memory. A
 * transform counts 1, with its share of decomposing or adding. */
static const double MULTIPLY = 0.14;     /* one digit by one key row, in a step with one key */
static const double OWN_MULTIPLY = 0.36; /* with several on one row, for each key but the first */
static const double MIX_MULTIPLY = 0.45; /* for each key, on rows that mix */
static const double BUNDLE = 0.33;       /* one key row into a bundle */
static const double PERMUTE = 2.2;       /* a fold's work around each key switch */
static const double LEAF = 0.4;          /* and for each leaf */

/* A byte of a key-switching key, in a tile. Larger digits are zero or equal less often, up to a
 * point. */
static const double SWITCH_BYTE = 0.31e-5;
static const double SWITCH_BYTE_PER_BIT = 0.16e-5;
enum { DISTINCT_DIGIT_BITS = 8 };

/* Past this many rows the accumulator leaves the caches. Most steps read and write each row once;
 * one that mixes rows by several bits also moves the digits' spectra once for each key. */
enum { MOST_CACHED_ROWS = 32 };
static const double SPILLED = 1.1;
static const double SPILLED_SPECTRA = 1.55;

/* In a gang. Threads that share a row each repeat this part of its transforms. A byte from main
 * memory costs one core this much, and one that another core has just written EXCHANGE times that.
 */
static const double REPEATED = 0.35;
static const double MEMORY_BYTE = 4.7e-5;
static const double EXCHANGE = 1.7;

static double ring_scale(const mmpm_spec *const spec) {
    return spec->N * (double)log2_floor(spec->N) / (2048.0 * 11);
}

double cost_step(const mmpm_spec *const spec, const double rows, const bool apart) {
    const uint32_t keys = params_step_keys(spec);
    const double digits = params_digits(spec);
    const double several = rows > 1 ? keys * MIX_MULTIPLY : (keys - 1) * OWN_MULTIPLY;
    const double multiply = keys == 1 || apart ? MULTIPLY : several;
    const double bundle = keys > 1 && apart ? keys * digits * BUNDLE : 0;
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

static double cost_merge(const mmpm_spec *const spec) {
    const double digits = spec->fold_gadget.levels;
    return ring_scale(spec) * (digits + 2 + digits * MULTIPLY + PERMUTE);
}

/* The time on a gang, which makes the nodes of each level in rounds. */
static inline double cost_fold(const mmpm_spec *const spec, const fold_shape shape,
                               const size_t threads) {
    const size_t branches = fold_branches(shape, threads);
    const size_t rounds = divide_up(shape.subtrees * branches, threads);
    const size_t leaves = shape.subtree_leaves / branches;
    size_t merges =
        rounds * (((size_t)1 << shape.shared_levels) + (leaves >> shape.shared_levels) - 2);
    for (size_t half = shape.subtrees * branches / 2; half >= shape.outputs; half /= 2) {
        merges += divide_up(half, threads);
    }
    merges += log2_floor(spec->N / shape.output_leaves);
    return (double)merges * cost_merge(spec) + ring_scale(spec) * (double)(rounds * leaves) * LEAF;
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
           (stage < route.folds ? cost_fold(spec, stage_fold(spec, route, stage), 1) : 0);
}

double cost_serial(const mmpm_spec *const spec, const mmpm_route route) {
    double cost = 0;
    for (uint32_t stage = 0; stage <= route.folds && route.rows > 0; stage++) {
        cost += stage_rows(spec, route, stage) == 1 ? cost_stage(spec, route, stage) : 0;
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

uint32_t cost_row_ways(const mmpm_spec *const spec) {
    return params_step_keys(spec) > 1 ? BLOCKS : 1;
}

/* Of a step, the passes that every thread of a row repeats. */
static double cost_repeated(const mmpm_spec *const spec) {
    return cost_row_ways(spec) > 1 ? ring_scale(spec) * REPEATED * (params_digits(spec) + 2)
                                   : cost_step(spec, 1, false);
}

double cost_undivided(const mmpm_spec *const spec, const mmpm_route route) {
    double cost = 0;
    for (uint32_t stage = 0; stage <= route.folds && route.rows > 0; stage++) {
        if (stage_rows(spec, route, stage) == 1) {
            cost +=
                params_steps(spec) * cost_repeated(spec) +
                (stage < route.folds ? cost_fold(spec, stage_fold(spec, route, stage), BLOCKS) : 0);
        }
    }
    return fmin(cost, cost_serial(spec, route));
}

/* The largest share of a step's blocks that one of these threads gets. */
static double block_share(const size_t threads) {
    return (double)divide_up(BLOCKS, threads) / BLOCKS;
}

static double cost_reading(const double bytes) { return bytes * MEMORY_BYTE; }

/* A step of a lone input, whose keys come from main memory. Reading them overlaps the arithmetic.
 */
static double gang_step(const mmpm_spec *const spec, const double rows, const bool apart,
                        const size_t threads) {
    const double row_bytes = 2.0 * spec->N * sizeof(double);
    const double bundle_bytes = params_digits(spec) * row_bytes;
    const double keys = cost_reading(params_step_keys(spec) * bundle_bytes);
    const double own_rows = fmax(rows / (double)threads, 1);
    if (!apart || cost_row_ways(spec) == 1) {
        const double work = cost_step(spec, rows, false) / rows * own_rows;
        return fmax(work, keys) +
               (threads > 1 && !apart ? EXCHANGE * own_rows * cost_reading(row_bytes) : 0);
    }
    if (rows == 1) {
        const double share = block_share(threads);
        const double divided = fmax(cost_step(spec, 1, false) - cost_repeated(spec), keys);
        return cost_repeated(spec) + share * divided +
               (1 - share) * EXCHANGE * cost_reading(row_bytes);
    }
    const size_t makers = bundle_makers((size_t)rows, threads);
    const double share = block_share(makers);
    const double bundle = cost_step(spec, 0, true);
    const double products = cost_step(spec, ceil(own_rows), true) - bundle;
    /* A thread fetches one thing during a product: its keys, or else the others' bundle. */
    if (makers < threads) {
        return fmax(share * keys, fmax(products, EXCHANGE * cost_reading(bundle_bytes)));
    }
    return fmax(products, share * keys) + share * bundle + (1 - share) * cost_reading(bundle_bytes);
}

bool cost_gang_pays(const mmpm_spec *const spec, const size_t inputs, const size_t rows,
                    const size_t threads) {
    return (double)inputs * gang_step(spec, (double)rows, true, threads) <
           gang_step(spec, (double)rows, true, 1);
}

static double gang_switch(const mmpm_spec *const spec, const switch_kind kind, const size_t inputs,
                          const size_t threads) {
    const switch_shape shape = params_switch(spec, kind);
    const double share =
        (double)divide_up(switch_strips(shape), threads) / (double)switch_strips(shape);
    return share * fmax((double)inputs * cost_switch(spec, kind),
                        cost_reading((double)switch_bytes(shape)));
}

gang_cost cost_gang(const mmpm_spec *const spec, const mmpm_route route, const size_t threads) {
    gang_cost cost = {0};
    if (route.rows == 0) {
        return cost;
    }
    cost.work = gang_switch(spec, SHORT_SWITCH, route.folds + 1, threads) +
                gang_switch(spec, FINAL_SWITCH, 1, threads);
    for (uint32_t stage = 0; stage <= route.folds; stage++) {
        const size_t rows = stage_rows(spec, route, stage);
        const bool apart = route.apart || rows == 1;
        const double live = route.folds > 0 ? (double)rows : pruned_rows(spec, rows);
        cost.work +=
            params_steps(spec) * gang_step(spec, live, apart, threads) +
            (stage < route.folds ? cost_fold(spec, stage_fold(spec, route, stage), threads) : 0);
        /* Rows that mix meet once in a step, and several keys need another meeting. */
        cost.barriers +=
            threads > 1 ? params_steps(spec) * (double)(!apart + (params_step_keys(spec) > 1)) : 0;
    }
    return cost;
}
