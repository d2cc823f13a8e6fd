/* Checks a call, chooses its routes, and hands its tiles to the scheduler. */
#include "base/clock.h"
#include "base/error.h"
#include "base/numbers.h"
#include "base/structs.h"
#include "engine/batch/batch.h"
#include "engine/bootstrap/forecast.h"
#include "engine/bootstrap/tile.h"
#include "engine/plan/cost.h"
#include "sched/sched.h"

#include <inttypes.h>
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* A thread reports progress, and can be cancelled, after at most about this much work. */
static const double TILE_WORK = 2e6;

typedef struct call {
    const mmpm_evaluator *evaluator;
    bootstrap_job job;
    workload load;
    double work; /* per input */
    double serial_work;
    _Atomic uint64_t nanoseconds[ACTIVITIES];
} call;

/* Counts a pass that adds `work`. Sharing and products save little of its stages of one row. */
static void add_work(call *const self, const mmpm_route route, const double work) {
    const mmpm_spec *const spec = self->load.spec;
    self->work += work;
    self->serial_work += fmin(work, cost_serial(spec, route));
}

static size_t shared_bytes(const void *const context, const uint32_t width) {
    return worker_shared_bytes(&((const call *)context)->load, width);
}

static void run_tile(void *const context, const gang_view *const gang, const size_t first,
                     const size_t count) {
    call *const self = context;
    worker thread = worker_start(self->evaluator, &self->load, gang, count);
    bootstrap_tile(&thread, &self->job, first, count);
    for (size_t i = 0; i < ACTIVITIES; i++) {
        self->nanoseconds[i] += (uint64_t)(fmax(thread.seconds[i], 0) * 1e9);
    }
}

static sched_job describe(call *const self, const size_t count) {
    const mmpm_spec *const spec = self->load.spec;
    const size_t spectra = params_step_keys(spec) > 1 ? params_digits(spec) : 0;
    self->load.items = (size_t)fmax(1, fmin(MOST_ITEMS, TILE_WORK / self->work));
    self->load.inputs = max_size(count, 1);
    return (sched_job){
        .count = count,
        .tile = (uint32_t)self->load.items,
        .tile_per_thread = (uint32_t)self->load.items,
        .rows = (uint32_t)self->load.rows,
        .item_bytes =
            (2 * self->load.rows + spectra * self->load.mixed_rows) * spec->N * sizeof(double),
        .serial_share = self->serial_work / self->work,
        .scratch_bytes = worker_scratch_bytes(&self->load),
        .shared_bytes = shared_bytes,
        .run = run_tile,
        .context = self,
        .topology = self->evaluator != NULL ? self->evaluator->topology : NULL,
    };
}

static mmpm_status run(const mmpm_evaluator *const evaluator, const mmpm_batch *const inputs,
                       evaluation *const tasks, const size_t count,
                       const mmpm_run_options *const options, mmpm_error *const error) {
    mmpm_run_options chosen;
    TRY(struct_read(options, &chosen, sizeof chosen, error));
    TRY(struct_check(chosen.stats, error));
    call self = {.evaluator = evaluator,
                 .job = {inputs, tasks, count},
                 .load = {.spec = &evaluator->params.spec}};
    const mmpm_spec *const spec = self.load.spec;
    tile_share_passes(tasks, count, &self.load);
    mmpm_route sign = {0};
    for (size_t i = 0; i < count; i++) {
        const route_pair *const passes = &tasks[i].route.passes;
        const double own_sign = sign.rows == 0 ? cost_pass(spec, passes->sign) : 0;
        add_work(&self, passes->table, tile_added_work(spec, tasks, i) - own_sign);
        sign = passes->sign.rows > 0 ? passes->sign : sign;
    }
    add_work(&self, sign, cost_pass(spec, sign));
    const sched_job job = describe(&self, inputs->count);
    sched_report report = {0};
    const double start = clock_now();
    TRY(sched_run(&job, &chosen, &report, error));
    const mmpm_stats stats = {
        .threads = report.threads,
        .gang = report.gang,
        .seconds = clock_now() - start,
        .rotate_seconds = 1e-9 * (double)self.nanoseconds[ROTATING],
        .fold_seconds = 1e-9 * (double)self.nanoseconds[FOLDING],
        .refine_seconds = 1e-9 * (double)self.nanoseconds[REFINING],
        .switch_seconds = 1e-9 * (double)self.nanoseconds[SWITCHING],
        .wait_seconds = 1e-9 * (double)self.nanoseconds[WAITING],
    };
    struct_write(&stats, sizeof stats, chosen.stats);
    return MMPM_OK;
}

static mmpm_status make_output(const mmpm_batch *const inputs, evaluation *const task,
                               mmpm_batch **const output, mmpm_error *const error) {
    TRY(batch_new(&inputs->params, inputs->key_id, &task->encoding, inputs->count, output, error));
    batch_follow(inputs, *output);
    task->outputs = (*output)->words;
    return MMPM_OK;
}

