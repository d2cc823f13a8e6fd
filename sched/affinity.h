/* Which CPUs the calling thread may use, and how many threads that makes. Nothing here needs the
 * topology, so all of it is cheap. */
#ifndef MMPM_SCHED_AFFINITY_H
#define MMPM_SCHED_AFFINITY_H

#include <mmpm/core.h>

enum { MOST_THREADS = 1024, MOST_CPUS = 8192 };

/* The kernel's layout, at the size of its largest configuration. */
typedef struct cpu_mask {
    unsigned long words[MOST_CPUS / (8 * sizeof(unsigned long))];
} cpu_mask;

void mask_add(cpu_mask *mask, uint32_t cpu);
bool mask_has(const cpu_mask *mask, uint32_t cpu);
uint32_t mask_count(const cpu_mask *mask);
bool mask_within(const cpu_mask *inner, const cpu_mask *outer);

/* The calling thread's affinity; empty if the system will not tell. */
cpu_mask affinity_get(void);

/* Does nothing for an empty mask, or if the system refuses. */
void affinity_set(const cpu_mask *mask);

typedef enum binder {
    BINDER_MMPM,
    BINDER_OPENMP, /* OMP_PROC_BIND or OMP_PLACES has the runtime pin its threads */
    BINDER_NOBODY  /* OMP_PROC_BIND=false */
} binder;

typedef struct allowance {
    cpu_mask cpus;
    uint32_t capacity; /* threads that can run at once: the CPUs, or the quota if that is less */
    binder binder;
} allowance;

allowance allowance_get(void);

/* How many threads to start when `asked` are wanted; 0 asks for OMP_NUM_THREADS, or else for
 * `otherwise`. The runtime may still give fewer. */
mmpm_status threads_resolve(uint32_t asked, uint32_t otherwise, uint32_t *threads,
                            mmpm_error *error);

/* The default on real hardware. */
uint32_t threads_default(const allowance *allowed);

#endif
