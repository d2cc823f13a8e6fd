/* One candidate of the search: its routes, its cost, and bounds that rule it out early. */
#ifndef MMPM_ENGINE_PLAN_CANDIDATE_H
#define MMPM_ENGINE_PLAN_CANDIDATE_H

#include "engine/plan/params.h"

/* What every candidate for one request must meet. */
typedef struct plan_goal {
    uint32_t rows;     /* forced, or 0 */
    double budget;     /* the failure probability allowed */
    double deviations; /* the margin at which one normal tail uses it all */
    double most_noise; /* no output may have a larger variance */
    /* If not 0, tables have the narrow output modulus and may go by products, and the pass of a
     * random one may take this much work. */
    double most_random;
    bool one_row; /* candidate_allows_one_row must hold */
} plan_goal;

/* `spec` carries the request. */
plan_goal candidate_goal(const mmpm_spec *spec, uint32_t rows);

/* The fewest bits that the words of an input can have, if it is within the plan. */
uint32_t candidate_word_bits(const mmpm_spec *spec);

/* A candidate's cost is its work times this, which stands for the size of keys and ciphertexts. */
double candidate_weight(const mmpm_spec *spec);

/* Completes the spec's routes, of which only the table's shape is set, and returns its cost.
 * Infinite if the routes cannot meet the goal or cannot cost less than `bound`. */
double candidate_complete(const plan_goal *goal, double bound, mmpm_spec *spec);

/* False if the spec's rotations alone are too noisy or cost `bound`, at the least dimension and
 * with its route's folds or more. */
bool candidate_may_beat(const plan_goal *goal, const mmpm_spec *spec, double bound);

/* Whether coarse tables, such as thresholds, may take one row under a complete spec. Its folds are
 * a little noisier than those of many, and the output must still leave room for the norm. */
bool candidate_allows_one_row(const mmpm_spec *spec);

/* The variance of the short switch above which no route of the spec's shape can meet the goal. */
double candidate_short_room(const plan_goal *goal, const mmpm_spec *spec);

#endif
