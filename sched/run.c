/* sched_run: threads go through the phases of a call, and gangs take tiles from a queue. */
#include "sched/sched.h"

#include "base/error.h"
#include "base/numbers.h"
#include "sched/gangs.h"
#include "sched/limits.h"
#include "sched/region.h"
#include "sched/topology.h"

#include <pthread.h>
#include <sched.h>
#include <stdlib.h>

/* Less than this is not worth reading the memory limits for. */
enum { SMALL_BYTES = 16 << 20 };

/* Tiles go out in rounds of one per gang and of one size, so equal gangs end together. */
typedef struct queue {
    span left;
    size_t tile;
    uint32_t tiles_in_round;
} queue;

typedef struct run_state {
    barrier finish;
    const sched_job *job;
    const mmpm_run_options *options;
    phase_list steps;
    workspace space;
    pthread_mutex_t lock; /* over what follows, and the progress callback */
    queue queues[MOST_PHASES];
    size_t done;
    bool cancelled;
} run_state;

/* Counts the tile that a gang has finished, and gives it the next. */
static span exchange_tile(run_state *const run, const uint32_t phase_index,
                          const gang_state *const group) {
    const span finished = group->tile;
    const mmpm_run_options *const options = run->options;
    const phase_gangs *const gangs = &run->space.phases[phase_index];
    queue *const from = &run->queues[phase_index];
    (void)pthread_mutex_lock(&run->lock);
    run->done += finished.end - finished.begin;
    if (finished.end > finished.begin && options->progress != NULL && !run->cancelled) {
        run->cancelled = !options->progress(options->context, run->done, run->job->count);
    }
    const size_t left = run->cancelled ? 0 : from->left.end - from->left.begin;
    if (from->tiles_in_round == 0) {
        from->tile = tile_size(run->job, gangs->widest, gangs->gangs, left);
        from->tiles_in_round = gangs->gangs;
    }
    from->tiles_in_round--;
    const size_t size = min_size(from->tile, sched_most_items(run->job, group->width));
    const span tile = {from->left.begin, from->left.begin + min_size(size, left)};
    from->left.begin = tile.end;
    (void)pthread_mutex_unlock(&run->lock);
    return tile;
}

static double sync_gang(const gang_view *const gang) { return barrier_wait(gang->owner); }

static void work_in_gang(run_state *const run, const uint32_t phase_index, gang_state *const group,
                         const gang_view *const gang) {
    for (;;) {
        if (gang->rank == 0) {
            group->tile = exchange_tile(run, phase_index, group);
        }
        (void)gang_sync(gang);
        const span tile = group->tile;
        if (tile.begin == tile.end) {
            return;
        }
        run->job->run(run->job->context, gang, tile.begin, tile.end - tile.begin);
        (void)gang_sync(gang);
    }
}

/* No barrier separates the phases: a wider gang starts as soon as its own threads are free. */
static void work(void *const context, const placement *const plan, const uint32_t index) {
    run_state *const run = context;
    for (uint32_t p = 0; p < run->steps.count; p++) {
        const phase_gangs *const gangs = &run->space.phases[p];
        gang_state *const group = gangs->assignments[index].gang;
        if (group != NULL) {
            waiter self = {.at = gangs->assignments[index].within_team,
                           .may_spin = gangs->threads <= plan->allowed.capacity};
            const gang_view gang = {.rank = gangs->assignments[index].rank,
                                    .size = group->width,
                                    .node = plan->places[index].cpu->node,
                                    .shared = group->shared,
                                    .scratch = run->space.scratch[index],
                                    .sync = sync_gang,
                                    .owner = &self};
            work_in_gang(run, p, group, &gang);
        }
    }
    /* At the region's end a thread would spin, and slow a sibling that is still at work. */
    if (plan->siblings > 0) {
        (void)barrier_wait(&(waiter){.at = &run->finish});
    }
}

/* The best phases that the free memory allows. `memory` gets that amount if it had to be read. */
static phase_list choose(const sched_job *const job, const mmpm_run_options *const options,
                         const placement *const plan, uint64_t *const memory) {
    *memory = UINT64_MAX;
    const phase_list unconstrained = phases_choose(job, options, plan, *memory);
    if (workspace_bytes(job, &unconstrained, plan) < SMALL_BYTES) {
        return unconstrained;
    }
    *memory = limits_memory("");
    const size_t besides_gangs = workspace_bytes(job, &(phase_list){0}, plan);
    /* A sixteenth is left for the gaps between blocks, and for the rest of the process. */
    const uint64_t usable = *memory - *memory / 16;
    return phases_choose(job, options, plan, usable > besides_gangs ? usable - besides_gangs : 0);
}

