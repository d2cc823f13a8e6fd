/* Pinning on the machine that runs the test, whatever its size. */
#include "tests/sched/ledger.h"

#include <errno.h>
#include <sched.h>
#include <stdlib.h>

static bool refuse_binding;

int __real_sched_setaffinity(pid_t thread, size_t bytes, const cpu_set_t *mask);
int __wrap_sched_setaffinity(pid_t thread, size_t bytes, const cpu_set_t *mask);

int __wrap_sched_setaffinity(const pid_t thread, const size_t bytes, const cpu_set_t *const mask) {
    if (refuse_binding) {
        errno = EPERM;
        return -1;
    }
    return __real_sched_setaffinity(thread, bytes, mask);
}

/* Confines the test to the first two CPUs that it may use, as taskset would. */
static uint32_t cpus[2];
static cpu_mask both;

static int take_two_cpus(void **const state) {
    (void)state;
    const cpu_mask allowed = allowance_get().cpus;
    for (uint32_t cpu = 0; cpu < MOST_CPUS && mask_count(&both) < 2; cpu++) {
        if (mask_has(&allowed, cpu)) {
            cpus[mask_count(&both)] = cpu;
            mask_add(&both, cpu);
        }
    }
    affinity_set(&both);
    return 0;
}

static int check_affinity_is_back(void **const state) {
    refuse_binding = false;
    const cpu_mask now = affinity_get();
    return stop_pretending(state) != 0 || !masks_equal(&now, &both);
}

static void need_two_cpus(void) {
    if (mask_count(&both) < 2) {
        skip();
    }
}

static bool is_only(const cpu_mask *const mask, const uint32_t cpu) {
    return mask_count(mask) == 1 && mask_has(mask, cpu);
}

static bool all_teams_bound(const uint32_t threads) {
    mmpm_topology *topology = NULL;
    assert_int_equal(mmpm_topology_create(threads, &topology, NULL), MMPM_OK);
    bool bound = true;
    for (uint32_t t = 0; t < mmpm_topology_teams(topology); t++) {
        mmpm_team team = MMPM_INIT(mmpm_team);
        assert_int_equal(mmpm_topology_team(topology, t, &team, NULL), MMPM_OK);
        bound &= team.bound;
    }
    mmpm_topology_free(topology);
    return bound;
}

static void threads_that_fill_the_cpus_get_one_each(void **const state) {
    (void)state;
    need_two_cpus();
    ledger *const book = ledger_create(1, 4, 1);
    ledger_run(book, 2, MMPM_SCHEDULE_ROWS, 0);
    const bool swapped = is_only(&book->affinity[0], cpus[1]);
    assert_true(is_only(&book->affinity[swapped], cpus[0]));
    assert_true(is_only(&book->affinity[!swapped], cpus[1]));
    assert_true(all_teams_bound(2));
    free(book);

    /* The runtime's own threads, which the caller will use again, are unpinned too. */
    int still_pinned = 0;
#pragma omp parallel num_threads(2) reduction(+ : still_pinned)
    {
        const cpu_mask now = affinity_get();
        still_pinned += !mask_within(&both, &now);
    }
    assert_int_equal(still_pinned, 0);
}

static void a_single_thread_is_left_alone(void **const state) {
    (void)state;
    ledger *const book = ledger_create(1, 4, 1);
    ledger_run(book, 1, MMPM_SCHEDULE_AUTO, 0);
    assert_true(masks_equal(&book->affinity[0], &both));
    free(book);
}

static void note_affinity(void *const context, const size_t index, void *const scratch) {
    (void)scratch;
    ((cpu_mask *)context)[index] = affinity_get();
}

static void a_narrowed_affinity_holds_for_every_thread(void **const state) {
    (void)state;
    need_two_cpus();
    cpu_mask second = {0};
    mask_add(&second, cpus[1]);
    affinity_set(&second);
    ledger *const by_default = ledger_create(1, 4, 1);
    ledger_run(by_default, 0, MMPM_SCHEDULE_ROWS, 0);
    assert_int_equal(by_default->report.threads, 1);
    ledger *const crowded = ledger_create(1, 4, 1);
    ledger_run(crowded, 3, MMPM_SCHEDULE_ROWS, 0);
    cpu_mask in_loop[3];
    assert_int_equal(sched_for(3, 3, 0, note_affinity, in_loop, NULL), MMPM_OK);
    for (size_t i = 0; i < 3; i++) {
        assert_true(is_only(&crowded->affinity[i], cpus[1]) && is_only(&in_loop[i], cpus[1]));
    }
    const cpu_mask after = affinity_get();
    assert_true(is_only(&after, cpus[1]));
    affinity_set(&both);
    free(by_default);
    free(crowded);
}

static void teams_and_their_key_copies_are_bound_to_their_node(void **const state) {
    (void)state;
    if (mask_count(&both) < 2 || cpus[1] != 1) {
        skip();
    }
    pretend_machine("pack:2 [numa] pu:1");
    assert_int_equal(setenv("HWLOC_THISSYSTEM", "1", 1), 0);
    ledger *const book = ledger_create(1, 4, 1);
    ledger_run(book, 4, MMPM_SCHEDULE_ROWS, 0);
    cpu_mask in_loop[4];
    assert_int_equal(sched_for_node(4, 1, 4, 0, note_affinity, in_loop, NULL), MMPM_OK);
    for (uint32_t i = 0; i < 4; i++) {
        assert_int_equal(book->items->row_node[i], i / 2);
        assert_true(is_only(&book->affinity[i], i / 2));
        assert_true(is_only(&in_loop[i], 1));
    }
    assert_true(all_teams_bound(4));
    free(book);
}

static void refused_binding_is_reported_and_harmless(void **const state) {
    (void)state;
    need_two_cpus();
    refuse_binding = true;
    ledger *const book = ledger_create(3, 4, 1);
    ledger_run(book, 2, MMPM_SCHEDULE_ROWS, 0);
    assert_false(all_teams_bound(2));
    free(book);
}

#define TEST(name) cmocka_unit_test_teardown(name, check_affinity_is_back)

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(threads_that_fill_the_cpus_get_one_each),
        TEST(a_single_thread_is_left_alone),
        TEST(a_narrowed_affinity_holds_for_every_thread),
        TEST(teams_and_their_key_copies_are_bound_to_their_node),
        TEST(refused_binding_is_reported_and_harmless),
    };
    return cmocka_run_group_tests(tests, take_two_cpus, NULL);
}
