/* One flat OpenMP region of seated threads, which get their affinity back afterwards. */
#ifndef MMPM_SCHED_REGION_H
#define MMPM_SCHED_REGION_H

#include "sched/seating.h"

typedef struct region {
    /* On the caller's thread, once the seating has the threads that really started. May be NULL. */
    mmpm_status (*prepare)(void *context, const seating *plan, mmpm_error *error);
    /* On every thread, in its seat, unless `prepare` failed. */
    void (*work)(void *context, const seating *plan, uint32_t seat_index);
    void *context;
} region;

/* A single thread is the caller's own: it is not pinned, and no region is opened. */
mmpm_status region_run(const region *task, seating *plan, mmpm_error *error);

#endif
