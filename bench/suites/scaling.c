#include "base/error.h"
#include "base/numbers.h"
#include "bench/suites/suite.h"

#include <math.h>

/* The entrants of each job. Only a batch has the last. */
enum { ONE_THREAD, AUTO, ROWS, BATCH, HYBRID, CROWDED, TENFOLD, ENTRANTS };

enum { CROWDING = 4, BATCH_PER_THREAD = 16 };

typedef struct job {
    const char *name;
    uint32_t bits;
    mmpm_plan_options plan;
    bool is_batch;
} job;

static const job JOBS[] = {
    {"batch", 8, {0}, true},
    {"single plain", 9, {.method = MMPM_METHOD_PLAIN, .rows = 64}, false},
    {"single folded", 15, {.method = MMPM_METHOD_FOLD}, false},
};

static mmpm_status record_job(const suite_run *const run, const job *const task,
                              const entrant sides[ENTRANTS], const double unit,
                              mmpm_error *const error) {
    const double seconds = sides[AUTO].seconds;
    const double forced =
        fmin(fmin(sides[ROWS].seconds, sides[BATCH].seconds), sides[HYBRID].seconds);
    json_t *record = NULL;
    TRY(suite_record(run, sides[AUTO].work, &record, error));
    TRY(record_set(record, error, "{ss sI si so so so so so so}", "job", task->name, "batch",
                   (json_int_t)sides[AUTO].count, "threads", (int)run->threads, "unit_seconds",
                   number(unit), "one_thread_seconds", number(sides[ONE_THREAD].seconds), "seconds",
                   number(seconds), "speedup", number(sides[ONE_THREAD].seconds / seconds),
                   "auto_over_best", number(seconds / forced), "oversubscribed_ratio",
                   number(sides[CROWDED].seconds / seconds)));
    TRY(record_set(record, error, "{so so so}", "rows_schedule_seconds",
                   number(sides[ROWS].seconds), "batch_schedule_seconds",
                   number(sides[BATCH].seconds), "hybrid_schedule_seconds",
                   number(sides[HYBRID].seconds)));
    if (task->is_batch) {
        TRY(record_set(record, error, "{so so}", "tenfold_time_ratio",
                       number(sides[TENFOLD].seconds / seconds), "tenfold_memory_ratio",
                       number(sides[TENFOLD].peak_bytes / sides[AUTO].peak_bytes)));
    }
    return suite_judge(record, sides, ENTRANTS, error);
}

static mmpm_status measure_job(const suite_run *const run, const job *const task,
                               workload *const work, mmpm_error *const error) {
    suite_log(run, "scaling: %s", task->name);
    TRY(suite_keygen(run, task->bits, task->plan, work, error));
    TRY(suite_expand(run, work, error));
    const size_t batch =
        run->options->count == 0 ? BATCH_PER_THREAD * run->threads : run->options->count;
    entrant sides[ENTRANTS];
    for (size_t i = 0; i < ENTRANTS; i++) {
        sides[i] = (entrant){
            .work = work, .count = task->is_batch ? batch : 1, .options.threads = run->threads};
    }
    sides[ONE_THREAD].options.threads = 1;
    sides[ROWS].options.schedule = MMPM_SCHEDULE_ROWS;
    sides[BATCH].options.schedule = MMPM_SCHEDULE_BATCH;
    sides[HYBRID].options.schedule = MMPM_SCHEDULE_HYBRID;
    sides[CROWDED].options.threads = (uint32_t)fmin(CROWDING * run->threads, HOST_MOST_THREADS);
    sides[TENFOLD].count *= 10;
    double unit = 0;
    TRY(suite_race(run, sides, task->is_batch ? ENTRANTS : TENFOLD, &unit, error));
    return record_job(run, task, sides, unit, error);
}

static mmpm_status measure_scaling(const suite_run *const run, mmpm_error *const error) {
    for (size_t i = 0; i < COUNT_OF(JOBS); i++) {
        workload work = {0};
        const mmpm_status status = measure_job(run, &JOBS[i], &work, error);
        workload_release(&work);
        TRY(status);
    }
    return MMPM_OK;
}

static const column COLUMNS[] = {
    {"job", "job", AS_TEXT},
    {"bits", "bits", AS_COUNT},
    {"rows", "rows", AS_COUNT},
    {"batch", "batch", AS_COUNT},
    {"threads", "threads", AS_COUNT},
    {"unit_seconds", "U", AS_SECONDS},
    {"seconds", "time", AS_SECONDS},
    {"speedup", "speed-up", AS_REAL},
    {"auto_over_best", "auto/best", AS_REAL},
    {"oversubscribed_ratio", "4x threads", AS_REAL},
    {"tenfold_time_ratio", "10x batch", AS_REAL},
    {"tenfold_memory_ratio", "its memory", AS_REAL},
    {"wrong", "wrong", AS_COUNT},
};

const suite SCALING_SUITE = {
    .name = "scaling",
    .explanation =
        "Speed-up over one thread; then the cost of the automatic schedule over the best\n"
        "forced one, of four times the threads, and of ten times the batch.",
    .columns = COLUMNS,
    .column_count = COUNT_OF(COLUMNS),
    .measure = measure_scaling,
};
