/* Cores, siblings and L3 caches, on machines made up with hwloc. No thread runs here. */
#include "sched/model.h"
#include "sched/policy.h"
#include "tests/sched/ledger.h"

#include <stdlib.h>

/* Numbered as Linux does, with a core's siblings 56 apart. */
static const char WORKSTATION[] =
    "pack:2 [numa] l3:1(size=38MiB) l2:28(size=1MiB) core:1 pu:2(indexes=core:pack:pu)";
static const char CHIPLETS[] = "pack:2 [numa] l3:4(size=32MiB) l2:8(size=512KiB) core:1 pu:2";

enum { CPUS = 128 };

static hardware *machine;
static placement plan;

static int forget_machine(void **const state) {
    placement_free(&plan);
    free(machine);
    machine = NULL;
    return stop_pretending(state);
}

/* The machine passes for real, with all its CPUs allowed. */
static void place_on(const char *const description, const uint32_t threads) {
    assert_int_equal(forget_machine(NULL), 0);
    pretend_machine(description);
    assert_int_equal(hardware_load(&machine, NULL), MMPM_OK);
    assert_int_equal(placement_create(machine, CPUS, &plan, NULL), MMPM_OK);
    machine->real = true;
    plan.allowed = (allowance){.capacity = machine->count};
    for (uint32_t i = 0; i < machine->count; i++) {
        mask_add(&plan.allowed.cpus, i);
    }
    placement_arrange(&plan, threads);
}

/* Shaped like a folded bootstrap, of which a third is in one-row stages. */
static sched_job job_of(const size_t count, const uint32_t rows) {
    return (sched_job){.count = count,
                       .tile = 16,
                       .tile_per_thread = 16,
                       .rows = rows,
                       .row_ways = 4,
                       .item_bytes = (size_t)rows << 15,
                       .serial_share = 0.33,
                       .undivided_share = 0.02};
}

typedef struct usage {
    uint32_t threads;
    uint32_t cores;
    scope reach; /* of the gang that is spread furthest */
    uint32_t on_core[CPUS];
} usage;

static void add_gang(void *const context, const uint16_t *const places, const uint32_t width) {
    usage *const used = context;
    for (uint32_t rank = 0; rank < width; rank++) {
        const hardware_cpu *const cpu = plan.places[places[rank]].cpu;
        const scope reach = hardware_scope(plan.places[places[0]].cpu, cpu);
        used->reach = reach > used->reach ? reach : used->reach;
        used->threads++;
        used->cores += used->on_core[cpu->core]++ == 0;
    }
}

static usage usage_of(const phase *const step) {
    usage used = {0};
    layout_visit(&plan, &step->cut, step->items, add_gang, &used);
    return used;
}

static phase_list choose(const sched_job job, const mmpm_schedule schedule, const uint32_t gang) {
    const mmpm_run_options options = {.size = sizeof options, .schedule = schedule, .gang = gang};
    return phases_choose(&job, &options, &plan, UINT64_MAX);
}

static usage first_usage(const sched_job job, const uint32_t gang) {
    const phase_list steps = choose(job, MMPM_SCHEDULE_AUTO, gang);
    return usage_of(&steps.phases[0]);
}

static void threads_take_every_core_before_any_sibling(void **const state) {
    (void)state;
    place_on(WORKSTATION, 1);
    for (uint32_t threads = 1; threads <= CPUS; threads++) {
        placement_arrange(&plan, threads);
        const usage used = usage_of(&(phase){layout_for(&plan, 1, plan.siblings), threads});
        assert_int_equal(used.threads, threads);
        assert_int_equal(used.cores, min_size(threads, 56));
        assert_in_range(plan.teams[0].threads, threads / 2, threads / 2 + 1);
    }
}

static void a_cpuset_with_some_siblings_counts_its_cores(void **const state) {
    (void)state;
    place_on("core:4 pu:2", 1);
    plan.allowed.cpus = (cpu_mask){{0x57}}; /* 0 and 1 are siblings; 2, 4 and 6 are alone */
    placement_arrange(&plan, 4);
    for (uint32_t i = 0; i < 4; i++) {
        assert_int_equal(plan.places[i].cpu->number, 2 * i);
    }
}

