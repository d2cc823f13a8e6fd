/* The cost model, in transforms of degree 2048. Its constants are fixed, so that a request
 * gives the same plan on every machine. */
#ifndef MMPM_ENGINE_PLAN_COST_H
#define MMPM_ENGINE_PLAN_COST_H

#include "engine/plan/stages.h"

/* Into how many branches a gang cuts each subtree of a fold. */
static inline size_t fold_branches(const fold_shape shape, const size_t threads) {
    const size_t most = max_size(threads / shape.subtrees, 1);
    return min_size((size_t)1 << log2_floor(most), shape.subtree_leaves >> shape.shared_levels);
}

/* How many of a gang's threads make the bundles for rows apart: those that have no row, if they are
 * enough to keep up with the others, and otherwise all. */
static inline size_t bundle_makers(const size_t rows, const size_t threads) {
    enum { ENOUGH = 8 };
    return threads >= rows + ENOUGH ? threads - rows : threads;
}

/* Of one step on all of `rows` rows, in cache. */
double cost_step(const mmpm_spec *spec, double rows, bool apart);

/* Of one row through a whole rotation. */
double cost_rotation(const mmpm_spec *spec);

/* Of a stage of a pass, without its fold. */
double cost_stage_rotation(const mmpm_spec *spec, mmpm_route route, uint32_t stage);

/* Of switching one mask. */
double cost_switch(const mmpm_spec *spec, switch_kind kind);

/* Of a pass, key switches included; nothing for a route of no rows. */
double cost_pass(const mmpm_spec *spec, mmpm_route route);

/* The part of it in stages of one row. */
double cost_serial(const mmpm_spec *spec, mmpm_route route);

/* The most threads that can divide a step on one row. */
uint32_t cost_row_ways(const mmpm_spec *spec);

/* The part of cost_serial that no number of threads shortens. */
double cost_undivided(const mmpm_spec *spec, mmpm_route route);

/* Whether a gang is quicker to take `inputs` of `rows` rows apart together, one after another, than
 * to give each to a thread. */
bool cost_gang_pays(const mmpm_spec *spec, size_t inputs, size_t rows, size_t threads);

typedef struct gang_cost {
    double work; /* of the busiest thread */
    double barriers;
} gang_cost;

/* Of a pass on one input alone, which shares its reading of the keys with no other. */
gang_cost cost_gang(const mmpm_spec *spec, mmpm_route route, size_t threads);

#endif
