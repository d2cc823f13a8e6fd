#include "base/error.h"
#include "base/structs.h"
#include "sched/limits.h"
#include "sched/region.h"
#include "sched/topology.h"

#include <stdlib.h>

/* Reads the affinity back, since a sandbox may refuse a binding or only pretend to make it. */
static void check_place(void *const context, const placement *const plan, const uint32_t index) {
    mmpm_topology *const topology = context;
    const thread_place *const place = &plan->places[index];
    const cpu_mask actual = affinity_get();
    const cpu_mask wanted =
        placement_mask(plan, place->cpu, place->pin < SCOPE_NODE ? place->pin : SCOPE_NODE);
    topology->cpus[index] = place->cpu->number;
    topology->bound[index] = plan->allowed.binder != BINDER_NOBODY &&
                             mask_has(&actual, place->cpu->number) && mask_within(&actual, &wanted);
}

static mmpm_status survey(const uint32_t threads, mmpm_topology *const topology,
                          mmpm_error *const error) {
    TRY(hardware_load(&topology->machine, error));
    TRY(placement_create(topology->machine, threads, &topology->plan, error));
    const region trial = {.work = check_place, .context = topology};
    return region_run(&trial, &topology->plan, error);
}

mmpm_status mmpm_topology_create(const uint32_t threads, mmpm_topology **const topology,
                                 mmpm_error *const error) {
    REQUIRE(topology);
    mmpm_topology *const result = calloc(1, sizeof *result);
    if (result == NULL) {
        return OUT_OF_MEMORY(error, "the topology");
    }
    const mmpm_status status = survey(threads, result, error);
    if (status != MMPM_OK) {
        mmpm_topology_free(result);
        return status;
    }
    *topology = result;
    return MMPM_OK;
}

uint32_t mmpm_topology_teams(const mmpm_topology *const topology) {
    return topology == NULL ? 0 : topology->plan.team_count;
}

mmpm_status mmpm_topology_team(const mmpm_topology *const topology, const uint32_t index,
                               mmpm_team *const team, mmpm_error *const error) {
    REQUIRE(topology && team);
    TRY(struct_check(team, error));
    const placement *const plan = &topology->plan;
    if (index >= plan->team_count) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "there is no team %u; they run from 0 to %u", index,
                    plan->team_count - 1);
    }
    const uint32_t first = plan->teams[index].first;
    const hardware_cpu *const cpu = plan->places[first].cpu;
    mmpm_team result = {.node = cpu->node,
                        .threads = plan->teams[index].threads,
                        .cpus = topology->cpus + first,
                        .memory_bytes = cpu->node_bytes,
                        .l2_bytes = cpu->l2_bytes,
                        .l3_bytes = cpu->l3_bytes,
                        .bound = true};
    for (uint32_t i = first; i < first + result.threads; i++) {
        result.bound &= topology->bound[i];
    }
    struct_write(&result, sizeof result, team);
    return MMPM_OK;
}

void mmpm_topology_free(mmpm_topology *const topology) {
    if (topology != NULL) {
        placement_free(&topology->plan);
        free(topology->machine);
        free(topology);
    }
}

uint64_t mmpm_memory_available(void) { return limits_memory(""); }
