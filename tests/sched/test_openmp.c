/* The OMP_* variables. CMakeLists.txt runs each test by name, with the settings that it needs. */
#include "tests/sched/ledger.h"

#include <omp.h>
#include <stdlib.h>

static ledger *run_rows(const uint32_t threads) {
    ledger *const book = ledger_create(2, 50, 1);
    ledger_run(book, threads, MMPM_SCHEDULE_ROWS, 0);
    assert_int_equal(book->items->width, book->report.threads);
    return book;
}

static uint32_t threads_that_run(const uint32_t asked) {
    ledger *const book = run_rows(asked);
    const uint32_t threads = book->report.threads;
    free(book);
    return threads;
}

static void num_threads(void **const state) {
    (void)state;
    assert_int_equal(threads_that_run(0), 3);
    assert_int_equal(threads_that_run(5), 5);
}

static void thread_limit(void **const state) {
    (void)state;
    assert_int_equal(threads_that_run(8), 3);
}

static void dynamic(void **const state) {
    (void)state;
    assert_in_range(threads_that_run(LEDGER_THREADS), 1, omp_get_num_procs());
}

/* Two of the four threads allowed are the caller's, so the runtime gives fewer than we ask for. */
static void nesting(void **const state) {
    (void)state;
    ledger *const book = ledger_create(2, 50, 1);
    const mmpm_run_options options = {
        .size = sizeof options, .threads = 4, .schedule = MMPM_SCHEDULE_ROWS};
#pragma omp parallel num_threads(2)
    if (omp_get_thread_num() == 1) {
        (void)sched_run(&book->job, &options, &book->report, NULL);
    }
    assert_true(ledger_is_right(book));
    assert_int_equal(book->report.threads, 3);
    assert_int_equal(book->items->width, 3);
    free(book);
}

static void places(void **const state) {
    (void)state;
    const allowance allowed = allowance_get();
    assert_int_equal(mask_count(&allowed.cpus), omp_get_num_places());
    ledger *const book = run_rows(2);
    assert_int_equal(mask_count(&book->affinity[0]), 1);
    assert_int_equal(mask_count(&book->affinity[1]), 1);
    assert_int_equal(masks_equal(&book->affinity[0], &book->affinity[1]),
                     omp_get_num_places() == 1);
    free(book);
}

static void primary(void **const state) {
    (void)state;
    ledger *const book = run_rows(2);
    assert_int_equal(mask_count(&book->affinity[0]), 1);
    assert_true(masks_equal(&book->affinity[0], &book->affinity[1]));
    free(book);
}

static void unbound(void **const state) {
    (void)state;
    const cpu_mask all = affinity_get();
    ledger *const book = run_rows(2);
    assert_true(masks_equal(&book->affinity[0], &all) && masks_equal(&book->affinity[1], &all));
    free(book);
}

int main(const int count, char **const arguments) {
    if (count != 2) {
        return 2;
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(num_threads), cmocka_unit_test(thread_limit), cmocka_unit_test(dynamic),
        cmocka_unit_test(nesting),     cmocka_unit_test(places),       cmocka_unit_test(primary),
        cmocka_unit_test(unbound),
    };
    cmocka_set_test_filter(arguments[1]);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
