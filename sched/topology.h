/* The hardware, and the teams that a trial run formed on it. */
#ifndef MMPM_SCHED_TOPOLOGY_H
#define MMPM_SCHED_TOPOLOGY_H

#include "sched/affinity.h"
#include "sched/seating.h"

#include <mmpm/machine.h>

struct mmpm_topology {
    hardware *machine;
    seating plan;
    uint32_t cpus[MOST_THREADS]; /* by seat */
    bool bound[MOST_THREADS];
};

#endif
