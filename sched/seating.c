#include "sched/seating.h"

#include "base/error.h"

#include <sched.h>
#include <stdlib.h>

static bool is_allowed(const seating *const plan, const hardware_cpu *const cpu) {
    return plan->machine->real && mask_has(&plan->allowed.cpus, cpu->number);
}

static uint32_t count_allowed(const seating *const plan) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < plan->machine->count; i++) {
        count += is_allowed(plan, &plan->machine->cpus[i]);
    }
    return count;
}

static void form_teams(seating *const plan, const uint32_t threads) {
    plan->threads = threads;
    plan->team_count = 0;
    for (uint32_t i = 0; i < threads; i++) {
        if (i == 0 || plan->seats[i].cpu->node != plan->seats[i - 1].cpu->node) {
            plan->teams[plan->team_count++] = (seat_range){.first = i};
        }
        plan->seats[i].team = plan->team_count - 1;
        plan->teams[plan->team_count - 1].threads++;
    }
}

/* A call that uses part of the machine cannot know who uses the rest. So it pins threads to nodes
 * and not to CPUs, and to each node at most that node's share, rounded down. Calls that fit the
 * machine together then fit every node, and the kernel balances the threads left over. */
static void pin_teams(seating *const plan, const uint32_t cpus) {
    for (uint32_t t = 0; t < plan->team_count; t++) {
        seat *const seats = plan->seats + plan->teams[t].first;
        const cpu_mask node = seating_node_mask(plan, seats->cpu->node);
        const uint32_t share = plan->threads * mask_count(&node) / cpus;
        for (uint32_t i = 0; i < plan->teams[t].threads; i++) {
            if (plan->threads == cpus) {
                seats[i].pin = PIN_CPU;
            } else if (plan->threads > cpus || i < share) {
                seats[i].pin = PIN_NODE;
            }
        }
    }
}

void seating_arrange(seating *const plan, const uint32_t threads) {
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
        plan->seats[thread] = (seat){.cpu = cpu, .thread = thread};
    }
    form_teams(plan, threads);
    if (allowed > 0 && plan->allowed.binder == BINDER_MMPM) {
        pin_teams(plan, cpus);
    }
}

void seating_observe(seating *const plan, const uint32_t thread) {
    const hardware *const machine = plan->machine;
    const uint32_t here = (uint32_t)sched_getcpu();
    plan->seats[thread] = (seat){.cpu = machine->cpus, .thread = thread};
    for (uint32_t i = 0; i < machine->count; i++) {
        if (machine->cpus[i].number == here) {
            plan->seats[thread].cpu = &machine->cpus[i];
        }
    }
}

static int compare_seats(const void *const left, const void *const right) {
    const seat *const a = left;
    const seat *const b = right;
    if (a->cpu != b->cpu) {
        return a->cpu < b->cpu ? -1 : 1;
    }
    return (int)a->thread - (int)b->thread;
}

void seating_regroup(seating *const plan, const uint32_t threads) {
    qsort(plan->seats, threads, sizeof *plan->seats, compare_seats);
    form_teams(plan, threads);
}

cpu_mask seating_node_mask(const seating *const plan, const int32_t node) {
    cpu_mask mask = {0};
    for (uint32_t i = 0; i < plan->machine->count; i++) {
        const hardware_cpu *const cpu = &plan->machine->cpus[i];
        if (cpu->node == node && is_allowed(plan, cpu)) {
            mask_add(&mask, cpu->number);
        }
    }
    return mask;
}

mmpm_status seating_create(const hardware *const machine, const uint32_t asked, seating *const plan,
                           mmpm_error *const error) {
    *plan = (seating){.machine = machine, .allowed = allowance_get()};
    uint32_t threads = 0;
    TRY(threads_resolve(asked, machine->real ? threads_default(&plan->allowed) : machine->count,
                        &threads, error));
    plan->seats = calloc(threads, sizeof *plan->seats);
    plan->teams = calloc(threads, sizeof *plan->teams);
    if (plan->seats == NULL || plan->teams == NULL) {
        seating_free(plan);
        return OUT_OF_MEMORY(error, "the teams");
    }
    seating_arrange(plan, threads);
    return MMPM_OK;
}

void seating_free(seating *const plan) {
    free(plan->seats);
    free(plan->teams);
    plan->seats = NULL;
    plan->teams = NULL;
}
