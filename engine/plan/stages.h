/* The stages of a pass. Stage k is a rotation and, unless it is the last, a fold. */
#ifndef MMPM_ENGINE_PLAN_STAGES_H
#define MMPM_ENGINE_PLAN_STAGES_H

#include "base/numbers.h"
#include "engine/plan/params.h"

/* log2 beta: each fold stretches a position over beta = N / window of them. */
static inline uint32_t stage_stretch_log(const mmpm_spec *const spec, const mmpm_route route) {
    return route.folds > 0 ? log2_floor(spec->N) - log2_floor(route.window) : 0;
}

static inline size_t stage_rows(const mmpm_spec *const spec, const mmpm_route route,
                                const uint32_t stage) {
    const uint32_t halvings = stage * stage_stretch_log(spec, route);
    if (stage > 0 && (!route.apart || halvings >= log2_floor(route.rows))) {
        return 1;
    }
    return route.rows >> halvings;
}

/* They come first. */
static inline uint32_t stages_of_several_rows(const mmpm_spec *const spec, const mmpm_route route) {
    uint32_t count = 0;
    while (count <= route.folds && stage_rows(spec, route, count) > 1) {
        count++;
    }
    return count;
}

/* The modulus of a stage's amounts. Rows apart move by whole powers of x. */
static inline uint64_t stage_positions(const mmpm_spec *const spec, const mmpm_route route,
                                       const uint32_t stage) {
    return 2 * (uint64_t)spec->N * (stage == 0 && !route.apart ? route.rows : 1);
}

/* The coefficients that a stage's fold keeps. */
static inline size_t stage_leaves(const mmpm_spec *const spec, const mmpm_route route,
                                  const uint32_t stage) {
    return route.window * (route.apart ? stage_rows(spec, route, stage) : 1);
}

/* Whether the route's folds can bring its rows down to one, if they are apart. */
static inline bool stages_converge(const mmpm_spec *const spec, const mmpm_route route) {
    return !route.apart || (route.rows > 1 && (route.rows & (route.rows - 1)) == 0 &&
                            stage_rows(spec, route, route.folds) == 1);
}

/* A fold is a tree, whose lowest levels are subtrees that each draw on rows of their own. */
typedef struct fold_shape {
    size_t subtrees;
    size_t subtree_rows;
    size_t subtree_leaves;
    uint32_t shared_levels; /* of a one-row subtree, which work on parts and not on every node */
    size_t outputs;         /* rows */
    size_t output_leaves;
} fold_shape;

enum { MOST_SHARED_LEVELS = 3 };

static inline fold_shape fold_shape_of(const size_t degree, const size_t rows,
                                       const size_t leaves) {
    /* The subtrees are as many as divide both the rows and half the leaves, a power of two. */
    const uint32_t split = (uint32_t)__builtin_ctzll(rows | leaves / 2);
    const uint32_t shared = rows >> split == 1 ? log2_floor(leaves >> split) / 2 : 0;
    return (fold_shape){
        .subtrees = (size_t)1 << split,
        .subtree_rows = rows >> split,
        .subtree_leaves = leaves >> split,
        .shared_levels = (uint32_t)min_size(shared, MOST_SHARED_LEVELS),
        .outputs = divide_up(leaves, degree),
        .output_leaves = min_size(leaves, degree),
    };
}

static inline fold_shape stage_fold(const mmpm_spec *const spec, const mmpm_route route,
                                    const uint32_t stage) {
    return fold_shape_of(spec->N, stage_rows(spec, route, stage), stage_leaves(spec, route, stage));
}

#endif
