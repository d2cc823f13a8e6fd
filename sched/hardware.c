#include "sched/hardware.h"

#include "base/error.h"

#include <hwloc.h>
#include <pthread.h>
#include <stdlib.h>

/* The node with the fewest CPUs among those that have this one. hwloc lists ordinary memory before
 * the other kinds, so the first wins a tie. */
static hwloc_obj_t nearest_node(hwloc_topology_t topology, const struct hwloc_obj *const cpu) {
    hwloc_obj_t nearest = NULL;
    hwloc_obj_t node = NULL;
    while ((node = hwloc_get_next_obj_by_type(topology, HWLOC_OBJ_NUMANODE, node)) != NULL) {
        if (hwloc_bitmap_isset(node->cpuset, cpu->os_index) &&
            (nearest == NULL ||
             hwloc_bitmap_weight(node->cpuset) < hwloc_bitmap_weight(nearest->cpuset))) {
            nearest = node;
        }
    }
    /* A cpuset can allow a CPU and forbid its memory. */
    return nearest != NULL ? nearest : hwloc_get_obj_by_type(topology, HWLOC_OBJ_NUMANODE, 0);
}

/* Where hwloc shows no cores, each CPU counts as one. */
static uint64_t cores_under(hwloc_topology_t topology, const struct hwloc_obj *const cache) {
    const int cores =
        hwloc_get_nbobjs_inside_cpuset_by_type(topology, cache->cpuset, HWLOC_OBJ_CORE);
    return (uint64_t)(cores > 0 ? cores : hwloc_bitmap_weight(cache->cpuset));
}

static hardware_cpu describe_cpu(hwloc_topology_t topology, const struct hwloc_obj *const cpu) {
    const struct hwloc_obj *const node = nearest_node(topology, cpu);
    hardware_cpu result = {.number = cpu->os_index,
                           .core = cpu->os_index,
                           .node = (int32_t)node->os_index,
                           .node_bytes = node->attr->numanode.local_memory};
    for (const struct hwloc_obj *above = cpu->parent; above != NULL; above = above->parent) {
        if (above->type == HWLOC_OBJ_CORE) {
            result.core = (uint32_t)hwloc_bitmap_first(above->cpuset);
        } else if (above->type == HWLOC_OBJ_L2CACHE) {
            result.l2_bytes = above->attr->cache.size;
            result.cache_bytes += result.l2_bytes / cores_under(topology, above);
        } else if (above->type == HWLOC_OBJ_L3CACHE) {
            result.l3 = above->logical_index + 1;
            result.l3_bytes = above->attr->cache.size;
            result.cache_bytes += result.l3_bytes / cores_under(topology, above);
        }
    }
    return result;
}

static mmpm_status describe(hwloc_topology_t topology, hardware **const machine,
                            mmpm_error *const error) {
    const uint32_t count = (uint32_t)hwloc_get_nbobjs_by_type(topology, HWLOC_OBJ_PU);
    hardware *const result = malloc(sizeof *result + count * sizeof *result->cpus);
    if (result == NULL) {
        return OUT_OF_MEMORY(error, "the topology");
    }
    result->real = hwloc_topology_is_thissystem(topology) != 0;
    result->count = count;
    for (uint32_t i = 0; i < count; i++) {
        /* An insertion sort by node: it is stable, and the input is nearly always in order. */
        const hardware_cpu cpu =
            describe_cpu(topology, hwloc_get_obj_by_type(topology, HWLOC_OBJ_PU, i));
        uint32_t at = i;
        for (; at > 0 && result->cpus[at - 1].node > cpu.node; at--) {
            result->cpus[at] = result->cpus[at - 1];
        }
        result->cpus[at] = cpu;
    }
    *machine = result;
    return MMPM_OK;
}

static mmpm_status load(hardware **const machine, mmpm_error *const error) {
    hwloc_topology_t topology = NULL;
    if (hwloc_topology_init(&topology) != 0) {
        return OUT_OF_MEMORY(error, "the topology");
    }
    /* The x86 backend moves the caller to every CPU in turn, and adds nothing that we use. */
    (void)hwloc_topology_set_components(topology, HWLOC_TOPOLOGY_COMPONENTS_FLAG_BLACKLIST, "x86");
    mmpm_status status = MMPM_ERROR_SYSTEM;
    if (hwloc_topology_load(topology) == 0) {
        status = describe(topology, machine, error);
    } else {
        error_set(error, status, "hwloc cannot read the topology; check the HWLOC_* variables");
    }
    hwloc_topology_destroy(topology);
    return status;
}

/* hwloc has locks of its own, which a child would find taken if it was forked while another thread
 * held one. So a fork waits for that thread. */
static pthread_mutex_t hwloc_lock = PTHREAD_MUTEX_INITIALIZER;

static void enter_hwloc(void) { (void)pthread_mutex_lock(&hwloc_lock); }
static void leave_hwloc(void) { (void)pthread_mutex_unlock(&hwloc_lock); }

__attribute__((constructor)) static void guard_forks(void) {
    (void)pthread_atfork(enter_hwloc, leave_hwloc, leave_hwloc);
}

mmpm_status hardware_load(hardware **const machine, mmpm_error *const error) {
    enter_hwloc();
    const mmpm_status status = load(machine, error);
    leave_hwloc();
    return status;
}
