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

/* The part of it that the threads of a gang cannot divide. */
double cost_serial(const mmpm_spec *spec, mmpm_route route);

#endif
