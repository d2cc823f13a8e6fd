/* The outer scheduler's decisions, as pure functions: how wide the gangs are, when they widen, and
 * how large the tiles are. */
#ifndef MMPM_SCHED_POLICY_H
#define MMPM_SCHED_POLICY_H

#include "sched/layout.h"
#include "sched/sched.h"

enum { MOST_PHASES = 3 };

/* A run of items that the gangs of one layout share out. */
typedef struct phase {
    layout cut;
    size_t items;
} phase;

/* A phase takes the items that would not fill a round of the one before, and has fewer gangs. */
typedef struct phase_list {
    uint32_t count;
    phase phases[MOST_PHASES];
} phase_list;

/* The list of phases that the model expects to finish first among those whose gangs fit in `memory`
 * bytes; if none fits, the smallest. */
phase_list phases_choose(const sched_job *job, const mmpm_run_options *options,
                         const placement *plan, uint64_t memory);

/* The size of each gang's next tile, when `left` items remain for `gangs` of them. */
size_t tile_size(const sched_job *job, uint32_t width, uint32_t gangs, size_t left);

#endif
