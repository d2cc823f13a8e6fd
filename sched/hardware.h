/* The machine as hwloc sees it, copied into plain data that any number of calls can share. */
#ifndef MMPM_SCHED_HARDWARE_H
#define MMPM_SCHED_HARDWARE_H

#include <mmpm/core.h>

/* A CPU is one hardware thread. Those of one core are siblings. */
typedef struct hardware_cpu {
    uint32_t number; /* the operating system's */
    uint32_t core;   /* equal for siblings */
    uint32_t l3;     /* equal for CPUs that share an L3 cache; 0 without one */
    int32_t node;    /* the nearest NUMA node: where nodes share CPUs, only one gets them */
    uint64_t node_bytes;
    uint64_t l2_bytes;
    uint64_t l3_bytes;
    uint64_t cache_bytes; /* its core's even share of both */
} hardware_cpu;

/* What CPUs can share. Each scope includes those before it. */
typedef enum scope { SCOPE_CPU, SCOPE_CORE, SCOPE_L3, SCOPE_NODE, SCOPE_MACHINE } scope;

/* The narrowest scope that holds both. An L3 that spans nodes counts as one for each. */
static inline scope hardware_scope(const hardware_cpu *const a, const hardware_cpu *const b) {
    if (a->node != b->node) {
        return SCOPE_MACHINE;
    }
    if (a->l3 != b->l3) {
        return SCOPE_NODE;
    }
    if (a->core != b->core) {
        return SCOPE_L3;
    }
    return a->number != b->number ? SCOPE_CORE : SCOPE_CPU;
}

typedef struct hardware {
    bool real; /* false under HWLOC_SYNTHETIC and the like, when CPU numbers mean nothing */
    uint32_t count;
    hardware_cpu cpus[]; /* those of one node, of one L3 and of one core are neighbours */
} hardware;

/* Release the result with free. */
mmpm_status hardware_load(hardware **machine, mmpm_error *error);

#endif
