#include "sched/region.h"

#include "base/error.h"
#include "base/fork.h"

#include <omp.h>

static mmpm_status prepare(const region *const task, const placement *const plan,
                           mmpm_error *const error) {
    return task->prepare == NULL ? MMPM_OK : task->prepare(task->context, plan, error);
}

/* Even a thread without a pin is given a mask, since OpenMP keeps its threads, and theirs dates
 * from before the caller's last change. */
static cpu_mask place_mask(const placement *const plan, const thread_place *const place) {
    return place->pin == SCOPE_MACHINE ? plan->allowed.cpus
                                       : placement_mask(plan, place->cpu, place->pin);
}

static void work_in_place(const region *const task, const placement *const plan,
                          const uint32_t thread) {
    uint32_t index = 0;
    while (plan->places[index].thread != thread) {
        index++;
    }
    const cpu_mask before = affinity_get();
    if (plan->allowed.binder == BINDER_OPENMP || mask_count(&before) == 0) {
        task->work(task->context, plan, index);
        return;
    }
    const cpu_mask during = place_mask(plan, &plan->places[index]);
    affinity_set(&during);
    task->work(task->context, plan, index);
    affinity_set(&before);
}

typedef struct opening {
    uint32_t threads;
    void (*body)(void *context, uint32_t thread);
    void *context;
} opening;

static void open_here(void *const context) {
    const opening *const asked = context;
#pragma omp parallel num_threads((int)asked->threads)
    asked->body(asked->context, (uint32_t)omp_get_thread_num());
}

mmpm_status region_open(const uint32_t threads, void (*const body)(void *context, uint32_t thread),
                        void *const context, mmpm_error *const error) {
    if (threads == 1) {
        body(context, 0);
    } else if (!fork_safe_call(open_here, &(opening){threads, body, context})) {
        return FAIL(error, MMPM_ERROR_SYSTEM,
                    "cannot start a thread; raise the process limit, or ask for one thread");
    }
    return MMPM_OK;
}

typedef struct region_state {
    const region *task;
    placement *plan;
    mmpm_status status;
    mmpm_error *error;
} region_state;

static void place_and_work(void *const context, const uint32_t thread) {
    region_state *const state = context;
    placement *const plan = state->plan;
    const bool placed = plan->machine->real && plan->allowed.binder == BINDER_OPENMP;
    if (placed) {
        placement_observe(plan, thread);
#pragma omp barrier
    }
    if (thread == 0) {
        (placed ? placement_regroup : placement_arrange)(plan, (uint32_t)omp_get_num_threads());
        state->status = prepare(state->task, plan, state->error);
    }
#pragma omp barrier
    if (state->status == MMPM_OK) {
        work_in_place(state->task, plan, thread);
    }
}

mmpm_status region_run(const region *const task, placement *const plan, mmpm_error *const error) {
    if (plan->threads == 1) {
        if (plan->machine->real) {
            placement_observe(plan, 0);
        }
        TRY(prepare(task, plan, error));
        task->work(task->context, plan, 0);
        return MMPM_OK;
    }
    region_state state = {task, plan, MMPM_OK, error};
    TRY(region_open(plan->threads, place_and_work, &state, error));
    return state.status;
}
