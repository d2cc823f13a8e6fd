/* Places, widths and tiles for machines that we lack. No thread runs here. */
#include "sched/gangs.h"
#include "tests/sched/ledger.h"

#include <stdlib.h>

enum { ROW_BYTES = 32 << 10, ITEM_SPACE = 1 << 20 };

typedef struct setting {
    hardware *machine;
    placement plan;
} setting;

/* A machine of two nodes that passes for real, with all its CPUs allowed. */
static setting two_nodes(const uint32_t first, const uint32_t second, const uint32_t threads) {
    const uint32_t cpus = first + second;
    hardware *const machine = calloc(1, sizeof *machine + cpus * sizeof *machine->cpus);
    if (machine == NULL) {
        abort();
    }
    machine->real = true;
    machine->count = cpus;
    allowance allowed = {.capacity = cpus};
    for (uint32_t i = 0; i < cpus; i++) {
        machine->cpus[i] =
            (hardware_cpu){.number = i, .core = i, .node = i >= first, .cache_bytes = 2 << 20};
        mask_add(&allowed.cpus, i);
    }
    setting result = {.machine = machine};
    assert_int_equal(placement_create(machine, threads, &result.plan, NULL), MMPM_OK);
    result.plan.allowed = allowed;
    placement_arrange(&result.plan, threads);
    return result;
}

static void release(setting *const old) {
    placement_free(&old->plan);
    free(old->machine);
}

static uint32_t pinned(const placement *const plan, const int32_t node, const scope kind) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < plan->threads; i++) {
        count += plan->places[i].cpu->node == node && plan->places[i].pin == kind;
    }
    return count;
}

static void uneven_nodes_get_threads_in_proportion(void **const state) {
    (void)state;
    setting s = two_nodes(12, 4, 8);
    assert_int_equal(s.plan.team_count, 2);
    assert_int_equal(pinned(&s.plan, 0, SCOPE_L3), 6);
    assert_int_equal(pinned(&s.plan, 1, SCOPE_L3), 2);
    release(&s);
}

static void only_a_call_that_fills_the_machine_pins_to_cpus(void **const state) {
    (void)state;
    for (uint32_t threads = 1; threads <= 40; threads++) {
        setting s = two_nodes(12, 4, threads);
        assert_int_equal(pinned(&s.plan, 0, SCOPE_CPU), threads == 16 ? 12 : 0);
        assert_int_equal(pinned(&s.plan, 1, SCOPE_CPU), threads == 16 ? 4 : 0);
        /* As many such calls as fit the machine also fit each node. */
        assert_true(16 / threads * pinned(&s.plan, 0, SCOPE_L3) <= 12);
        assert_true(16 / threads * pinned(&s.plan, 1, SCOPE_L3) <= 4);
        assert_int_equal(pinned(&s.plan, 0, SCOPE_NODE) + pinned(&s.plan, 1, SCOPE_NODE),
                         threads > 16 ? threads : 0);
        assert_true(pinned(&s.plan, 0, SCOPE_MACHINE) + pinned(&s.plan, 1, SCOPE_MACHINE) <= 1);
        release(&s);
    }
}

static void a_node_without_allowed_cpus_has_no_team(void **const state) {
    (void)state;
    setting s = two_nodes(4, 4, 2);
    s.plan.allowed.cpus = (cpu_mask){0};
    mask_add(&s.plan.allowed.cpus, 5);
    mask_add(&s.plan.allowed.cpus, 7);
    placement_arrange(&s.plan, 2);
    assert_int_equal(s.plan.team_count, 1);
    assert_int_equal(pinned(&s.plan, 1, SCOPE_CPU), 2);
    assert_int_equal(s.plan.places[0].cpu->number, 5);
    assert_int_equal(s.plan.places[1].cpu->number, 7);
    release(&s);
}

static void threads_placed_by_openmp_are_ranked_by_node(void **const state) {
    (void)state;
    setting s = two_nodes(2, 2, 4);
    const uint32_t cpu_of_thread[] = {2, 0, 3, 1};
    for (uint32_t i = 0; i < 4; i++) {
        s.plan.places[i] = (thread_place){.cpu = &s.machine->cpus[cpu_of_thread[i]], .thread = i};
    }
    placement_regroup(&s.plan, 4);
    assert_int_equal(s.plan.team_count, 2);
    for (uint32_t i = 0; i < 4; i++) {
        assert_int_equal(cpu_of_thread[s.plan.places[i].thread], i);
    }
    release(&s);
}

static size_t item_space(const void *const context, const uint32_t width) {
    (void)context;
    (void)width;
    return ITEM_SPACE;
}

static sched_job job_of(const size_t count, const uint32_t rows, const double serial_share) {
    return (sched_job){.count = count,
                       .tile = 8,
                       .rows = rows,
                       .item_bytes = (size_t)rows * ROW_BYTES,
                       .serial_share = serial_share,
                       .shared_bytes = item_space};
}

static phase_list automatic(const setting *const s, const sched_job job, const uint64_t memory) {
    const mmpm_run_options options = MMPM_INIT(mmpm_run_options);
    return phases_choose(&job, &options, &s->plan, memory);
}

