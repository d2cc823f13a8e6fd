#include "bench/study/plan.h"

#include "base/error.h"
#include "bench/host.h"
#include "bench/model.h"
#include "bench/names.h"
#include "bench/record.h"
#include "bench/study/results.h"

#include <math.h>
#include <stdlib.h>

enum { VECTOR_DEGREE = 2048 };

mmpm_status plan_skip(json_t *const record, mmpm_error *const error, const char *const format,
                      ...) {
    va_list arguments;
    va_start(arguments, format);
    json_t *const reason = json_vsprintf(format, arguments);
    va_end(arguments);
    return record_set(record, error, "{ss so}", "status", "skipped", "reason", reason);
}

/* What planning needs once, or once for each distinct request. */
typedef struct planner {
    study_plan *plan;
    host_teams all;
    double memory;
    double work_seconds[MMPM_KERNEL_AVX512 + 1]; /* by kernel; 0 until it is measured */
    json_t *requests;   /* the first point with given parameter keys, by their text */
    json_t *parameters; /* the first point with given parameters, by their text */
} planner;

/* Finds the first point with an equal `description`, which this consumes; it may be `index`. */
static mmpm_status first_alike(json_t *const seen, json_t *const description, const size_t index,
                               size_t *const first, mmpm_error *const error) {
    char *const text = json_dumps(description, JSON_COMPACT | JSON_SORT_KEYS);
    json_decref(description);
    const json_t *const earlier = text == NULL ? NULL : json_object_get(seen, text);
    *first = earlier == NULL ? index : (size_t)json_integer_value(earlier);
    const bool known =
        earlier != NULL || json_object_set_new(seen, text, json_integer((json_int_t)index)) == 0;
    free(text);
    return known ? MMPM_OK : OUT_OF_MEMORY(error, "a study");
}

static json_t *parameter_request(const study_point *const point) {
    json_t *const request = json_object();
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(point->options, key, value) {
        if (point_key_shapes_params(key) && json_object_set(request, key, value) != 0) {
            json_decref(request);
            return NULL;
        }
    }
    return request;
}

/* A corner of a sweep that no parameters can meet is skipped; settings that conflict are a fault.
 */
static mmpm_status find_params(const planner *const state, const size_t index,
                               mmpm_error *const error) {
    planned_point *const points = state->plan->points;
    planned_point *const planned = &points[index];
    size_t first = 0;
    TRY(first_alike(state->requests, parameter_request(planned->point), index, &first, error));
    if (first != index) {
        planned->params = points[first].params;
        return planned->params != NULL ? MMPM_OK
                                       : plan_skip(planned->record, error, "%s",
                                                   field_text(points[first].record, "reason"));
    }
    const mmpm_status status = point_params(planned->point, &planned->owned, error);
    if (status == MMPM_ERROR_NO_PLAN || status == MMPM_ERROR_NOISE || status == MMPM_ERROR_LIMIT) {
        return plan_skip(planned->record, error, "%s", error->message);
    }
    TRY(status);
    TRY(first_alike(state->parameters, params_json(planned->owned), index, &first, error));
    planned->params = points[first].owned;
    return MMPM_OK;
}

/* The large ring is the baseline that the paper describes: one thread calls a threaded FFTW. */
static mmpm_status choose_threads(const planner *const state, planned_point *const planned,
                                  mmpm_error *const error) {
    const study_point *const point = planned->point;
    const uint32_t fft_threads = point->fft_threads == 0 ? state->all.threads : point->fft_threads;
    const uint32_t unasked = point->large_ring || fft_threads > 1 ? 1 : state->all.threads;
    const bool needs_fftw = point->large_ring || fft_threads > 1;
    planned->evaluator = (mmpm_evaluator_options){
        .kernel =
            needs_fftw && point->kernel == MMPM_KERNEL_AUTO ? MMPM_KERNEL_FFTW : point->kernel,
        .threads = point->threads == 0 ? unasked : point->threads,
        .fft_threads = fft_threads,
    };
    if (planned->evaluator.threads > 1 && fft_threads > 1) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "FFTW's threads cannot run inside ours; set threads or fft_threads to 1");
    }
    planned->batch = point_batch(point, planned->evaluator.threads);
    planned->oversubscribed = planned->evaluator.threads * fft_threads > state->all.threads;
    host_teams formed = {.teams = 1};
    if (state->all.teams > 1) {
        TRY(host_form_teams(planned->evaluator.threads, &formed, error));
    }
    planned->teams = formed.teams;
    return MMPM_OK;
}

