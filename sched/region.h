/* One flat OpenMP region of placed threads, which get their affinity back afterwards. */
#ifndef MMPM_SCHED_REGION_H
#define MMPM_SCHED_REGION_H

#include "sched/placement.h"

/* Calls `body` on at most `threads` threads, numbered from 0, wherever they are. Every region of
 * the library is opened here, so that it also works in a forked child. */
mmpm_status region_open(uint32_t threads, void (*body)(void *context, uint32_t thread),
                        void *context, mmpm_error *error);

typedef struct region {
    /* On one thread, once those that really started are placed. May be NULL. */
    mmpm_status (*prepare)(void *context, const placement *plan, mmpm_error *error);
    /* On every thread, in its place, unless `prepare` failed. */
    void (*work)(void *context, const placement *plan, uint32_t place_index);
    void *context;
} region;

/* A single thread is the caller's own: it is not pinned, and no region is opened. */
mmpm_status region_run(const region *task, placement *plan, mmpm_error *error);

#endif
