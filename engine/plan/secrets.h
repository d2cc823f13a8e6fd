/* The inner half of the search: for given ring keys and a route's shape, the lengths of the secrets
 * and the switches between them. */
#ifndef MMPM_ENGINE_PLAN_SECRETS_H
#define MMPM_ENGINE_PLAN_SECRETS_H

#include "engine/plan/candidate.h"
#include "engine/plan/switches.h"

typedef struct search {
    mmpm_plan_options request;
    plan_goal goal;
    final_limits limits;
    uint32_t n_step;
    final_switch finals[FINAL_SWITCHES]; /* for plans with a short secret, cheapest first */
    size_t final_count;
    short_switches shorts[LAST_N / N_STEP + 1]; /* by short_n / N_STEP, once they are needed */
    double ideal_log2_sigma;                    /* for ideal_cost */
    double cost;                                /* that a plan must beat to replace `best` */
    mmpm_spec best;
} search;

/* `spec` carries the request. False if not even a final switch is quiet enough. */
bool secrets_start(const mmpm_plan_options *request, mmpm_spec spec, search *state);

/* Replaces the best plan with any cheaper one that has the spec's ring keys and shape. */
void secrets_try(search *state, mmpm_spec spec);

#endif