static mmpm_status prepare(void *const context, const placement *const plan,
                           mmpm_error *const error) {
    run_state *const run = context;
    run->finish.size = plan->threads;
    uint64_t memory = 0;
    run->steps = choose(run->job, run->options, plan, &memory);
    const size_t bytes = workspace_bytes(run->job, &run->steps, plan);
    if (bytes > memory) {
        return FAIL(error, MMPM_ERROR_MEMORY,
                    "the threads need %zu MB of working space and %zu MB is available; use fewer "
                    "threads, wider gangs or more memory",
                    bytes / 1000000 + 1, (size_t)(memory / 1000000));
    }
    size_t first = 0;
    for (uint32_t p = 0; p < run->steps.count; p++) {
        run->queues[p].left = (span){first, first + run->steps.phases[p].items};
        first = run->queues[p].left.end;
    }
    return workspace_create(run->job, &run->steps, plan, &run->space, error);
}

/* One CPU on the caller's node: all that a single thread needs to know. */
static mmpm_status hardware_here(hardware **const machine, mmpm_error *const error) {
    hardware *const result = calloc(1, sizeof *result + sizeof *result->cpus);
    if (result == NULL) {
        return OUT_OF_MEMORY(error, "the topology");
    }
    unsigned node = 0;
    (void)getcpu(NULL, &node);
    result->count = 1;
    result->cpus[0].node = (int32_t)node;
    *machine = result;
    return MMPM_OK;
}

/* On success, the caller frees the placement and then `loaded`. */
static mmpm_status place_threads(const sched_job *const job, const mmpm_run_options *const options,
                                 hardware **const loaded, placement *const plan,
                                 mmpm_error *const error) {
    if ((unsigned)options->schedule > MMPM_SCHEDULE_HYBRID) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "%u is not a schedule; use an MMPM_SCHEDULE_ value",
                    (unsigned)options->schedule);
    }
    *loaded = NULL;
    if (job->topology == NULL) {
        uint32_t most = 0;
        TRY(threads_resolve(options->threads, MOST_THREADS, &most, error));
        TRY(most == 1 ? hardware_here(loaded, error) : hardware_load(loaded, error));
    }
    const hardware *const machine = job->topology == NULL ? *loaded : job->topology->machine;
    const mmpm_status status = placement_create(machine, options->threads, plan, error);
    if (status != MMPM_OK) {
        free(*loaded);
    }
    return status;
}

mmpm_status sched_run(const sched_job *const job, const mmpm_run_options *const options,
                      sched_report *const report, mmpm_error *const error) {
    hardware *loaded = NULL;
    placement plan;
    TRY(place_threads(job, options, &loaded, &plan, error));
    run_state run = {.job = job, .options = options, .lock = PTHREAD_MUTEX_INITIALIZER};
    const region task = {.prepare = prepare, .work = work, .context = &run};
    const mmpm_status status = job->count == 0 ? MMPM_OK : region_run(&task, &plan, error);
    const sched_report result = {.threads = plan.threads,
                                 .gang = (uint32_t)max_size(run.space.phases[0].widest, 1)};
    (void)pthread_mutex_destroy(&run.lock);
    workspace_free(&run.space);
    placement_free(&plan);
    free(loaded);
    TRY(status);
    if (run.cancelled) {
        return FAIL(error, MMPM_ERROR_CANCELLED, "cancelled after %zu of %zu", run.done,
                    job->count);
    }
    if (report != NULL) {
        *report = result;
    }
    return MMPM_OK;
}

mmpm_status sched_memory(const sched_job *const job, const mmpm_run_options *const options,
                         uint64_t *const bytes, mmpm_error *const error) {
    hardware *loaded = NULL;
    placement plan;
    TRY(place_threads(job, options, &loaded, &plan, error));
    uint64_t memory = 0;
    const phase_list steps = choose(job, options, &plan, &memory);
    *bytes = job->count == 0 ? 0 : workspace_bytes(job, &steps, &plan);
    placement_free(&plan);
    free(loaded);
    return MMPM_OK;
}
