#include "sched/placement.h"

#include "base/error.h"
#include "base/numbers.h"

#include <sched.h>
#include <stdlib.h>

static bool is_allowed(const placement *const plan, const hardware_cpu *const cpu) {
    return plan->machine->real && mask_has(&plan->allowed.cpus, cpu->number);
}

static void form_teams(placement *const plan, const uint32_t threads) {
    plan->threads = threads;
    plan->siblings = 0;
    plan->team_count = 0;
    for (uint32_t i = 0; i < threads; i++) {
        thread_place *const place = &plan->places[i];
        const scope apart = i == 0 ? SCOPE_MACHINE : hardware_scope(place[-1].cpu, place->cpu);
        if (apart == SCOPE_MACHINE) {
            plan->teams[plan->team_count++] = (thread_range){.first = i};
        }
        place->team = plan->team_count - 1;
        plan->teams[place->team].threads++;
        place->sibling = apart == SCOPE_CORE || (apart == SCOPE_CPU && place[-1].sibling);
        plan->siblings += place->sibling;
    }
}

/* A call that uses part of the machine cannot know who uses the rest. So it pins to each CPU, core,
 * L3 and node at most its share of the threads, rounded down. Calls that fit the machine together
 * then fit every part of it, and the kernel balances the threads left over. */
static void pin_within(placement *const plan, const scope within, const uint32_t cpus) {
    thread_place *const places = plan->places;
    for (uint32_t first = 0, end = 0; first < plan->threads; first = end) {
        const hardware_cpu *const cpu = places[first].cpu;
        uint32_t pinned = 0;
        for (; end < plan->threads && hardware_scope(cpu, places[end].cpu) <= within; end++) {
            pinned += places[end].pin < within;
        }
        const cpu_mask mask = placement_mask(plan, cpu, within);
        const uint32_t share =
            plan->threads > cpus ? plan->threads : plan->threads * mask_count(&mask) / cpus;
        for (uint32_t i = first; i < end && pinned < share; i++) {
            if (places[i].pin == SCOPE_MACHINE) {
                places[i].pin = within;
                pinned++;
            }
        }
    }
}

/* With more CPUs to a core than this, the rest count as the last. */
enum { MOST_SIBLINGS = 8 };

/* Goes through the CPUs that threads may take. */
typedef struct cpu_walk {
    const placement *plan;
    bool any; /* no CPU is allowed, as on a made-up machine, so all will do */
    const hardware_cpu *cpu;
    uint32_t in_core; /* how many of its siblings came before it */
} cpu_walk;

static bool walk_on(cpu_walk *const walk) {
    const hardware *const machine = walk->plan->machine;
    const hardware_cpu *const last = walk->cpu;
    for (const hardware_cpu *cpu = last == NULL ? machine->cpus : last + 1;
         cpu < machine->cpus + machine->count; cpu++) {
        if (walk->any || is_allowed(walk->plan, cpu)) {
            const bool sibling = last != NULL && hardware_scope(last, cpu) == SCOPE_CORE;
            walk->in_core = sibling ? (uint32_t)min_size(walk->in_core + 1, MOST_SIBLINGS - 1) : 0;
            walk->cpu = cpu;
            return true;
        }
    }
    return false;
}

void placement_arrange(placement *const plan, const uint32_t threads) {
    const cpu_walk start = {.plan = plan, .any = !walk_on(&(cpu_walk){.plan = plan})};
    /* Each array is by `in_core`: the cores' first CPUs, their second, and so on. */
    uint32_t all[MOST_SIBLINGS] = {0};
    uint32_t chosen[MOST_SIBLINGS];
    uint32_t seen[MOST_SIBLINGS] = {0};
    uint32_t cpus = 0;
    for (cpu_walk walk = start; walk_on(&walk); cpus++) {
        all[walk.in_core]++;
    }
    const uint32_t on_every_cpu = threads / (uint32_t)max_size(cpus, 1);
    for (uint32_t k = 0, left = threads - on_every_cpu * cpus; k < MOST_SIBLINGS; k++) {
        chosen[k] = (uint32_t)min_size(left, all[k]);
        left -= chosen[k];
    }
    uint32_t thread = 0;
    for (cpu_walk walk = start; walk_on(&walk);) {
        const uint32_t k = walk.in_core;
        const uint32_t end = thread + on_every_cpu + spread_includes(seen[k]++, chosen[k], all[k]);
        for (; thread < end; thread++) {
            plan->places[thread] =
                (thread_place){.cpu = walk.cpu, .pin = SCOPE_MACHINE, .thread = thread};
        }
    }
    form_teams(plan, threads);
    if (!start.any && plan->allowed.binder == BINDER_MMPM) {
        /* Threads that outnumber the CPUs need room to move. */
        for (scope within = threads > cpus ? SCOPE_NODE : SCOPE_CPU; within < SCOPE_MACHINE;
             within++) {
            pin_within(plan, within, cpus);
        }
    }
}

void placement_observe(placement *const plan, const uint32_t thread) {
    const hardware *const machine = plan->machine;
    const uint32_t here = (uint32_t)sched_getcpu();
    plan->places[thread] =
        (thread_place){.cpu = machine->cpus, .pin = SCOPE_MACHINE, .thread = thread};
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

cpu_mask placement_mask(const placement *const plan, const hardware_cpu *const cpu,
                        const scope within) {
    cpu_mask mask = {0};
    for (uint32_t i = 0; i < plan->machine->count; i++) {
        const hardware_cpu *const other = &plan->machine->cpus[i];
        if (hardware_scope(cpu, other) <= within && is_allowed(plan, other)) {
            mask_add(&mask, other->number);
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
