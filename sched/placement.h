/* Where threads go: a place for each, grouped into one team per NUMA node. */
#ifndef MMPM_SCHED_PLACEMENT_H
#define MMPM_SCHED_PLACEMENT_H

#include "sched/affinity.h"
#include "sched/hardware.h"

typedef struct thread_place {
    const hardware_cpu *cpu;
    scope pin;       /* the thread may run on any allowed CPU in this scope of that one */
    uint32_t thread; /* OpenMP's number for the thread in this place */
    uint32_t team;
    bool sibling; /* an earlier place has another CPU of the same core */
} thread_place;

typedef struct thread_range {
    uint32_t first; /* an index into `places` */
    uint32_t threads;
} thread_range;

typedef struct placement {
    const hardware *machine;
    allowance allowed;
    uint32_t threads;
    uint32_t siblings; /* places that are */
    uint32_t team_count;
    thread_place *places; /* in the order of the machine's CPUs, and so team by team */
    thread_range *teams;
} placement;

/* Resolves the number of threads and arranges that many. `machine` must outlive the placement. */
mmpm_status placement_create(const hardware *machine, uint32_t asked, placement *plan,
                             mmpm_error *error);
void placement_free(placement *plan);

/* Spreads `threads`, no more than at creation, evenly over the cores. Every core gets a
 * thread before any gets a second. */
void placement_arrange(placement *plan, uint32_t threads);

/* For threads that are already placed: each notes where it is, and then one forms the teams. */
void placement_observe(placement *plan, uint32_t thread);
void placement_regroup(placement *plan, uint32_t threads);

/* The allowed CPUs in a scope of `cpu`; empty on a made-up machine. */
cpu_mask placement_mask(const placement *plan, const hardware_cpu *cpu, scope within);

/* Whether the one at `index` is among `chosen` that are spread evenly over `all`. */
static inline bool spread_includes(const size_t index, const size_t chosen, const size_t all) {
    return index * chosen % all < chosen;
}

#endif
