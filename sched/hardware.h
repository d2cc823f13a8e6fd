/* The machine as hwloc sees it, copied into plain data that any number of calls can share. */
#ifndef MMPM_SCHED_HARDWARE_H
#define MMPM_SCHED_HARDWARE_H

#include <mmpm/core.h>

typedef struct hardware_cpu {
    uint32_t number; /* the operating system's */
    int32_t node;    /* the nearest NUMA node: where nodes share CPUs, only one gets them */
    uint64_t node_bytes;
    uint64_t l2_bytes;
    uint64_t l3_bytes;
    uint64_t cache_bytes; /* this CPU's even share of both */
} hardware_cpu;

typedef struct hardware {
    bool real; /* false under HWLOC_SYNTHETIC and the like, when CPU numbers mean nothing */
    uint32_t count;
    hardware_cpu cpus[]; /* node by node; within a node, neighbours share caches */
} hardware;

/* Release the result with free. */
mmpm_status hardware_load(hardware **machine, mmpm_error *error);

#endif
