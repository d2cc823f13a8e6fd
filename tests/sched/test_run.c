/* Schedules, progress, cancellation, concurrent callers and the plain loop. */
#include "tests/sched/ledger.h"

#include <math.h>
#include <omp.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static void every_schedule_runs_every_item_once(void **const state) {
    (void)state;
    pretend_machine("pack:2 [numa] core:2 pu:1");
    mmpm_topology *topology = NULL;
    assert_int_equal(mmpm_topology_create(1, &topology, NULL), MMPM_OK);
    const size_t counts[] = {0, 1, 2, 7, 19};
    for (uint32_t threads = 1; threads <= 5; threads++) {
        for (unsigned schedule = 0; schedule <= MMPM_SCHEDULE_HYBRID; schedule++) {
            for (size_t k = 0; k < sizeof counts / sizeof *counts; k++) {
                ledger *const book = ledger_create(counts[k], 37, 3);
                book->job.topology = topology;
                ledger_run(book, threads, (mmpm_schedule)schedule, (uint32_t)k * 2);
                assert_int_equal(book->report.threads, threads);
                free(book);
            }
        }
    }
    mmpm_topology_free(topology);
}

static void the_last_item_gets_a_wider_gang(void **const state) {
    (void)state;
    const bool two_can_run = allowance_get().capacity >= 2;
    pretend_machine("core:2 pu:1");
    ledger *const book = ledger_create(5, 64, 4);
    ledger_run(book, 2, MMPM_SCHEDULE_AUTO, 0);
    assert_int_equal(book->report.gang, 1);
    assert_int_equal(book->items[3].width, 1);
    assert_int_equal(book->items[4].width, two_can_run ? 2 : 1);
    free(book);
}

typedef struct watcher {
    uint64_t done; /* not atomic: calls come one at a time */
    uint64_t stop_at;
    bool wrong;
} watcher;

static bool watch(void *const context, const uint64_t done, const uint64_t total) {
    watcher *const seen = context;
    seen->wrong |= done <= seen->done || seen->done >= seen->stop_at || total != LEDGER_ITEMS;
    seen->done = done;
    return done < seen->stop_at;
}

static void progress_rises_and_can_cancel(void **const state) {
    (void)state;
    for (unsigned schedule = 0; schedule <= MMPM_SCHEDULE_HYBRID; schedule++) {
        for (int cancel = 0; cancel <= 1; cancel++) {
            watcher seen = {.stop_at = cancel ? 10 : UINT64_MAX};
            const mmpm_run_options options = {.size = sizeof options,
                                              .threads = 4,
                                              .schedule = (mmpm_schedule)schedule,
                                              .gang = 2,
                                              .progress = watch,
                                              .context = &seen};
            ledger *const book = ledger_create(LEDGER_ITEMS, 8, 2);
            assert_int_equal(sched_run(&book->job, &options, NULL, NULL),
                             cancel ? MMPM_ERROR_CANCELLED : MMPM_OK);
            assert_false(seen.wrong);
            uint32_t runs = 0;
            for (size_t i = 0; i < LEDGER_ITEMS; i++) {
                runs += book->items[i].runs;
            }
            /* After a cancellation, only the other gangs' tiles under way are finished. */
            assert_in_range(seen.done, cancel ? 10 : LEDGER_ITEMS, cancel ? 11 : LEDGER_ITEMS);
            assert_in_range(runs, seen.done, seen.done + 3 * 2);
            free(book);
        }
    }
}

static void *call_with_two_threads(void *const context) {
    ledger *const book = context;
    const mmpm_run_options options = {
        .size = sizeof options, .threads = 2, .schedule = MMPM_SCHEDULE_ROWS};
    return sched_run(&book->job, &options, &book->report, NULL) == MMPM_OK ? book : NULL;
}

static void eight_callers_share_a_topology(void **const state) {
    (void)state;
    mmpm_topology *topology = NULL;
    assert_int_equal(mmpm_topology_create(0, &topology, NULL), MMPM_OK);
    pthread_t callers[8];
    for (size_t i = 0; i < 8; i++) {
        ledger *const book = ledger_create(6, 9, 2);
        book->job.topology = topology;
        assert_int_equal(pthread_create(&callers[i], NULL, call_with_two_threads, book), 0);
    }
    for (size_t i = 0; i < 8; i++) {
        void *book = NULL;
        assert_int_equal(pthread_join(callers[i], &book), 0);
        assert_true(book != NULL && ledger_is_right(book));
        free(book);
    }
    mmpm_topology_free(topology);
}

