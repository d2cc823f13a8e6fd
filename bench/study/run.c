/* `mmpm run`: the points in an order that makes each key and each evaluator once. */
#include "base/clock.h"
#include "base/error.h"
#include "bench/bench.h"

#include "bench/directory.h"
#include "bench/host.h"
#include "bench/record.h"
#include "bench/report/report.h"
#include "bench/study/measure.h"
#include "bench/study/results.h"
#include "bench/study/series.h"
#include "io/path.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

enum { ALWAYS_SAVED = 200 };

typedef struct runner {
    const study_options *options;
    study_plan plan;
    int lock;
    workload work;
    const planned_point *keyed;    /* the point that `work` has the keys of */
    const planned_point *expanded; /* and the evaluator of */
    size_t finished;
    double next_save;
} runner;

static bool share_keys(const planned_point *const a, const planned_point *const b) {
    return a != NULL && a->params == b->params && a->point->seed == b->point->seed;
}

static bool share_evaluator(const planned_point *const a, const planned_point *const b) {
    return share_keys(a, b) && a->evaluator.kernel == b->evaluator.kernel &&
           a->evaluator.fft_threads == b->evaluator.fft_threads && a->teams == b->teams;
}

static bool needs_another_evaluator(const planned_point *const a, const planned_point *const b) {
    return share_keys(a, b) && !share_evaluator(a, b);
}

typedef bool (*relation)(const planned_point *a, const planned_point *b);

/* The first pending point that is so related to `known`; the first of all for a NULL relation. */
static const planned_point *find_pending(const study_plan *const plan,
                                         const planned_point *const known, const relation related) {
    for (size_t i = 0; i < plan->study->count; i++) {
        const planned_point *const planned = &plan->points[i];
        if ((related == NULL || related(known, planned)) &&
            field_is(planned->record, "status", "pending")) {
            return planned;
        }
    }
    return NULL;
}

static const planned_point *next_point(const runner *const state) {
    const planned_point *next = find_pending(&state->plan, state->expanded, share_evaluator);
    next = next != NULL ? next : find_pending(&state->plan, state->keyed, share_keys);
    return next != NULL ? next : find_pending(&state->plan, NULL, NULL);
}

static mmpm_status prepare(runner *const state, const planned_point *const planned,
                           mmpm_error *const error) {
    if (share_evaluator(state->expanded, planned)) {
        return record_set(planned->record, error, "{sb}", "key_reused", true);
    }
    const bool reused = share_keys(state->keyed, planned) && state->work.eval != NULL;
    state->expanded = NULL;
    if (!reused) {
        state->keyed = NULL;
        workload_release(&state->work);
        TRY(workload_keygen(&state->work, planned->params, planned->point->seed,
                            state->plan.study->allow_insecure, error));
        state->keyed = planned;
    }
    /* On one team the count only speeds up the expansion. */
    mmpm_evaluator_options options = planned->evaluator;
    const json_t *const host = json_object_get(state->plan.results, "host");
    options.threads = json_array_size(json_object_get(host, "teams")) == 1 ? 0 : options.threads;
    const bool keep = find_pending(&state->plan, planned, needs_another_evaluator) != NULL;
    TRY(workload_expand(&state->work, options, keep, error));
    state->expanded = planned;
    return record_set(planned->record, error, "{sb}", "key_reused", reused);
}

static mmpm_status run_point(runner *const state, const planned_point *const planned,
                             mmpm_error *const error) {
    mmpm_status status = prepare(state, planned, error);
    if (status == MMPM_OK) {
        status = measure_point(planned, &state->work, error);
    }
    if (status == MMPM_OK) {
        status =
            results_stamp(planned->record, json_object_get(state->plan.results, "host"), error);
    }
    /* What this machine cannot do says nothing about the other points. */
    if (status == MMPM_ERROR_UNSUPPORTED || status == MMPM_ERROR_MEMORY ||
        status == MMPM_ERROR_NOISE) {
        return plan_skip(planned->record, error, "%s", error->message);
    }
    return status == MMPM_OK ? MMPM_OK : study_blame(state->plan.study, planned->point, error);
}