static mmpm_status describe(const planned_point *const planned, const size_t index,
                            mmpm_error *const error) {
    const study_point *const point = planned->point;
    json_t *const record = planned->record;
    TRY(record_set(record, error, "{sI ss ss sO sO}", "point", (json_int_t)index + 1, "label",
                   point->label, "status", "pending", "options", point->options, "swept",
                   point->swept));
    TRY(record_set(record, error, "{ss* ss ss ss ss}", "paper",
                   point->paper == NULL ? NULL : point->paper->name, "ring",
                   point->large_ring ? "large" : "small", "function",
                   recipe_function(&point->look_up), "kernel",
                   KERNEL_NAMES[planned->evaluator.kernel], "schedule",
                   SCHEDULE_NAMES[point->schedule]));
    return record_set(record, error, "{si si si si si}", "threads", (int)planned->evaluator.threads,
                      "fft_threads", (int)planned->evaluator.fft_threads, "batch",
                      (int)planned->batch, "repetitions", (int)point->repetitions, "warmup",
                      (int)point->warmup);
}

static mmpm_status forecast_look_up(planned_point *const planned, table_set *const set,
                                    mmpm_error *const error) {
    unsigned short random[3] = {0};
    TRY(recipe_tabulate(&planned->point->look_up, planned->params, random, set, error));
    TRY(table_set_forecast(set, planned->params, NULL, &planned->forecast, error));
    return record_set(planned->record, error, "{si so sI sb ss}", "tables", (int)set->count,
                      "table_bits", number(log2((double)set->entries[0].out_modulus)),
                      "input_values", (json_int_t)set->inputs.max + 1, "packed",
                      planned->point->packed, "route", planned->forecast.summary);
}

/* A table that does not suit the point's keys is a corner to skip, and a malformed one a fault. */
static mmpm_status describe_look_up(planned_point *const planned, mmpm_error *const error) {
    table_set set = {0};
    const mmpm_status status = forecast_look_up(planned, &set, error);
    table_set_release(&set);
    return status == MMPM_ERROR_RANGE || status == MMPM_ERROR_NOISE
               ? plan_skip(planned->record, error, "%s", error->message)
               : status;
}

static mmpm_status check_budgets(const planner *const state, const planned_point *const planned,
                                 const double seconds, const double bytes,
                                 mmpm_error *const error) {
    const study_point *const point = planned->point;
    const uint32_t cpus = planned->evaluator.threads * planned->evaluator.fft_threads;
    const uint32_t runs = point->warmup + point->repetitions;
    if (planned->oversubscribed && !point->oversubscribe) {
        return plan_skip(planned->record, error,
                         "needs %u CPUs, and there are %u; oversubscribe = yes runs it anyway",
                         cpus, state->all.threads);
    }
    if (bytes > fmin(point->memory_budget, state->memory)) {
        const bool over_budget = bytes > point->memory_budget;
        return plan_skip(planned->record, error, "needs %s of memory, and %s is %s",
                         spell(bytes, AS_BYTES).text,
                         over_budget ? "memory_budget" : "what is available",
                         spell(over_budget ? point->memory_budget : state->memory, AS_BYTES).text);
    }
    if (runs * seconds > point->time_budget) {
        return plan_skip(planned->record, error, "needs a predicted %s, and time_budget is %s",
                         spell(runs * seconds, AS_SECONDS).text,
                         spell(point->time_budget, AS_SECONDS).text);
    }
    return MMPM_OK;
}

static mmpm_status time_work(planner *const state, const planned_point *const planned,
                             double *const seconds, mmpm_error *const error) {
    const bool falls_back = planned->evaluator.kernel == MMPM_KERNEL_AUTO &&
                            field_number(planned->record, "N") != VECTOR_DEGREE;
    const mmpm_kernel kernel = falls_back ? MMPM_KERNEL_FFTW : planned->evaluator.kernel;
    if (state->work_seconds[kernel] == 0) {
        double least = INFINITY;
        TRY(host_probe(MMPM_PROBE_WORK, (mmpm_probe_options){.kernel = kernel}, &least, error));
        state->work_seconds[kernel] = least;
    }
    *seconds = state->work_seconds[kernel];
    return MMPM_OK;
}

