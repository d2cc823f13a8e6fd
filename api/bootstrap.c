/* Checks a call, chooses its routes, and hands its tiles to the scheduler. */
#include "base/clock.h"
#include "base/error.h"
#include "base/numbers.h"
#include "base/shape.h"
#include "base/structs.h"
#include "engine/batch/batch.h"
#include "engine/bootstrap/tile.h"
#include "engine/plan/cost.h"
#include "engine/plan/noise.h"
#include "sched/sched.h"

#include <inttypes.h>
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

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

static void add_route(call *const self, const mmpm_route route) {
    workload_add(&self->load, route);
    self->work += cost_pass(self->load.spec, route);
    self->serial_work += cost_serial(self->load.spec, route);
}

static size_t thread_items(const call *const self) {
    return (size_t)fmax(1, fmin(MOST_ITEMS, TILE_WORK / self->work));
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
    self->load.items = thread_items(self);
    return (sched_job){
        .count = count,
        .tile = (uint32_t)self->load.items,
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
                       const evaluation *const tasks, const size_t count,
                       const mmpm_run_options *const options, mmpm_error *const error) {
    mmpm_run_options chosen;
    TRY(struct_read(options, &chosen, sizeof chosen, error));
    TRY(struct_check(chosen.stats, error));
    call self = {.evaluator = evaluator,
                 .job = {inputs, tasks, count},
                 .load = {.spec = &evaluator->params.spec}};
    mmpm_route sign = {0};
    for (size_t i = 0; i < count; i++) {
        add_route(&self, tasks[i].routes.table);
        sign = tasks[i].routes.sign.rows > 0 ? tasks[i].routes.sign : sign;
    }
    add_route(&self, sign);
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

static mmpm_status check_table(const mmpm_table *const table, const mmpm_table *const first,
                               const uint64_t modulus, mmpm_error *const error) {
    REQUIRE(table);
    if (table->count != modulus) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "the table has %zu entries, but the ciphertexts' modulus is %" PRIu64
                    "; give one entry for each possible input",
                    table->count, modulus);
    }
    if (table->out_modulus != first->out_modulus || table->is_signed != first->is_signed) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "the tables for one batch differ in output modulus or signedness; create "
                    "them all with the same ones");
    }
    return MMPM_OK;
}

/* The tables of one output. They serve the inputs in turn, from `first`. */
typedef struct table_cycle {
    const mmpm_table *const *tables;
    size_t count;
    size_t first;
    bool per_piece; /* the next piece of the same array comes with other tables */
} table_cycle;

/* Plans one evaluation, and makes its output. */
static mmpm_status prepare(const mmpm_batch *const inputs, const table_cycle cycle,
                           evaluation *const task, mmpm_batch **const output,
                           mmpm_error *const error) {
    const mmpm_table *const *const tables = cycle.tables;
    const mmpm_spec *const spec = &inputs->params.spec;
    const encoding *const in = &inputs->encoding;
    const int64_t lowest = encoding_lowest(in->modulus, in->is_signed);
    encoding out = {.bounds = {INT64_MAX, INT64_MIN}, .word_bits = params_output_bits(spec)};
    identity how = {{0}};
    *task = (evaluation){.tables = tables,
                         .table_count = cycle.count,
                         .first_table = cycle.first,
                         .negacyclic = spec->domain == MMPM_DOMAIN_FULL};
    for (size_t i = 0; i < cycle.count; i++) {
        TRY(check_table(tables[i], tables[0], in->modulus, error));
        how = cycle.per_piece ? how : identity_with(how, &tables[i]->digest, sizeof how);
        task->negacyclic &= tables[i]->antiperiodic;
        table_widen(tables[i], (size_t)(in->bounds.min - lowest), (size_t)(in->bounds.max - lowest),
                    &out.bounds);
    }
    const route_input input = {in->modulus, in->sigma * in->sigma, in->word_bits};
    TRY(route_choose(spec, input, task->negacyclic, &task->routes, error));
    out.modulus = tables[0]->out_modulus;
    out.is_signed = tables[0]->is_signed;
    const double variance = noise_output(spec, task->routes.table);
    const double failure = task->routes.failure + noise_misread(spec, out.modulus, variance);
    if (fmin(failure, 1) > params_target(spec)) {
        return FAIL(error, MMPM_ERROR_NOISE,
                    "these keys are too noisy for outputs modulo %" PRIu64 ": one would be wrong "
                    "with probability 2^%.1f, and the target is 2^-%g; make keys for that output "
                    "modulus",
                    out.modulus, log2(fmin(failure, 1)), spec->p_fail);
    }
    encoding_set_looked_up(in, how, sqrt(variance), &out);
    TRY(batch_new(&inputs->params, inputs->key_id, &out, inputs->count, output, error));
    batch_follow(inputs, *output);
    task->identity = out.identity;
    task->outputs = (*output)->words;
    return MMPM_OK;
}

/* Makes `count` outputs, the first through `cycle` and each other through the next tables. */
static mmpm_status bootstrap(const mmpm_evaluator *const evaluator, const mmpm_batch *const inputs,
                             table_cycle cycle, const size_t count,
                             const mmpm_run_options *const options, mmpm_batch **const outputs,
                             mmpm_error *const error) {
    if (count == 0 || cycle.count == 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "a bootstrap needs at least one table");
    }
    TRY(batch_check_key(inputs, &evaluator->params, evaluator->key_id, error));
    TRY(batch_check_words(inputs, error));
    evaluation *const tasks = calloc(count, sizeof *tasks);
    mmpm_batch **const made = calloc(count, sizeof(mmpm_batch *));
    mmpm_status status = tasks && made ? MMPM_OK : OUT_OF_MEMORY(error, "a list of tables");
    for (size_t i = 0; i < count && status == MMPM_OK; i++) {
        status = prepare(inputs, cycle, &tasks[i], &made[i], error);
        cycle.tables += cycle.count;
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
    free(tasks);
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
    const mmpm_shape *const shape = &inputs->shape;
    if (shape->dimensions > 1 && shape->lengths[shape->dimensions - 1] != count) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "there are %zu tables for ciphertexts of shape %s; give one for each index of "
                    "the last axis",
                    count, shape_shown(shape).text);
    }
    const table_cycle cycle = {tables, count, inputs->first % max_size(count, 1), false};
    return bootstrap(evaluator, inputs, cycle, 1, options, output, error);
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
    add_route(&self, spec->sign_route);
    add_route(&self, spec->route);
    const sched_job job = describe(&self, count);
    uint64_t working = 0;
    TRY(sched_memory(&job, &chosen, &working, error));
    *bytes = params_expanded_bytes(spec) +
             max_size(eval_key_body_bytes(spec), working + count * pair_bytes);
    return MMPM_OK;
}
