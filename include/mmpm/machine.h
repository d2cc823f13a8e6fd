/* Threads, teams and memory. A team is the threads of one NUMA node; a gang is the threads that
 * work on one tile of ciphertexts. */
#ifndef MMPM_MACHINE_H
#define MMPM_MACHINE_H

#include <mmpm/core.h>

typedef enum mmpm_schedule {
    MMPM_SCHEDULE_AUTO = 0,
    MMPM_SCHEDULE_ROWS = 1,  /* one gang of all threads */
    MMPM_SCHEDULE_BATCH = 2, /* a gang per thread */
    MMPM_SCHEDULE_HYBRID = 3 /* gangs of `gang` threads or a team each, wider at the end */
} mmpm_schedule;

typedef struct mmpm_topology mmpm_topology;

typedef struct mmpm_team {
    size_t size;
    int32_t node; /* the operating system's number for the NUMA node */
    uint32_t threads;
    /* One for each thread; lives as long as the topology. Every core has one before any has two.
     * Threads stay on these when there is one for every allowed CPU, and otherwise move within
     * their core, L3 cache or node. */
    const uint32_t *cpus;
    uint64_t memory_bytes;
    uint64_t l2_bytes; /* of one core; 0 if unknown */
    uint64_t l3_bytes;
    bool bound; /* in a trial, all its threads were really pinned to their CPUs or node */
} mmpm_team;

/* The teams that `threads` threads would form; 0 asks for the default number. */
MMPM_API mmpm_status mmpm_topology_create(uint32_t threads, mmpm_topology **topology,
                                          mmpm_error *error);
MMPM_API uint32_t mmpm_topology_teams(const mmpm_topology *topology);
MMPM_API mmpm_status mmpm_topology_team(const mmpm_topology *topology, uint32_t index,
                                        mmpm_team *team, mmpm_error *error);
MMPM_API void mmpm_topology_free(mmpm_topology *topology);

/* Bytes that this process could still allocate and use, under the cgroup's and its own limits. */
MMPM_API uint64_t mmpm_memory_available(void);

#endif
