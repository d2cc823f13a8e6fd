#include "api/tiles.h"

#include "base/error.h"
#include "base/numbers.h"
#include "engine/plan/cost.h"
#include "sched/sched.h"

#include <math.h>
#include <stdatomic.h>

/* A thread reports progress, and can be cancelled, after at most about this much work. */
static const double TILE_WORK = 2e6;

typedef struct call {
    const mmpm_evaluator *evaluator;
    bootstrap_job job;
    workload load;
    double work; /* per input */
    double serial_work;
    double undivided_work;
    _Atomic uint64_t nanoseconds[ACTIVITIES];
} call;

/* Counts a pass that adds `work`. Sharing and products save little of its stages of one row. */
static void add_work(call *const self, const mmpm_route route, const double work) {
    const mmpm_spec *const spec = self->load.spec;
    self->work += work;
    self->serial_work += fmin(work, cost_serial(spec, route));
    self->undivided_work += fmin(work, cost_undivided(spec, route));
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
        .row_ways = cost_row_ways(spec),
        .undivided_share = self->undivided_work / self->work,
        .scratch_bytes = worker_scratch_bytes(&self->load),
        .shared_bytes = shared_bytes,
        .run = run_tile,
        .context = self,
        .topology = self->evaluator != NULL ? self->evaluator->topology : NULL,
    };
}

mmpm_status tiles_run(const mmpm_evaluator *const evaluator, const bootstrap_job *const job,
                      const workload load, const mmpm_run_options *const options,
                      mmpm_stats *const stats, mmpm_error *const error) {
    const mmpm_spec *const spec = load.spec;
    call self = {.evaluator = evaluator, .job = *job, .load = load};
    mmpm_route sign = {0};
    for (size_t i = 0; i < job->evaluation_count; i++) {
        const route_pair *const passes = &job->evaluations[i].route.passes;
        const double own_sign = sign.rows == 0 ? cost_pass(spec, passes->sign) : 0;
        add_work(&self, passes->table, tile_added_work(spec, job->evaluations, i) - own_sign);
        sign = passes->sign.rows > 0 ? passes->sign : sign;
    }
    add_work(&self, sign, cost_pass(spec, sign));
    const sched_job tiles = describe(&self, job->inputs->count);
    sched_report report = {0};
    TRY(sched_run(&tiles, options, &report, error));
    stats->threads = report.threads > stats->threads ? report.threads : stats->threads;
    stats->gang = stats->gang > 0 ? stats->gang : report.gang;
    stats->rotate_seconds += 1e-9 * (double)self.nanoseconds[ROTATING];
    stats->fold_seconds += 1e-9 * (double)self.nanoseconds[FOLDING];
    stats->refine_seconds += 1e-9 * (double)self.nanoseconds[REFINING];
    stats->switch_seconds += 1e-9 * (double)self.nanoseconds[SWITCHING];
    stats->wait_seconds += 1e-9 * (double)self.nanoseconds[WAITING];
    return MMPM_OK;
}

mmpm_status tiles_memory(const mmpm_spec *const spec, const uint64_t count,
                         const mmpm_run_options *const options, uint64_t *const bytes,
                         mmpm_error *const error) {
    call self = {.load = {.spec = spec}};
    const mmpm_route passes[] = {spec->sign_route, spec->route};
    for (size_t i = 0; i < COUNT_OF(passes); i++) {
        workload_add(&self.load, passes[i]);
        add_work(&self, passes[i], cost_pass(spec, passes[i]));
    }
    const sched_job tiles = describe(&self, count);
    return sched_memory(&tiles, options, bytes, error);
}