static void a_call_from_a_parallel_region_runs_on_its_own_thread(void **const state) {
    (void)state;
    omp_set_max_active_levels(1);
    ledger *const books[] = {ledger_create(3, 9, 2), ledger_create(3, 9, 2)};
#pragma omp parallel num_threads(2)
    (void)call_with_two_threads(books[omp_get_thread_num()]);
    for (size_t i = 0; i < 2; i++) {
        assert_true(ledger_is_right(books[i]));
        assert_int_equal(books[i]->report.threads, 1);
        free(books[i]);
    }
}

static void note_level(void *const context, const gang_view *const gang, const size_t first,
                       const size_t count) {
    (void)gang;
    (void)first;
    (void)count;
    *(int *)context = omp_get_level();
}

static void one_thread_opens_no_region(void **const state) {
    (void)state;
    int level = -1;
    const sched_job job = {.count = 1, .tile = 1, .rows = 1, .run = note_level, .context = &level};
    const mmpm_run_options options = {.size = sizeof options, .threads = 1};
    assert_int_equal(sched_run(&job, &options, NULL, NULL), MMPM_OK);
    assert_int_equal(level, 0);
}

static void impossible_requests_are_refused(void **const state) {
    (void)state;
    ledger *const book = ledger_create(4, 4, 1);
    mmpm_error error;
    mmpm_run_options options = {.size = sizeof options, .threads = MOST_THREADS + 1};
    assert_int_equal(sched_run(&book->job, &options, NULL, &error), MMPM_ERROR_LIMIT);
    options.threads = 2;
    options.schedule = (mmpm_schedule)9;
    assert_int_equal(sched_run(&book->job, &options, NULL, &error), MMPM_ERROR_ARGUMENT);

    options.schedule = MMPM_SCHEDULE_BATCH;
    uint64_t bytes = 0;
    book->job.scratch_bytes = (size_t)1 << 50;
    assert_int_equal(sched_memory(&book->job, &options, &bytes, &error), MMPM_OK);
    assert_in_range(bytes, (uint64_t)1 << 51, ((uint64_t)1 << 51) + (16 << 20));
    assert_int_equal(sched_run(&book->job, &options, NULL, &error), MMPM_ERROR_MEMORY);
    assert_non_null(strstr(error.message, "MB is available"));
    book->job.scratch_bytes = SIZE_MAX / 2 + 1;
    assert_int_equal(sched_run(&book->job, &options, NULL, &error), MMPM_ERROR_MEMORY);
    assert_int_equal(book->items[0].runs, 0);
    free(book);
}

static void count_call(void *const context, const size_t index, void *const scratch) {
    volatile size_t *const own = scratch;
    *own = index;
    if ((uintptr_t)scratch % 64 == 0 && *own == index) {
        ((uint8_t *)context)[index]++;
    }
}

static void the_loop_calls_each_index_once(void **const state) {
    (void)state;
    pretend_machine("pack:2 [numa] core:2 pu:1");
    for (uint32_t threads = 0; threads <= 5; threads++) {
        uint8_t calls[1000] = {0};
        assert_int_equal(sched_for(threads, 0, 8, count_call, calls, NULL), MMPM_OK);
        assert_int_equal(sched_for(threads, 999, 8, count_call, calls, NULL), MMPM_OK);
        assert_int_equal(sched_for_node(threads, 1, 999, 8, count_call, calls, NULL), MMPM_OK);
        assert_int_equal(sched_for_node(threads, 7, 999, 8, count_call, calls, NULL), MMPM_OK);
        for (size_t i = 0; i < 1000; i++) {
            assert_int_equal(calls[i], i < 999 ? 3 : 0);
        }
    }
    assert_int_equal(sched_for(2, 2, SIZE_MAX, count_call, NULL, NULL), MMPM_ERROR_MEMORY);
    assert_int_equal(sched_for(MOST_THREADS + 1, 2, 8, count_call, NULL, NULL), MMPM_ERROR_LIMIT);
}

static void a_barrier_can_be_measured(void **const state) {
    (void)state;
    for (uint32_t threads = 1; threads <= 3; threads++) {
        double seconds = -1;
        assert_int_equal(sched_measure_barrier(threads, 0, &seconds, NULL), MMPM_OK);
        assert_true(seconds > 0 && isfinite(seconds));
    }
}

#define TEST(name) cmocka_unit_test_teardown(name, stop_pretending)

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(every_schedule_runs_every_item_once),
        TEST(the_last_item_gets_a_wider_gang),
        TEST(progress_rises_and_can_cancel),
        TEST(eight_callers_share_a_topology),
        TEST(a_call_from_a_parallel_region_runs_on_its_own_thread),
        TEST(one_thread_opens_no_region),
        TEST(impossible_requests_are_refused),
        TEST(the_loop_calls_each_index_once),
        TEST(a_barrier_can_be_measured),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