static mmpm_status predict_cost(planner *const state, const planned_point *const planned,
                                mmpm_error *const error) {
    mmpm_run_options run = point_run_options(planned->point);
    run.threads = planned->evaluator.threads;
    uint64_t bytes = 0;
    TRY(mmpm_bootstrap_memory(planned->params, planned->batch, &run, &bytes, error));
    const uint64_t tables = (uint64_t)field_number(planned->record, "tables");
    bytes +=
        (uint64_t)field_number(planned->record, "ciphertext_bytes") * planned->batch * (tables - 1);
    const model_job job = model_job_of(planned->params, &planned->forecast, planned->batch, run);
    const bool crowded = planned->point->oversubscribe && run.threads > state->all.threads;
    const uint32_t cores = crowded ? state->all.threads : run.threads;
    model_costs work_alone = {.l2_bytes = state->all.l2_bytes};
    const mmpm_status status = time_work(state, planned, &work_alone.work, error);
    if (status == MMPM_ERROR_UNSUPPORTED) {
        return plan_skip(planned->record, error, "%s", error->message);
    }
    TRY(status);
    const double seconds = model_seconds(&work_alone, &job, cores, cores);
    TRY(record_set(planned->record, error, "{so sI}", "predicted_seconds", number(seconds),
                   "predicted_bytes", (json_int_t)bytes));
    return check_budgets(state, planned, seconds, (double)bytes, error);
}

static mmpm_status plan_point(planner *const state, const size_t index, mmpm_error *const error) {
    planned_point *const planned = &state->plan->points[index];
    TRY(record_append(state->plan->records, &planned->record, error));
    TRY(choose_threads(state, planned, error));
    TRY(describe(planned, index, error));
    TRY(find_params(state, index, error));
    if (planned->params == NULL) {
        return MMPM_OK;
    }
    TRY(record_params(planned->record, planned->params, error));
    if (field_flag(planned->record, "insecure") && !state->plan->study->allow_insecure) {
        return FAIL(error, MMPM_ERROR_INSECURE,
                    "these parameters have about %.0f bits of security, not 128; to measure them "
                    "anyway, put allow_insecure = yes in [study]",
                    field_number(planned->record, "security_bits"));
    }
    TRY(describe_look_up(planned, error));
    return field_is(planned->record, "status", "skipped") ? MMPM_OK
                                                          : predict_cost(state, planned, error);
}

static mmpm_status plan_points(planner *const state, mmpm_error *const error) {
    study_plan *const plan = state->plan;
    TRY(host_form_teams(0, &state->all, error));
    for (size_t i = 0; i < plan->study->count; i++) {
        plan->points[i].point = &plan->study->points[i];
        if (plan_point(state, i, error) != MMPM_OK) {
            return study_blame(plan->study, plan->points[i].point, error);
        }
    }
    return MMPM_OK;
}

mmpm_status plan_study(const char *const config, study_plan *const plan, mmpm_error *const error) {
    TRY(study_load(config, &plan->study, error));
    plan->points = calloc(plan->study->count, sizeof *plan->points);
    plan->results = json_object();
    if (plan->points == NULL || plan->results == NULL) {
        return OUT_OF_MEMORY(error, "a study");
    }
    TRY(record_set(plan->results, error, "{ss ss ss s{} ss s[]}", "format", RESULTS_FORMAT, "title",
                   plan->study->title, "description", plan->study->description, "host", "config",
                   config_text(plan->study->config), "points"));
    plan->records = json_object_get(plan->results, "points");
    TRY(host_describe(json_object_get(plan->results, "host"), error));

    planner state = {.plan = plan,
                     .memory = (double)mmpm_memory_available(),
                     .requests = json_object(),
                     .parameters = json_object()};
    const mmpm_status status = plan_points(&state, error);
    json_decref(state.requests);
    json_decref(state.parameters);
    return status;
}

void plan_release(study_plan *const plan) {
    for (size_t i = 0; plan->points != NULL && i < plan->study->count; i++) {
        mmpm_params_free(plan->points[i].owned);
    }
    free(plan->points);
    json_decref(plan->results);
    study_free(plan->study);
    *plan = (study_plan){0};
}
