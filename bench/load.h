/* Whether a timed run had its CPUs to itself. */
#ifndef MMPM_BENCH_LOAD_H
#define MMPM_BENCH_LOAD_H

#include "bench/host.h"

#include <sys/types.h>

/* What this process has used so far, and how long each of its threads has queued for a CPU. */
typedef struct load_mark {
    double cpu_seconds;
    size_t count;
    struct {
        pid_t id;
        double queued_seconds;
    } threads[HOST_MOST_THREADS];
} load_mark;

/* Of one run. */
typedef struct run_load {
    double cpu_seconds;  /* summed over the threads */
    double lost_seconds; /* for which a thread had work and no CPU */
} run_load;

void load_begin(load_mark *mark);
run_load load_since(const load_mark *mark, const mmpm_stats *stats);

/* Whether a run of `seconds` lost enough of them to spoil its time. */
bool load_disturbs(run_load load, double seconds);

/* The system's, over the last minute; NaN if it does not tell. */
double load_average(void);

#endif
