/* Where threads go: a seat for each, grouped into one team per NUMA node. */
#ifndef MMPM_SCHED_SEATING_H
#define MMPM_SCHED_SEATING_H

#include "sched/affinity.h"
#include "sched/hardware.h"

typedef enum pin {
    PIN_NONE, /* anywhere that the caller may run */
    PIN_NODE,
    PIN_CPU
} pin;

typedef struct seat {
    const hardware_cpu *cpu; /* unless pinned to it, only an example from the right node */
    uint32_t thread;         /* OpenMP's number for whoever sits here */
    uint32_t team;
    pin pin;
} seat;

typedef struct seat_range {
    uint32_t first; /* seat */
    uint32_t threads;
} seat_range;

typedef struct seating {
    const hardware *machine;
    allowance allowed;
    uint32_t threads;
    uint32_t team_count;
    seat *seats; /* team by team */
    seat_range *teams;
} seating;

/* Resolves the number of threads and arranges that many. `machine` must outlive the seating. */
mmpm_status seating_create(const hardware *machine, uint32_t asked, seating *plan,
                           mmpm_error *error);
void seating_free(seating *plan);

/* Spreads `threads`, no more than at creation, over the nodes in proportion to their CPUs. */
void seating_arrange(seating *plan, uint32_t threads);

/* For threads that are already placed: each notes where it is, and then one forms the teams. */
void seating_observe(seating *plan, uint32_t thread);
void seating_regroup(seating *plan, uint32_t threads);

/* The allowed CPUs of one node; empty on a made-up machine. */
cpu_mask seating_node_mask(const seating *plan, int32_t node);

#endif
