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
        .params = params,
        .work = forecast->work,
        .rows = forecast->route.rows,
        .N = spec.N,
        .prediction = MMPM_INIT(mmpm_prediction),
        .batch = batch,
        .widest_gang = run.schedule == MMPM_SCHEDULE_BATCH ? 1 : run.gang,
        .one_gang = run.schedule == MMPM_SCHEDULE_ROWS,
    };
    mmpm_params_predict(params, &job.prediction);
    return job;
}

/* `count` bootstraps at once, in one of `waves` such waves. */
typedef struct wave {
    uint32_t count;
    uint32_t waves;
    uint32_t threads;
    uint32_t cores_per_socket;
} wave;

static double gang_seconds(const model_costs *const costs, const model_job *const job,
                           const wave now, const uint32_t gang) {
    const mmpm_prediction *const plan = &job->prediction;
    double alone = NAN;
    double divided = NAN;
    double barriers = NAN;
    (void)mmpm_predict_gang(job->params, 1, &alone, &barriers, NULL);
    (void)mmpm_predict_gang(job->params, gang, &divided, &barriers, NULL);

    /* A tile fills half of L2, and waits for its keys once. */
    const double own_bytes = ceil((double)job->rows / gang) * 2 * job->N * sizeof(uint64_t);
    const double tile = fmax(1, fmin(now.waves, floor((double)costs->l2_bytes / (2 * own_bytes))));
    const double tiled = (plan->work + (alone - plan->work) / tile) / alone;

    /* Only stages of many rows can leave the cache. */
    const bool spills = costs->step_in_cache > 0 && own_bytes > (double)costs->l2_bytes;
    const double dearer = spills ? fmax(0, costs->step_out_of_cache / costs->step_in_cache - 1) : 0;
    const double slowdown = 1 + dearer * (1 - plan->serial_work / plan->work);

    const double barrier =
        costs->barrier_level * log2(gang) * (gang > now.cores_per_socket ? CROSS_SOCKET : 1);
    const double computing = divided * tiled * slowdown * costs->work + barriers * barrier;

    /* A gang reads the keys on each socket that it spans, and shares them with no other gang. */
    const double copies = now.count * ceil((double)gang / now.cores_per_socket) / tile;
    const double sockets = ceil((double)now.threads / now.cores_per_socket);
    const double reading = copies * (double)plan->evaluator_bytes * costs->memory_byte / sockets;
    return (reading > computing ? reading : computing) * job->work / plan->work;
}

/* Unless one gang is forced, the scheduler leaves idle the threads that would not help. */
static double wave_seconds(const model_costs *const costs, const model_job *const job,
                           const wave now) {
    const uint32_t share = now.threads / now.count;
    const uint32_t widest =
        job->widest_gang == 0 || job->widest_gang > share ? share : job->widest_gang;
    double least = gang_seconds(costs, job, now, widest);
    for (uint32_t gang = 1; gang < widest && !job->one_gang; gang++) {
        least = fmin(least, gang_seconds(costs, job, now, gang));
    }
    return least;
}

double model_seconds(const model_costs *const costs, const model_job *const job,
                     const uint32_t threads, const uint32_t cores_per_socket) {
    const uint32_t at_once = job->one_gang ? 1 : threads;
    const uint32_t waves = job->batch / at_once;
    const uint32_t rest = job->batch % at_once;
    const wave full = {at_once, waves, threads, cores_per_socket};
    const wave last = {rest, 1, threads, cores_per_socket};
    return (waves == 0 ? 0 : waves * wave_seconds(costs, job, full)) +
           (rest == 0 ? 0 : wave_seconds(costs, job, last));
}
