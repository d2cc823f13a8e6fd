/* sched_for: a parallel loop with no barriers, and so with no need of gangs. */
#include "sched/sched.h"

#include "base/error.h"
#include "base/numbers.h"
#include "base/pages.h"
#include "sched/barrier.h"
#include "sched/region.h"

#include <sodium.h>
#include <stdlib.h>

/* Enough for threads of unequal speed to end together, and few enough to cost nothing. */
enum { CHUNKS_PER_THREAD = 64 };

typedef struct loop {
    size_t count;
    size_t scratch_bytes;
    sched_task task;
    void *context;
    cpu_mask cpus; /* where its threads run; empty to leave them where they are */
    size_t chunk;
    uint8_t *scratch;
    size_t stride; /* between the threads' parts of it */
    atomic_size_t next;
} loop;

static void take_chunks(void *const context, const uint32_t thread) {
    loop *const work = context;
    const size_t chunk = work->chunk;
    void *const scratch = work->scratch + thread * work->stride;
    const cpu_mask before = affinity_get();
    const bool move = mask_count(&work->cpus) > 0 && !mask_within(&before, &work->cpus);
    if (move) {
        affinity_set(&work->cpus);
    }
    size_t first = 0;
    while ((first = atomic_fetch_add(&work->next, chunk)) < work->count) {
        for (size_t i = first; i < min_size(first + chunk, work->count); i++) {
            work->task(work->context, i, scratch);
        }
    }
    sodium_memzero(scratch, work->scratch_bytes);
    if (move) {
        affinity_set(&before);
    }
}

static mmpm_status run_loop(loop *const work, const uint32_t most_threads,
                            mmpm_error *const error) {
    const size_t threads = min_size(most_threads, work->count);
    if (threads == 0) {
        return MMPM_OK;
    }
    work->stride = round_up(work->scratch_bytes, CACHE_LINE);
    const bool fits = work->scratch_bytes < SIZE_MAX / 2 / threads;
    work->scratch = fits ? pages_allocate(threads * work->stride) : NULL;
    if (work->scratch == NULL) {
        return OUT_OF_MEMORY(error, "the threads' working space");
    }
    work->chunk = divide_up(work->count, threads * CHUNKS_PER_THREAD);
    const mmpm_status status = region_open((uint32_t)threads, take_chunks, work, error);
    pages_free(work->scratch, threads * work->stride);
    return status;
}

mmpm_status sched_for(const uint32_t threads, const size_t count, const size_t scratch_bytes,
                      const sched_task task, void *const context, mmpm_error *const error) {
    loop work = {.count = count, .scratch_bytes = scratch_bytes, .task = task, .context = context};
    if (threads == 1) {
        return run_loop(&work, 1, error);
    }
    const allowance allowed = allowance_get();
    uint32_t resolved = 0;
    TRY(threads_resolve(threads, threads_default(&allowed), &resolved, error));
    work.cpus = allowed.cpus;
    return run_loop(&work, resolved, error);
}

static uint32_t threads_on_node(const placement *const plan, const int32_t node) {
    uint32_t threads = 0;
    for (uint32_t i = 0; i < plan->threads; i++) {
        threads += plan->places[i].cpu->node == node;
    }
    return threads;
}

mmpm_status sched_for_node(const uint32_t threads, const int32_t node, const size_t count,
                           const size_t scratch_bytes, const sched_task task, void *const context,
                           mmpm_error *const error) {
    if (threads == 1) {
        return sched_for(1, count, scratch_bytes, task, context, error);
    }
    hardware *machine = NULL;
    TRY(hardware_load(&machine, error));
    placement plan;
    mmpm_status status = placement_create(machine, threads, &plan, error);
    if (status == MMPM_OK) {
        loop work = {
            .count = count, .scratch_bytes = scratch_bytes, .task = task, .context = context};
        if (plan.threads > 1 && plan.allowed.binder != BINDER_NOBODY) {
            work.cpus = placement_mask(&plan, &(hardware_cpu){.node = node}, SCOPE_NODE);
        }
        /* Where OpenMP places the threads, it can form a team that our placement would not. */
        status = run_loop(&work, (uint32_t)max_size(threads_on_node(&plan, node), 1), error);
        placement_free(&plan);
    }
    free(machine);
    return status;
}
