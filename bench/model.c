#include "bench/model.h"

#include "base/error.h"
#include "bench/host.h"
#include "io/parse.h"

#include <math.h>

enum { ROUNDS = 3 };

/* Assumed, since one socket cannot measure it: what a barrier across sockets costs more. */
static const double CROSS_SOCKET = 2;

mmpm_status model_measure(model_costs *const costs, mmpm_error *const error) {
    host_teams all;
    TRY(host_form_teams(0, &all, error));
    const mmpm_probe_options cached = {.levels = 2, .rows = ROWS_IN_CACHE};
    const mmpm_probe_options far = {.levels = 2, .rows = ROWS_OUT_OF_CACHE};
    const mmpm_probe_options together = {.threads = all.threads};
    const mmpm_probe_options meeting = {.threads = all.threads < 2 ? 2 : all.threads};
    *costs = (model_costs){INFINITY, INFINITY, INFINITY, INFINITY, INFINITY, all.l2_bytes};
    for (int round = 0; round < ROUNDS; round++) {
        TRY(host_probe(MMPM_PROBE_WORK, (mmpm_probe_options){0}, &costs->work, error));
        TRY(host_probe(MMPM_PROBE_ROW_STEP, cached, &costs->step_in_cache, error));
        TRY(host_probe(MMPM_PROBE_ROW_STEP, far, &costs->step_out_of_cache, error));
        TRY(host_probe(MMPM_PROBE_BARRIER, meeting, &costs->barrier_level, error));
    }
    TRY(host_probe(MMPM_PROBE_MEMORY, together, &costs->memory_byte, error));
    costs->barrier_level /= log2(meeting.threads);
    costs->memory_byte *= all.teams;
    return MMPM_OK;
}

model_job model_job_of(const mmpm_params *const params, const mmpm_forecast *const forecast,
                       const uint32_t batch, const mmpm_run_options run) {
    mmpm_spec spec = MMPM_INIT(mmpm_spec);
    mmpm_params_spec(params, &spec);
    model_job job = {
        .rows = forecast->route.rows,
        .N = spec.N,
        .prediction = MMPM_INIT(mmpm_prediction),
        .batch = batch,
        .widest_gang = run.schedule == MMPM_SCHEDULE_BATCH ? 1 : run.gang,
        .one_gang = run.schedule == MMPM_SCHEDULE_ROWS,
    };
    mmpm_params_predict(params, &job.prediction);
    job.prediction.work = forecast->work;
    job.prediction.serial_work = fmin(job.prediction.serial_work, forecast->work);
    return job;
}

/* `count` bootstraps at once, each with an equal share of the threads, in one of `waves` waves. */
static double wave_seconds(const model_costs *const costs, const model_job *const job,
                           const uint32_t count, const uint32_t waves, const uint32_t threads,
                           const uint32_t cores_per_socket) {
    const mmpm_prediction *const plan = &job->prediction;
    const uint32_t share = threads / count;
    const double gang = fmin(fmin(share, job->rows), job->widest_gang ? job->widest_gang : share);
    const double own_rows = ceil(job->rows / gang);
    const double row_bytes = 2.0 * job->N * sizeof(uint64_t);
    const bool spills = costs->step_in_cache > 0 && own_rows * row_bytes > (double)costs->l2_bytes;
    const double slowdown = spills ? fmax(1, costs->step_out_of_cache / costs->step_in_cache) : 1;

    const double shared = (plan->work - plan->serial_work) * own_rows / job->rows * slowdown;
    const double barrier =
        costs->barrier_level * log2(gang) * (gang > cores_per_socket ? CROSS_SOCKET : 1);
    const double computing = (plan->serial_work + shared) * costs->work + plan->barriers * barrier;

    /* A gang reads the keys on each socket that it spans, once for a tile of half of L2. */
    const double tile =
        fmax(1, fmin(waves, floor((double)costs->l2_bytes / (2 * own_rows * row_bytes))));
    const double copies = count * ceil(gang / cores_per_socket) / tile;
    const double sockets = ceil((double)threads / cores_per_socket);
    const double reading = copies * (double)plan->evaluator_bytes * costs->memory_byte / sockets;
    return fmax(computing, reading);
}

double model_seconds(const model_costs *const costs, const model_job *const job,
                     const uint32_t threads, const uint32_t cores_per_socket) {
    const uint32_t at_once = job->one_gang ? 1 : threads;
    const uint32_t waves = job->batch / at_once;
    const uint32_t rest = job->batch % at_once;
    return waves * wave_seconds(costs, job, at_once, waves, threads, cores_per_socket) +
           (rest == 0 ? 0 : wave_seconds(costs, job, rest, 1, threads, cores_per_socket));
}
