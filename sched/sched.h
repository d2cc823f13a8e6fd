/* sched/ decides which thread does what. It may use base/ alone.
 *
 * The scheduler: runs tiles of independent items on gangs of pinned threads. It knows no
 * cryptography. With one thread, work runs on the caller's, outside any parallel region. */
#ifndef MMPM_SCHED_SCHED_H
#define MMPM_SCHED_SCHED_H

#include "base/gang.h"
#include "base/numbers.h"

#include <mmpm/bootstrap.h>

typedef struct sched_job {
    size_t count;             /* items */
    uint32_t tile;            /* the most items that one call of `run` takes, unless */
    uint32_t tile_per_thread; /* this many for each thread of the gang are more */
    uint32_t rows;            /* how many ways a step of one item divides, outside one-row stages */
    uint32_t row_ways;        /* and how many ways in them; 0 counts as 1 */
    size_t item_bytes;        /* the memory that one item walks through in each step */
    double serial_share;      /* of an item's work, the part in one-row stages */
    double undivided_share;   /* likewise, the part of those that stays on one thread */
    size_t scratch_bytes;     /* per thread */
    size_t (*shared_bytes)(const void *context, uint32_t width); /* per gang; may be NULL */
    /* Called by every thread of a gang. The gang meets before and after it. */
    void (*run)(void *context, const gang_view *gang, size_t first, size_t count);
    void *context;
    /* Optional. It saves reading the hardware again, which takes milliseconds; the threads that it
     * was made for do not matter. */
    const mmpm_topology *topology;
} sched_job;

/* The most items that a gang of this width gets in one call of `run`. */
static inline size_t sched_most_items(const sched_job *const job, const size_t width) {
    return max_size(max_size(job->tile, 1), width * job->tile_per_thread);
}

typedef struct sched_report {
    uint32_t threads; /* that really ran */
    uint32_t gang;    /* the width of the first gangs */
} sched_report;

/* Uses the threads, schedule, gang and progress of `options`, which is complete and not NULL.
 * `report` may be NULL. */
mmpm_status sched_run(const sched_job *job, const mmpm_run_options *options, sched_report *report,
                      mmpm_error *error);

/* The most working memory that sched_run would allocate. */
mmpm_status sched_memory(const sched_job *job, const mmpm_run_options *options, uint64_t *bytes,
                         mmpm_error *error);

typedef void (*sched_task)(void *context, size_t index, void *scratch);

/* Calls `task` once for each index below `count`. Each thread has `scratch_bytes` of its own,
 * aligned to 64 bytes and wiped afterwards. */
mmpm_status sched_for(uint32_t threads, size_t count, size_t scratch_bytes, sched_task task,
                      void *context, mmpm_error *error);

/* The same on those of `threads` threads that belong to one NUMA node, so that the pages which the
 * tasks touch first land there. */
mmpm_status sched_for_node(uint32_t threads, int32_t node, size_t count, size_t scratch_bytes,
                           sched_task task, void *context, mmpm_error *error);

/* The least mean time of one barrier of `threads` threads, in about `budget` seconds of trials. */
mmpm_status sched_measure_barrier(uint32_t threads, double budget, double *seconds,
                                  mmpm_error *error);

#endif
