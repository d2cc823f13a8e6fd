#include "bench/study/measure.h"

#include "base/clock.h"
#include "base/error.h"
#include "bench/host.h"
#include "bench/names.h"
#include "bench/record.h"

#include <math.h>
#include <stdlib.h>

typedef struct timing {
    mmpm_stats *runs;
    size_t count;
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

static mmpm_status time_runs(const planned_point *const planned, workload *const work,
                             timing *const state, mmpm_error *const error) {
    const study_point *const point = planned->point;
    mmpm_run_options options = point_run_options(point);
    options.threads = planned->evaluator.threads;
    options.progress = within_budget;
    options.context = state;
    TRY(host_unit(&state->unit, error));
    state->start = clock_now();
    for (uint32_t run = 0; run < point->warmup + point->repetitions; run++) {
        mmpm_stats *const stats = &state->runs[state->count];
        const mmpm_status status =
            workload_run(work, planned->batch, options, stats, &state->sum, error);
        if (status != MMPM_OK) {
            return status == MMPM_ERROR_CANCELLED ? MMPM_OK : status;
        }
        state->count += run >= point->warmup;
        state->progress = run + 1;
        /* What is left must hold another run, unless there is no figure yet. */
        const double next = state->count > 0 ? stats->seconds : 0;
        if (clock_now() - state->start + next > state->budget) {
            break;
        }
    }
    return MMPM_OK;
}

static int by_seconds(const void *const a, const void *const b) {
    const double first = ((const mmpm_stats *)a)->seconds;
    const double second = ((const mmpm_stats *)b)->seconds;
    return (first > second) - (first < second);
}

static double deviation(const mmpm_stats *const runs, const size_t count) {
    double mean = 0;
    for (size_t i = 0; i < count; i++) {
        mean += runs[i].seconds / (double)count;
    }
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        squares += (runs[i].seconds - mean) * (runs[i].seconds - mean);
    }
    return count < 2 ? NAN : sqrt(squares / (double)(count - 1));
}

static mmpm_status record_times(const planned_point *const planned, const timing *const state,
                                mmpm_error *const error) {
    qsort(state->runs, state->count, sizeof *state->runs, by_seconds);
    const mmpm_stats *const low = &state->runs[(state->count - 1) / 2];
    const mmpm_stats *const high = &state->runs[state->count / 2];
#define MEDIAN(field) ((low->field + high->field) / 2)
    TRY(record_set(planned->record, error, "{sI so so so so so so so}", "repetitions",
                   (json_int_t)state->count, "median_seconds", number(MEDIAN(seconds)),
                   "min_seconds", number(state->runs[0].seconds), "max_seconds",
                   number(state->runs[state->count - 1].seconds), "stddev_seconds",
                   number(deviation(state->runs, state->count)), "seconds_per_ciphertext",
                   number(MEDIAN(seconds) / planned->batch), "throughput",
                   number(planned->batch / MEDIAN(seconds)), "unit_seconds", number(state->unit)));
    return record_set(planned->record, error, "{si si so so so so so}", "threads",
                      (int)low->threads, "gang", (int)low->gang, "rotate_seconds",
                      number(MEDIAN(rotate_seconds)), "fold_seconds", number(MEDIAN(fold_seconds)),
                      "refine_seconds", number(MEDIAN(refine_seconds)), "switch_seconds",
                      number(MEDIAN(switch_seconds)), "wait_seconds", number(MEDIAN(wait_seconds)));
#undef MEDIAN
}

static mmpm_status measure_into(const planned_point *const planned, workload *const work,
                                timing *const state, mmpm_error *const error) {
    const study_point *const point = planned->point;
    TRY(workload_tabulate(work, point->seed, point->identity, error));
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