static void gangs_take_every_core_before_any_sibling(void **const state) {
    (void)state;
    const mmpm_schedule schedules[] = {MMPM_SCHEDULE_AUTO, MMPM_SCHEDULE_BATCH,
                                       MMPM_SCHEDULE_HYBRID};
    const uint32_t rows[] = {1, 2, 16, 2048};
    for (uint32_t threads = 60; threads <= 112; threads += 26) {
        place_on(WORKSTATION, threads);
        for (size_t count = 1; count <= 130; count += 1 + count / 8) {
            for (uint32_t k = 0; k < 3 * 4 * 2; k++) {
                const phase_list steps =
                    choose(job_of(count, rows[k % 4]), schedules[k / 4 % 3], k / 12 * 5);
                for (uint32_t p = 0; p < steps.count; p++) {
                    const usage used = usage_of(&steps.phases[p]);
                    assert_int_equal(used.cores, min_size(used.threads, 56));
                }
            }
        }
    }
}

static void the_workstation_is_used_well(void **const state) {
    (void)state;
    place_on(WORKSTATION, 112);
    const usage one = first_usage(job_of(1, 16), 0);
    assert_true(one.threads == 28 && one.cores == 28 && one.reach == SCOPE_L3);
    assert_in_range(first_usage(job_of(1, 2), 0).cores, 2, 4);
    assert_int_equal(first_usage(job_of(28, 2), 0).cores, 56);
    assert_int_equal(first_usage(job_of(5600, 16), 0).threads, 112);
}

/* Gangs end a batch no sooner than lone threads do, unless they divide steps. */
static void a_last_tile_takes_whole_rounds(void **const state) {
    (void)state;
    place_on(WORKSTATION, 112);
    sched_job job = job_of(2048, 1);
    job.serial_share = 1;
    job.row_ways = 0;
    for (; job.count < 2048 + 112; job.count++) {
        assert_int_equal(choose(job, MMPM_SCHEDULE_AUTO, 0).phases[0].cut.widest, 1);
    }
}

static void the_model_counts_cores(void **const state) {
    (void)state;
    place_on(WORKSTATION, 112);
    const sched_job job = job_of(1120, 2);
    const layout cores = layout_for(&plan, 1, 0);
    const layout all = layout_for(&plan, 1, plan.siblings);
    const double gain =
        model_time(&job, &plan, &cores, job.count) / model_time(&job, &plan, &all, job.count);
    assert_true(gain > 1 && gain < 1.3);
}

static void a_one_row_step_that_divides_gets_a_gang(void **const state) {
    (void)state;
    place_on(WORKSTATION, 112);
    sched_job job = job_of(1, 1);
    job.serial_share = 1;
    assert_int_equal(first_usage(job, 0).cores, 4);
    job.row_ways = 0;
    assert_int_equal(first_usage(job, 0).cores, 1);
}

static void a_gang_that_fits_an_l3_stays_in_one(void **const state) {
    (void)state;
    for (uint32_t threads = 64; threads <= 128; threads += 32) {
        place_on(CHIPLETS, threads);
        for (size_t count = 1; count <= 40; count += 3) {
            for (uint32_t gang = 2; gang <= 8; gang++) {
                assert_true(first_usage(job_of(count, 16), gang).reach <= SCOPE_L3);
            }
        }
        assert_int_equal(first_usage(job_of(1, 8), 0).reach, SCOPE_L3);
        assert_int_equal(first_usage(job_of(8, 16), 0).reach, SCOPE_L3);
        assert_int_equal(first_usage(job_of(1, 2048), 0).reach, SCOPE_MACHINE);
    }
}

static void threads_are_pinned_as_closely_as_their_share_allows(void **const state) {
    (void)state;
    const uint32_t threads[] = {128, 64, 16, 2, 1};
    const uint32_t cpus[] = {1, 2, 16, 64, 128};
    for (size_t k = 0; k < sizeof cpus / sizeof *cpus; k++) {
        place_on(CHIPLETS, threads[k]);
        for (const thread_place *at = plan.places; at < plan.places + plan.threads; at++) {
            const cpu_mask mask = placement_mask(&plan, at->cpu, at->pin);
            assert_int_equal(mask_count(&mask), cpus[k]);
        }
    }
}

#define TEST(name) cmocka_unit_test_teardown(name, forget_machine)

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(threads_take_every_core_before_any_sibling),
        TEST(a_cpuset_with_some_siblings_counts_its_cores),
        TEST(gangs_take_every_core_before_any_sibling),
        TEST(the_workstation_is_used_well),
        TEST(a_last_tile_takes_whole_rounds),
        TEST(the_model_counts_cores),
        TEST(a_one_row_step_that_divides_gets_a_gang),
        TEST(a_gang_that_fits_an_l3_stays_in_one),
        TEST(threads_are_pinned_as_closely_as_their_share_allows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
