/* Threaded calls in forked children. */
#include "tests/sched/ledger.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum { THREADS = 3, PATIENCE_SECONDS = 60 };

static void count_call(void *const context, const size_t index, void *const scratch) {
    (void)index;
    (void)scratch;
    (*(atomic_uint *)context)++;
}

static bool threads_work(void) {
    ledger *const book = ledger_create(2, 9, 1);
    const mmpm_run_options options = {
        .size = sizeof options, .threads = THREADS, .schedule = MMPM_SCHEDULE_ROWS};
    atomic_uint calls = 0;
    const bool right = sched_run(&book->job, &options, &book->report, NULL) == MMPM_OK &&
                       ledger_is_right(book) && book->items->width == THREADS &&
                       sched_for(THREADS, 50, 0, count_call, &calls, NULL) == MMPM_OK &&
                       calls == 50;
    free(book);
    return right;
}

/* Each child uses threads, and then forks the next. */
static bool children_work(const int generations) {
    const pid_t child = fork();
    if (child == 0) {
        (void)alarm(PATIENCE_SECONDS);
        _exit(threads_work() && (generations == 1 || children_work(generations - 1)) ? 0 : 1);
    }
    int status = -1;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

static void after_a_region_of_the_host(void **const state) {
    (void)state;
    int threads = 0;
#pragma omp parallel num_threads(THREADS) reduction(+ : threads)
    threads++;
    assert_int_equal(threads, THREADS);
    assert_true(children_work(1));
}

static void after_our_own_regions(void **const state) {
    (void)state;
    assert_true(threads_work());
    assert_true(children_work(3));
    assert_true(threads_work());
}

typedef struct bystander {
    sem_t inside;
    sem_t may_leave;
    atomic_bool finished;
    bool right;
} bystander;

static bool wait_inside(void *const context, const uint64_t done, const uint64_t total) {
    bystander *const other = context;
    return done < total || (sem_post(&other->inside) == 0 && sem_wait(&other->may_leave) == 0);
}

static void *stay_in_a_region(void *const context) {
    bystander *const other = context;
    ledger *const book = ledger_create(2, 9, 1);
    const mmpm_run_options options = {.size = sizeof options,
                                      .threads = THREADS,
                                      .schedule = MMPM_SCHEDULE_ROWS,
                                      .progress = wait_inside,
                                      .context = other};
    other->right = sched_run(&book->job, &options, NULL, NULL) == MMPM_OK && ledger_is_right(book);
    free(book);
    return NULL;
}

static void while_another_thread_is_in_a_region(void **const state) {
    (void)state;
    bystander other = {0};
    assert_int_equal(sem_init(&other.inside, 0, 0) | sem_init(&other.may_leave, 0, 0), 0);
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, stay_in_a_region, &other), 0);
    assert_int_equal(sem_wait(&other.inside), 0);
    const bool worked = children_work(1);
    assert_int_equal(sem_post(&other.may_leave), 0);
    assert_int_equal(pthread_join(thread, NULL), 0);
    assert_true(worked && other.right);
}

static void *keep_calling(void *const context) {
    bystander *const other = context;
    do {
        other->right = threads_work();
    } while (other->right && !other->finished);
    return NULL;
}

/* The other thread is now in hwloc, now opening or closing a region. */
static void at_any_moment_of_another_threads_calls(void **const state) {
    (void)state;
#if defined(__has_feature)
#if __has_feature(address_sanitizer)
    skip(); /* Its allocator's locks do not survive a fork. */
#endif
#endif
    bystander other = {0};
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, keep_calling, &other), 0);
    bool worked = true;
    for (int i = 0; i < 20 && worked; i++) {
        worked = children_work(1);
    }
    other.finished = true;
    assert_int_equal(pthread_join(thread, NULL), 0);
    assert_true(worked && other.right);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(after_a_region_of_the_host),
        cmocka_unit_test(after_our_own_regions),
        cmocka_unit_test(while_another_thread_is_in_a_region),
        cmocka_unit_test(at_any_moment_of_another_threads_calls),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
