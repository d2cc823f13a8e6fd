/* Carries each measured series on to the machine that the config names. */
#include "base/error.h"
#include "bench/model.h"
#include "bench/record.h"
#include "bench/study/plan.h"
#include "bench/study/series.h"

/* Powers of two and whole sockets. */
static uint32_t next_threads(const uint32_t threads, const uint32_t cores) {
    uint32_t next = threads + 1;
    while ((next & (next - 1)) != 0 && cores > 0 && next % cores != 0) {
        next++;
    }
    return next;
}

static double model_throughput(const model_costs *const costs, const planned_point *const planned,
                               const uint32_t threads, const uint32_t cores) {
    const uint32_t batch = point_batch(planned->point, threads);
    const model_job job =
        model_job_of(planned->params, &planned->forecast, batch, point_run_options(planned->point));
    return batch / model_seconds(costs, &job, threads, cores);
}

/* The model gives the ratios, and the measured point with the fewest threads gives the scale. */
static mmpm_status predict_series(const study_plan *const plan, const model_costs *const costs,
                                  const char *const name, const json_t *const base,
                                  json_t *const curve, mmpm_error *const error) {
    const planned_point *const planned = &plan->points[(size_t)field_number(base, "point") - 1];
    if (planned->forecast.work == 0) {
        return MMPM_OK; /* Another build measured what this one cannot plan. */
    }
    const uint32_t cores = plan->study->predict_cores;
    const double scale = field_number(base, "throughput") /
                         model_throughput(costs, planned, planned->evaluator.threads, cores);
    for (uint32_t threads = 1; threads <= cores * plan->study->predict_sockets;
         threads = next_threads(threads, cores)) {
        const double throughput = model_throughput(costs, planned, threads, cores);
        const double speedup = throughput / model_throughput(costs, planned, 1, cores);
        const uint32_t batch = point_batch(planned->point, threads);
        json_t *record = NULL;
        TRY(record_append(curve, &record, error));
        TRY(record_set(record, error, "{ss si sI so so so}", "series", name, "threads",
                       (int)threads, "batch", (json_int_t)batch, "predicted_seconds",
                       number(batch / (scale * throughput)), "predicted_speedup", number(speedup),
                       "predicted_efficiency", number(speedup / threads)));
    }
    return MMPM_OK;
}

mmpm_status plan_predict_scaling(const study_plan *const plan, mmpm_error *const error) {
    if (plan->study->predict_cores == 0) {
        return MMPM_OK;
    }
    model_costs costs;
    TRY(model_measure(&costs, error));
    const bool assumed = plan->study->predict_bandwidth > 0;
    costs.memory_byte = assumed ? 1 / plan->study->predict_bandwidth : costs.memory_byte;
    TRY(record_set(plan->results, error, "{s{si si so so so so so sb s[]}}", "predicted_scaling",
                   "sockets", (int)plan->study->predict_sockets, "cores",
                   (int)plan->study->predict_cores, "work_seconds", number(costs.work),
                   "step_in_cache_seconds", number(costs.step_in_cache),
                   "step_out_of_cache_seconds", number(costs.step_out_of_cache), "barrier_seconds",
                   number(costs.barrier_level), "bytes_per_second", number(1 / costs.memory_byte),
                   "bandwidth_assumed", assumed, "points"));
    json_t *const curve =
        json_object_get(json_object_get(plan->results, "predicted_scaling"), "points");
    json_t *const gathered = series_gather(plan->records, ALONG_THREADS);
    mmpm_status status = gathered == NULL ? OUT_OF_MEMORY(error, "results") : MMPM_OK;
    const char *name = NULL;
    json_t *series = NULL;
    json_object_foreach(gathered, name, series) {
        if (status == MMPM_OK) {
            status = predict_series(plan, &costs, name, series_base(series), curve, error);
        }
    }
    json_decref(gathered);
    return status;
}