/* Makes `count` outputs, the first through `cycle` and each other through the next tables. */
static mmpm_status bootstrap(const mmpm_evaluator *const evaluator, const mmpm_batch *const inputs,
                             const table_cycle cycle, const size_t count,
                             const mmpm_run_options *const options, mmpm_batch **const outputs,
                             mmpm_error *const error) {
    TRY(batch_check_key(inputs, &evaluator->params, evaluator->key_id, error));
    TRY(batch_check_words(inputs, error));
    evaluation *tasks = NULL;
    TRY(evaluations_plan(&inputs->params.spec, &inputs->encoding, cycle, count, &tasks, error));
    mmpm_batch **const made = calloc(count, sizeof(mmpm_batch *));
    mmpm_status status = made != NULL ? MMPM_OK : OUT_OF_MEMORY(error, "a list of outputs");
    for (size_t i = 0; i < count && status == MMPM_OK; i++) {
        status = make_output(inputs, &tasks[i], &made[i], error);
    }
    if (status == MMPM_OK) {
        status = run(evaluator, inputs, tasks, count, options, error);
    }
    for (size_t i = 0; i < count && made != NULL; i++) {
        if (status == MMPM_OK) {
            outputs[i] = made[i];
        } else {
            mmpm_batch_free(made[i]);
        }
    }
    free(made);
    evaluations_free(tasks, count);
    return status;
}

mmpm_status mmpm_bootstrap(const mmpm_evaluator *const evaluator, const mmpm_batch *const inputs,
                           const mmpm_table *const *const tables, const size_t count,
                           const mmpm_run_options *const options, mmpm_batch **const outputs,
                           mmpm_error *const error) {
    REQUIRE(evaluator && inputs && tables && outputs);
    return bootstrap(evaluator, inputs, (table_cycle){tables, 1, 0, false}, count, options, outputs,
                     error);
}

mmpm_status mmpm_bootstrap_each(const mmpm_evaluator *const evaluator,
                                const mmpm_batch *const inputs,
                                const mmpm_table *const *const tables, const size_t count,
                                const mmpm_run_options *const options, mmpm_batch **const output,
                                mmpm_error *const error) {
    REQUIRE(evaluator && inputs && tables && output);
    if (count != inputs->count) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "there are %zu tables for %zu ciphertexts; give one for each", count,
                    inputs->count);
    }
    return bootstrap(evaluator, inputs, (table_cycle){tables, count, 0, true}, 1, options, output,
                     error);
}

mmpm_status mmpm_bootstrap_channels(const mmpm_evaluator *const evaluator,
                                    const mmpm_batch *const inputs,
                                    const mmpm_table *const *const tables, const size_t count,
                                    const mmpm_run_options *const options,
                                    mmpm_batch **const output, mmpm_error *const error) {
    REQUIRE(evaluator && inputs && tables && output);
    table_cycle cycle;
    TRY(cycle_of_channels(inputs, tables, count, &cycle, error));
    return bootstrap(evaluator, inputs, cycle, 1, options, output, error);
}

mmpm_status mmpm_bootstrap_predict(const mmpm_params *const params, const mmpm_batch *const inputs,
                                   const mmpm_table *const *const tables, const size_t count,
                                   const bool channels, mmpm_forecast *const forecasts,
                                   mmpm_error *const error) {
    REQUIRE((params || inputs) && tables && forecasts && (count == 0 || tables[0]));
    TRY(struct_check(forecasts, error));
    table_cycle cycle = {tables, channels ? count : 1, 0, false};
    if (channels && inputs != NULL) {
        TRY(cycle_of_channels(inputs, tables, count, &cycle, error));
    }
    const mmpm_spec *const spec = inputs != NULL ? &inputs->params.spec : &params->spec;
    encoding kind = {0};
    if (inputs != NULL) {
        kind = inputs->encoding;
    } else if (count > 0) {
        TRY(forecast_nominal_inputs(spec, tables[0], &kind, error));
    }
    const size_t outputs = channels ? 1 : count;
    evaluation *tasks = NULL;
    TRY(evaluations_plan(spec, &kind, cycle, outputs, &tasks, error));
    tile_share_passes(tasks, outputs, &(workload){.spec = spec});
    const size_t size = forecasts->size;
    for (size_t i = 0; i < outputs; i++) {
        const mmpm_forecast forecast = forecast_of(spec, tasks, i);
        void *const place = memcpy((char *)forecasts + i * size, &size, sizeof size);
        struct_write(&forecast, sizeof forecast, place);
    }
    evaluations_free(tasks, outputs);
    return MMPM_OK;
}

mmpm_status mmpm_bootstrap_memory(const mmpm_params *const params, const uint64_t count,
                                  const mmpm_run_options *const options, uint64_t *const bytes,
                                  mmpm_error *const error) {
    REQUIRE(params && bytes);
    const mmpm_spec *const spec = &params->spec;
    const uint64_t pair_bytes = 2 * sizeof(uint64_t) * (spec->n + 1);
    if (count > UINT64_MAX / 2 / pair_bytes) {
        return FAIL(error, MMPM_ERROR_LIMIT, "%" PRIu64 " ciphertexts fit in no memory", count);
    }
    mmpm_run_options chosen;
    TRY(struct_read(options, &chosen, sizeof chosen, error));
    call self = {.load = {.spec = spec}};
    const mmpm_route passes[] = {spec->sign_route, spec->route};
    for (size_t i = 0; i < COUNT_OF(passes); i++) {
        workload_add(&self.load, passes[i]);
        add_work(&self, passes[i], cost_pass(spec, passes[i]));
    }
    const sched_job job = describe(&self, count);
    uint64_t working = 0;
    TRY(sched_memory(&job, &chosen, &working, error));
    *bytes = params_expanded_bytes(spec) +
             max_size(eval_key_body_bytes(spec), working + count * pair_bytes);
    return MMPM_OK;
}