static void log_point(runner *const state, const json_t *const record) {
    const document log = {state->options->log, MEDIUM_TERMINAL};
    const series_name name = series_of(record, ALONG_NOTHING);
    const char *const flag = field_flag(record, "insecure") ? " (insecure)" : "";
    const size_t total = state->plan.study->count;
    state->finished++;
    if (field_is(record, "status", "skipped")) {
        document_paragraph(log, "[%zu/%zu] %s%s: skipped: %s", state->finished, total, name.text,
                           flag, field_text(record, "reason"));
        return;
    }
    document_paragraph(log, "[%zu/%zu] %s%s: %s, %.0f wrong of %.0f%s", state->finished, total,
                       name.text, flag,
                       spell(field_number(record, "median_seconds"), AS_SECONDS).text,
                       field_number(record, "wrong"), field_number(record, "checked"),
                       field_flag(record, "disturbed") ? "; disturbed by other work" : "");
}

/* A save rewrites every point, so in a very large study it gets at most a tenth of the time. */
static mmpm_status save_when_due(runner *const state, mmpm_error *const error) {
    const double start = clock_now();
    if (state->plan.study->count <= ALWAYS_SAVED || start >= state->next_save) {
        TRY(results_save(state->options->directory, state->plan.results, error));
        state->next_save = start + 10 * (clock_now() - start);
    }
    return MMPM_OK;
}

static mmpm_status run_points(runner *const state, mmpm_error *const error) {
    const study_plan *const plan = &state->plan;
    state->finished = results_count(plan->records).done;
    if (state->finished > 0) {
        (void)fprintf(state->options->log, "resuming: %zu of %zu points are already measured\n",
                      state->finished, plan->study->count);
    }
    TRY(save_when_due(state, error));
    for (size_t i = 0; i < plan->study->count; i++) {
        if (field_is(plan->points[i].record, "status", "skipped")) {
            log_point(state, plan->points[i].record);
        }
    }
    for (const planned_point *next = next_point(state); next != NULL; next = next_point(state)) {
        TRY(run_point(state, next, error));
        TRY(save_when_due(state, error));
        log_point(state, next->record);
    }
    workload_release(&state->work);
    return results_save(state->options->directory, plan->results, error);
}

static mmpm_status conclude(const runner *const state, mmpm_error *const error) {
    const study_options *const options = state->options;
    const results_counts counts = results_count(state->plan.records);
    report_summary((document){options->out, MEDIUM_TERMINAL}, state->plan.results);
    (void)fprintf(options->out, "The report is %s/report.html\n", options->directory);
    if (counts.suspect > 0) {
        return FAIL(error, MMPM_ERROR_SYSTEM,
                    "%zu points have more wrong results than their failure probability explains; "
                    "please report this, with results.json",
                    counts.suspect);
    }
    return MMPM_OK;
}

static mmpm_status run_study(runner *const state, mmpm_error *const error) {
    const study_options *const options = state->options;
    TRY(plan_study(options->config, &state->plan, error));
    json_t *const results = state->plan.results;
    if (options->dry_run) {
        return report_dry_run((document){options->out, MEDIUM_TERMINAL}, results, error);
    }
    TRY(results_lock(options->directory, &state->lock, error));
    if (!options->restart) {
        TRY(results_resume(options->directory, !options->repeat_disturbed, results, error));
    }
    report_insecure((document){options->log, MEDIUM_TERMINAL}, results);
    double unit = INFINITY;
    TRY(host_unit(&unit, error));
    TRY(record_set(results, error, "{so}", "unit_seconds", number(unit)));
    TRY(run_points(state, error));
    TRY(plan_predict_scaling(&state->plan, error));
    TRY(results_save(options->directory, results, error));
    TRY(report_write(options->directory, results, options->log, error));
    return conclude(state, error);
}

/* configs/quick.ini has its results in quick-results. */
static directory_path default_directory(const char *const config) {
    const char *const name = path_name(config);
    const char *const dot = strrchr(name, '.');
    const size_t length = dot == NULL || dot == name ? strlen(name) : (size_t)(dot - name);
    directory_path path;
    (void)snprintf(path.text, sizeof path.text, "%.*s-results", (int)length, name);
    return path;
}

mmpm_status study_run(const study_options *const options, mmpm_error *const error) {
    const directory_path fallback = default_directory(options->config);
    study_options settled = *options;
    settled.directory = options->directory == NULL ? fallback.text : options->directory;
    runner state = {.options = &settled, .lock = -1};
    const mmpm_status status = run_study(&state, error);
    workload_release(&state.work);
    plan_release(&state.plan);
    if (state.lock >= 0) {
        (void)close(state.lock);
    }
    return status;
}
