#include "sched/placement.h"

#include "base/error.h"

#include <sched.h>
#include <stdlib.h>

static bool is_allowed(const placement *const plan, const hardware_cpu *const cpu) {
    return plan->machine->real && mask_has(&plan->allowed.cpus, cpu->number);
}

static uint32_t count_allowed(const placement *const plan) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < plan->machine->count; i++) {
        count += is_allowed(plan, &plan->machine->cpus[i]);
    }
    return count;
}

static void form_teams(placement *const plan, const uint32_t threads) {
    plan->threads = threads;
    plan->team_count = 0;
    for (uint32_t i = 0; i < threads; i++) {
        if (i == 0 || plan->places[i].cpu->node != plan->places[i - 1].cpu->node) {
            plan->teams[plan->team_count++] = (thread_range){.first = i};
        }
        plan->places[i].team = plan->team_count - 1;
        plan->teams[plan->team_count - 1].threads++;
    }
}

/* A call that uses part of the machine cannot know who uses the rest. So it pins threads to nodes
 * and not to CPUs, and to each node at most that node's share, rounded down. Calls that fit the
 * machine together then fit every node, and the kernel balances the threads left over. */
static void pin_teams(placement *const plan, const uint32_t cpus) {
    for (uint32_t t = 0; t < plan->team_count; t++) {
        thread_place *const places = plan->places + plan->teams[t].first;
        const cpu_mask node = placement_node_mask(plan, places->cpu->node);
        const uint32_t share = plan->threads * mask_count(&node) / cpus;
        for (uint32_t i = 0; i < plan->teams[t].threads; i++) {
            if (plan->threads == cpus) {
                places[i].pin = PIN_CPU;
            } else if (plan->threads > cpus || i < share) {
                places[i].pin = PIN_NODE;
            }
        }
    }
}

void placement_arrange(placement *const plan, const uint32_t threads) {
    const hardware *const machine = plan->machine;
    const uint32_t allowed = count_allowed(plan);
    const uint32_t cpus = allowed > 0 ? allowed : machine->count;
    /* Thread i takes usable CPU floor(i * cpus / threads): even steps skip hyperthreads first. */
    const hardware_cpu *cpu = machine->cpus;
    for (uint32_t thread = 0, usable = 0; thread < threads; thread++) {
        for (;; cpu++) {
            const bool is_usable = allowed == 0 || is_allowed(plan, cpu);
            if (is_usable && usable == thread * cpus / threads) {
                break;
            }
            usable += is_usable;
        }
        plan->places[thread] = (thread_place){.cpu = cpu, .thread = thread};
    }
    form_teams(plan, threads);
    if (allowed > 0 && plan->allowed.binder == BINDER_MMPM) {
        pin_teams(plan, cpus);
    }
}

void placement_observe(placement *const plan, const uint32_t thread) {
    const hardware *const machine = plan->machine;
    const uint32_t here = (uint32_t)sched_getcpu();
    plan->places[thread] = (thread_place){.cpu = machine->cpus, .thread = thread};
    for (uint32_t i = 0; i < machine->count; i++) {
        if (machine->cpus[i].number == here) {
            plan->places[thread].cpu = &machine->cpus[i];
        }
    }
}

static int compare_places(const void *const left, const void *const right) {
    const thread_place *const a = left;
    const thread_place *const b = right;
    if (a->cpu != b->cpu) {
        return a->cpu < b->cpu ? -1 : 1;
    }
    return (int)a->thread - (int)b->thread;
}

void placement_regroup(placement *const plan, const uint32_t threads) {
    qsort(plan->places, threads, sizeof *plan->places, compare_places);
    form_teams(plan, threads);
}

cpu_mask placement_node_mask(const placement *const plan, const int32_t node) {
    cpu_mask mask = {0};
    for (uint32_t i = 0; i < plan->machine->count; i++) {
        const hardware_cpu *const cpu = &plan->machine->cpus[i];
        if (cpu->node == node && is_allowed(plan, cpu)) {
            mask_add(&mask, cpu->number);
        }
    }
    return mask;
}

mmpm_status placement_create(const hardware *const machine, const uint32_t asked,
                             placement *const plan, mmpm_error *const error) {
    *plan = (placement){.machine = machine, .allowed = allowance_get()};
    uint32_t threads = 0;
    TRY(threads_resolve(asked, machine->real ? threads_default(&plan->allowed) : machine->count,
                        &threads, error));
    plan->places = calloc(threads, sizeof *plan->places);
    plan->teams = calloc(threads, sizeof *plan->teams);
    if (plan->places == NULL || plan->teams == NULL) {
        placement_free(plan);
        return OUT_OF_MEMORY(error, "the teams");
    }
    placement_arrange(plan, threads);
    return MMPM_OK;
}

void placement_free(placement *const plan) {
    free(plan->places);
    free(plan->teams);
    plan->places = NULL;
    plan->teams = NULL;
}
