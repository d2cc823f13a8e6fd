/* The suites of `mmpm bench`, and what they share. */
#ifndef MMPM_BENCH_SUITES_SUITE_H
#define MMPM_BENCH_SUITES_SUITE_H

#include "bench/bench.h"
#include "bench/host.h"
#include "bench/record.h"
#include "bench/workload.h"

enum { SUITE_MOST_BITS = 20, SUITE_SEED = 1 };

typedef struct suite_run {
    const bench_options *options;
    uint32_t repetitions;
    uint32_t threads; /* as asked, or all */
    size_t sizes;
    uint32_t bits[SUITE_MOST_BITS];
    json_t *records; /* a record with "passed": false fails the command */
} suite_run;

typedef struct suite {
    const char *name;
    const char *explanation;
    const char *default_bits; /* NULL if its sizes are fixed */
    uint32_t least_bits;      /* 0 for 1 */
    uint32_t most_bits;       /* 0 for SUITE_MOST_BITS */
    const column *columns;
    size_t column_count;
    mmpm_status (*measure)(const suite_run *run, mmpm_error *error);
} suite;

extern const suite KERNELS_SUITE, BOOTSTRAP_SUITE, SCALING_SUITE, NOISE_SUITE, PAPER_SUITE,
    SOAK_SUITE, ARRAYS_SUITE, PACKING_SUITE;

/* A line of progress. */
void suite_log(const suite_run *run, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Whether a suite that compares kernels should take this one: all, unless one was asked for. */
bool suite_includes(const suite_run *run, mmpm_kernel kernel);

/* Passes `status` on, but only records a kernel that the CPU lacks and nobody asked for. */
mmpm_status suite_allow_unavailable(const suite_run *run, mmpm_kernel kernel, mmpm_status status,
                                    mmpm_error *error);

/* Calls `measure` for each size, with an empty workload that is released afterwards. */
typedef mmpm_status (*size_measure)(const suite_run *run, uint32_t bits, workload *work,
                                    mmpm_error *error);
mmpm_status suite_each_size(const suite_run *run, size_measure measure, mmpm_error *error);

/* Keys and a random table for a plan of `bits` bits. The key is not yet expanded. */
mmpm_status suite_keygen(const suite_run *run, uint32_t bits, mmpm_plan_options request,
                         workload *work, mmpm_error *error);

/* With the kernel that was asked for. */
mmpm_status suite_expand(const suite_run *run, workload *work, mmpm_error *error);

/* Appends a record of the workload's parameters and kernel. */
mmpm_status suite_record(const suite_run *run, const workload *work, json_t **record,
                         mmpm_error *error);

/* One side of a comparison. A race fills in its last four fields. */
typedef struct entrant {
    workload *work;
    size_t count;
    mmpm_run_options options;
    double seconds; /* the best */
    bool disturbed; /* in that run */
    double peak_bytes;
    tally sum;
} entrant;

/* Keeps the run's time if it is the entrant's first or best. */
mmpm_status entrant_note(entrant *side, const timed_run *timed, mmpm_error *error);

/* Runs U and the entrants in turn, round after round, so that a noisy spell hits them all. */
mmpm_status suite_race(const suite_run *run, entrant *entrants, size_t count, double *unit,
                       mmpm_error *error);

/* Adds the entrants' tally, whether the record's failure probability explains it, and whether any
 * of their times was disturbed. */
mmpm_status suite_judge(json_t *record, const entrant *entrants, size_t count, mmpm_error *error);

#endif