static uint32_t first_width(const setting *const s, const size_t count, const uint32_t rows) {
    return automatic(s, job_of(count, rows, 0), UINT64_MAX).phases[0].cut.width;
}

static void the_width_follows_the_rows_and_the_batch(void **const state) {
    (void)state;
    setting s = two_nodes(28, 28, 56);
    assert_int_equal(first_width(&s, 1, 2048), 56);
    assert_int_equal(first_width(&s, 2, 2048), 28);
    assert_int_equal(first_width(&s, 1, 16), 28);
    assert_int_equal(first_width(&s, 1, 1), 1);
    assert_int_equal(first_width(&s, 5600, 16), 1);
    /* 28 MiB of rows fit the caches of 14 threads, and not those of fewer. */
    assert_int_equal(first_width(&s, 5600, 896), 14);
    release(&s);
}

static void gangs_widen_only_when_it_pays(void **const state) {
    (void)state;
    setting s = two_nodes(2, 0, 2);
    const phase_list odd = automatic(&s, job_of(5, 16, 0.2), UINT64_MAX);
    assert_int_equal(odd.count, 2);
    assert_true(odd.phases[0].cut.width == 1 && odd.phases[0].items == 4);
    assert_true(odd.phases[1].cut.width == 2 && odd.phases[1].items == 1);
    assert_int_equal(automatic(&s, job_of(6, 16, 0.2), UINT64_MAX).count, 1);
    assert_int_equal(automatic(&s, job_of(5, 1, 0.2), UINT64_MAX).count, 1);
    release(&s);
}

static void a_gang_is_no_wider_than_the_cpus_that_can_run(void **const state) {
    (void)state;
    setting s = two_nodes(8, 0, 8);
    s.plan.allowed.capacity = 2;
    assert_int_equal(first_width(&s, 1, 64), 2);
    assert_int_equal(first_width(&s, 64, 64), 1);
    release(&s);
}

static void short_memory_makes_fewer_and_wider_gangs(void **const state) {
    (void)state;
    setting s = two_nodes(28, 28, 56);
    assert_int_equal(automatic(&s, job_of(5600, 16, 0), 14 * ITEM_SPACE).phases[0].cut.width, 4);
    assert_int_equal(automatic(&s, job_of(5600, 16, 0), 0).phases[0].cut.width, 56);
    release(&s);
}

static void every_phase_list_covers_its_items_with_disjoint_gangs(void **const state) {
    (void)state;
    for (uint32_t threads = 1; threads <= 20; threads += 3) {
        setting s = two_nodes(11, 5, threads);
        for (size_t count = 1; count <= 40; count++) {
            const sched_job job = job_of(count, 50, 0.1);
            const phase_list steps = automatic(&s, job, UINT64_MAX);
            workspace space;
            assert_int_equal(workspace_create(&job, &steps, &s.plan, &space, NULL), MMPM_OK);
            size_t items = 0;
            for (uint32_t p = 0; p < steps.count; p++) {
                items += steps.phases[p].items;
                assert_in_range(space.phases[p].gangs, 1, steps.phases[p].items);
                assert_in_range(space.phases[p].widest, 1, steps.phases[p].cut.width);
                uint32_t assigned = 0;
                for (uint32_t i = 0; i < threads; i++) {
                    assigned += space.phases[p].assignments[i].gang != NULL;
                }
                assert_int_equal(assigned, space.phases[p].threads);
            }
            assert_int_equal(items, count);
            workspace_free(&space);
        }
        release(&s);
    }
}

static void tiles_shrink_near_the_end(void **const state) {
    (void)state;
    const sched_job job = job_of(100, 16, 0.2);
    assert_int_equal(tile_size(&job, 1, 2, 100), 8);
    assert_int_equal(tile_size(&job, 1, 2, 12), 4);
    assert_int_equal(tile_size(&job, 1, 2, 1), 1);
    assert_int_equal(tile_size(&job, 6, 2, 12), 6);
    assert_int_equal(tile_size(&job, 2, 1, 7), 7);
    sched_job wide = job;
    wide.tile_per_thread = 8;
    assert_int_equal(tile_size(&wide, 28, 2, 10000), 8 * 28);
    assert_int_equal(tile_size(&wide, 28, 2, 200), 2 * 28);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(uneven_nodes_get_threads_in_proportion),
        cmocka_unit_test(only_a_call_that_fills_the_machine_pins_to_cpus),
        cmocka_unit_test(a_node_without_allowed_cpus_has_no_team),
        cmocka_unit_test(threads_placed_by_openmp_are_ranked_by_node),
        cmocka_unit_test(the_width_follows_the_rows_and_the_batch),
        cmocka_unit_test(gangs_widen_only_when_it_pays),
        cmocka_unit_test(a_gang_is_no_wider_than_the_cpus_that_can_run),
        cmocka_unit_test(short_memory_makes_fewer_and_wider_gangs),
        cmocka_unit_test(every_phase_list_covers_its_items_with_disjoint_gangs),
        cmocka_unit_test(tiles_shrink_near_the_end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
