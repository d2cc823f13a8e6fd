/* The hardware, and the teams that a trial run formed on it. */
#ifndef MMPM_SCHED_TOPOLOGY_H
#define MMPM_SCHED_TOPOLOGY_H

#include "sched/affinity.h"
#include "sched/placement.h"

#include <mmpm/machine.h>

struct mmpm_topology {
    hardware *machine;
    placement plan;
    uint32_t cpus[MOST_THREADS]; /* by place */
    bool bound[MOST_THREADS];
};

#endif
