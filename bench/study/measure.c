#include "bench/study/measure.h"

#include "base/clock.h"
#include "base/error.h"
#include "base/numbers.h"
#include "bench/host.h"
#include "bench/names.h"
#include "bench/record.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct timing {
    timed_run *runs;
    size_t count;
    uint32_t retried;
    double load_average;
    tally sum;
    double unit;
    double start;
    double budget;
    double progress; /* in runs, warm-up included */
} timing;

static bool within_budget(void *const context, const uint64_t done, const uint64_t total) {
    timing *const state = context;
    state->progress = floor(state->progress) + (double)done / (double)total;
    return done == total || clock_now() - state->start <= state->budget;
}

static bool has_time_for(const timing *const state, const double seconds) {
    return clock_now() - state->start + seconds <= state->budget;
}

/* More threads than CPUs are meant to wait for each other. */
static bool is_disturbed(const planned_point *const planned, const timed_run *const run) {
    return !planned->oversubscribed && load_disturbs(run->load, run->stats.seconds);
}

/* A disturbed run is repeated on the same inputs, and the attempt that lost least is kept. The
 * results count once, as those of the attempt with the most wrong ones. */
static mmpm_status time_run(const planned_point *const planned, workload *const work,
                            const bool warming, timing *const state, mmpm_error *const error) {
    mmpm_run_options options = point_run_options(planned->point);
    options.threads = planned->evaluator.threads;
    options.progress = within_budget;
    options.context = state;
    unsigned short random[COUNT_OF(work->random)];
    memcpy(random, work->random, sizeof random);
    timed_run *const kept = &state->runs[state->count];
    tally worst = {0};
    TRY(workload_run(work, planned->batch, options, kept, &worst, error));
    options.progress = NULL;
    while (!warming && is_disturbed(planned, kept) && state->retried < planned->point->retries &&
           has_time_for(state, kept->stats.seconds)) {
        state->retried++;
        memcpy(work->random, random, sizeof random);
        timed_run again;
        tally sum = {0};
        TRY(workload_run(work, planned->batch, options, &again, &sum, error));
        *kept = again.load.lost_seconds < kept->load.lost_seconds ? again : *kept;
        worst = sum.wrong > worst.wrong ? sum : worst;
    }
    tally_add(&state->sum, worst);
    return MMPM_OK;
}

static mmpm_status time_runs(const planned_point *const planned, workload *const work,
                             timing *const state, mmpm_error *const error) {
    const study_point *const point = planned->point;
    TRY(host_unit(&state->unit, error));
    state->load_average = load_average();
    state->start = clock_now();
    for (uint32_t run = 0; run < point->warmup + point->repetitions; run++) {
        const mmpm_status status = time_run(planned, work, run < point->warmup, state, error);
        if (status != MMPM_OK) {
            return status == MMPM_ERROR_CANCELLED ? MMPM_OK : status;
        }
        state->count += run >= point->warmup;
        state->progress = run + 1;
        /* What is left must hold another run, unless there is no figure yet. */
        if (!has_time_for(state,
                          state->count > 0 ? state->runs[state->count - 1].stats.seconds : 0)) {
            break;
        }
    }
    return MMPM_OK;
}

static int by_seconds(const void *const a, const void *const b) {
    const double first = ((const timed_run *)a)->stats.seconds;
    const double second = ((const timed_run *)b)->stats.seconds;
    return (first > second) - (first < second);
}

static double deviation(const timed_run *const runs, const size_t count) {
    double mean = 0;
    for (size_t i = 0; i < count; i++) {
        mean += runs[i].stats.seconds / (double)count;
    }
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        squares += (runs[i].stats.seconds - mean) * (runs[i].stats.seconds - mean);
    }
    return count < 2 ? NAN : sqrt(squares / (double)(count - 1));
}

static mmpm_status record_times(const planned_point *const planned, const timing *const state,
                                mmpm_error *const error) {
    qsort(state->runs, state->count, sizeof *state->runs, by_seconds);
    const timed_run *const low = &state->runs[(state->count - 1) / 2];
    const timed_run *const high = &state->runs[state->count / 2];
#define MEDIAN(field) ((low->field + high->field) / 2)
    TRY(record_set(planned->record, error, "{sI so so so so so so so}", "repetitions",
                   (json_int_t)state->count, "median_seconds", number(MEDIAN(stats.seconds)),
                   "min_seconds", number(state->runs[0].stats.seconds), "max_seconds",
                   number(state->runs[state->count - 1].stats.seconds), "stddev_seconds",
                   number(deviation(state->runs, state->count)), "seconds_per_ciphertext",
                   number(MEDIAN(stats.seconds) / planned->batch), "throughput",
                   number(planned->batch / MEDIAN(stats.seconds)), "unit_seconds",
                   number(state->unit)));
    TRY(record_set(planned->record, error, "{ss sI}", "route", low->forecast.summary,
                   "output_bytes", (json_int_t)low->output_bytes));
    TRY(record_set(planned->record, error, "{so so so si sb}", "cpu_seconds",
                   number(MEDIAN(load.cpu_seconds)), "lost_seconds",
                   number(MEDIAN(load.lost_seconds)), "load_average", number(state->load_average),
                   "retried", (int)state->retried, "disturbed",
                   is_disturbed(planned, low) || is_disturbed(planned, high)));
    return record_set(
        planned->record, error, "{si si so so so so so}", "threads", (int)low->stats.threads,
        "gang", (int)low->stats.gang, "rotate_seconds", number(MEDIAN(stats.rotate_seconds)),
        "fold_seconds", number(MEDIAN(stats.fold_seconds)), "refine_seconds",
        number(MEDIAN(stats.refine_seconds)), "switch_seconds",
        number(MEDIAN(stats.switch_seconds)), "wait_seconds", number(MEDIAN(stats.wait_seconds)));
#undef MEDIAN
}

static mmpm_status measure_into(const planned_point *const planned, workload *const work,
                                timing *const state, mmpm_error *const error) {
    const study_point *const point = planned->point;
    TRY(workload_tabulate(work, point->seed, &point->look_up, error));
    const bool reset = host_reset_peak();
    TRY(time_runs(planned, work, state, error));
    if (state->count == 0) {
        const double each = (clock_now() - state->start) / state->progress;
        return plan_skip(planned->record, error,
                         "was stopped: it needs about %s, and time_budget is %s",
                         spell(each * (point->warmup + point->repetitions), AS_SECONDS).text,
                         spell(point->time_budget, AS_SECONDS).text);
    }
    /* A compact key that waits for another kernel is no part of this point. */
    const double waiting = work->eval == NULL ? 0 : field_number(planned->record, "eval_key_bytes");
    const double peak = reset ? host_peak() - waiting : NAN;
    TRY(record_times(planned, state, error));
    TRY(tally_record(state->sum, planned->record, error));
    return record_set(planned->record, error, "{ss ss so so}", "status", "done", "kernel",
                      KERNEL_NAMES[mmpm_evaluator_kernel(work->evaluator)], "peak_bytes",
                      whole_number(peak), "keygen_seconds", number(work->keygen_seconds));
}

mmpm_status measure_point(const planned_point *const planned, workload *const work,
                          mmpm_error *const error) {
    timing state = {.runs = calloc(planned->point->repetitions, sizeof *state.runs),
                    .unit = INFINITY,
                    .budget = planned->point->time_budget};
    if (state.runs == NULL) {
        return OUT_OF_MEMORY(error, "timings");
    }
    const mmpm_status status = measure_into(planned, work, &state, error);
    free(state.runs);
    return status;
}
