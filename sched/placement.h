/* Where threads go: a place for each, grouped into one team per NUMA node. */
#ifndef MMPM_SCHED_PLACEMENT_H
#define MMPM_SCHED_PLACEMENT_H

#include "sched/affinity.h"
#include "sched/hardware.h"

typedef enum pin {
    PIN_NONE, /* anywhere that the caller may run */
    PIN_NODE,
    PIN_CPU
} pin;

typedef struct thread_place {
    const hardware_cpu *cpu; /* unless pinned to it, only an example from the right node */
    uint32_t thread;         /* OpenMP's number for the thread in this place */
    uint32_t team;
    pin pin;
} thread_place;

typedef struct thread_range {
    uint32_t first; /* an index into `places` */
    uint32_t threads;
} thread_range;

typedef struct placement {
    const hardware *machine;
    allowance allowed;
    uint32_t threads;
    uint32_t team_count;
    thread_place *places; /* team by team */
    thread_range *teams;
} placement;

/* Resolves the number of threads and arranges that many. `machine` must outlive the placement. */
mmpm_status placement_create(const hardware *machine, uint32_t asked, placement *plan,
                             mmpm_error *error);
void placement_free(placement *plan);

/* Spreads `threads`, no more than at creation, over the nodes in proportion to their CPUs. */
void placement_arrange(placement *plan, uint32_t threads);

/* For threads that are already placed: each notes where it is, and then one forms the teams. */
void placement_observe(placement *plan, uint32_t thread);
void placement_regroup(placement *plan, uint32_t threads);

/* The allowed CPUs of one node; empty on a made-up machine. */
cpu_mask placement_node_mask(const placement *plan, int32_t node);

#endif
