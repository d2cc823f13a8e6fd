/* Rotations and folds that a gang divides give the words of one thread. */
#include "base/pages.h"
#include "engine/bootstrap/rotate.h"
#include "engine/plan/cost.h"
#include "tests/support/rig.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_INPUTS = 3 };

/* The noise is negligible, and the secret so short that every amount is nearly exact. */
static mmpm_spec toy(const uint32_t degree, const uint32_t step_bits, const mmpm_route route) {
    return (mmpm_spec){.size = sizeof(mmpm_spec),
                       .modulus = 4,
                       .out_modulus = 4,
                       .p_fail = 20,
                       .norm = 1,
                       .n = 6,
                       .N = degree,
                       .ciphertext_bits = 64,
                       .ring_bits = 64,
                       .switch_bits = 32,
                       .step_bits = step_bits,
                       .mask_gadget = {14, 2},
                       .body_gadget = {20, 1},
                       .fold_gadget = {14, 2},
                       .switch_gadget = {8, 2},
                       .log2_lwe_sigma = -28,
                       .log2_ring_sigma = -55,
                       .route = route};
}

static void check(const mmpm_spec spec, const mmpm_kernel id) {
    /* Fewer threads than rows, several for each row with some left over, and more than BLOCKS. */
    static const uint32_t widths[] = {2, 3, 9, 18};
    const int64_t table[] = {3, 0, 2, 1};
    const int64_t values[MOST_INPUTS] = {2, 0, 3};
    rig keys = rig_open(spec, id);
    for (size_t count = 1; count <= MOST_INPUTS; count += 2) {
        mmpm_batch *const inputs = rig_encrypt(&keys, values, count, 0);
        mmpm_run_options options = {
            .size = sizeof options, .threads = 1, .schedule = MMPM_SCHEDULE_ROWS};
        mmpm_batch *const alone = rig_bootstrap(&keys, inputs, table, 4, &options);
        assert_int_equal(rig_wrong(&keys, alone, values, table), 0);
        for (size_t i = 0; i < COUNT_OF(widths); i++) {
            options.threads = widths[i];
            mmpm_batch *const together = rig_bootstrap(&keys, inputs, table, 4, &options);
            assert_memory_equal(mmpm_batch_words(together), mmpm_batch_words(alone),
                                count * (spec.n + 1) * sizeof(uint64_t));
            mmpm_batch_free(together);
        }
        mmpm_batch_free(alone);
        mmpm_batch_free(inputs);
    }
    rig_close(&keys);
}

static void one_row(void **state) {
    (void)state;
    const mmpm_route route = {.rows = 1, .folds = 1, .window = 32};
    check(toy(2048, 2, route), MMPM_KERNEL_AUTO);
    check(toy(256, 3, route), MMPM_KERNEL_FFTW);
    check(toy(256, 1, route), MMPM_KERNEL_FFTW);
}

static void rows_apart(void **state) {
    (void)state;
    check(toy(2048, 3, (mmpm_route){.rows = 4, .folds = 1, .window = 32, .apart = true}),
          MMPM_KERNEL_AUTO);
    check(toy(256, 2, (mmpm_route){.rows = 16, .folds = 2, .window = 32, .apart = true}),
          MMPM_KERNEL_FFTW);
}

enum { SLOW_STEPS = 24, SLOW_THREADS = 3 };

typedef struct slow_thread {
    gang_view gang;
    pthread_barrier_t *barrier;
    size_t meetings;
    worker self;
    accumulator acc;
    size_t rows;
} slow_thread;

/* As if a thread lost its CPU at every meeting. */
static double meet_slowly(const gang_view *const gang) {
    slow_thread *const thread = gang->owner;
    thread->meetings++;
    (void)usleep(20000);
    (void)pthread_barrier_wait(thread->barrier);
    return 0;
}

static void *rotate_on(void *const context) {
    slow_thread *const thread = context;
    blind_rotate(&thread->self, &thread->acc, 1, thread->rows, false);
    return NULL;
}

/* Rotates the rows in place, and returns how often the threads met. */
static size_t rotate_slowly(const rig *const keys, double *const data, const size_t rows,
                            const uint32_t width) {
    uint64_t amounts[2 * SLOW_STEPS];
    for (size_t i = 0; i < COUNT_OF(amounts); i++) {
        amounts[i] = (37 * i + 5) % (2 * (size_t)keys->spec.N);
    }
    const workload load = {.spec = &keys->spec, .items = 1};
    const size_t shared = worker_shared_bytes(&load, width);
    const size_t own = worker_scratch_bytes(&load);
    uint8_t *const memory = pages_allocate(shared + width * own);
    pthread_barrier_t barrier;
    assert_int_equal(pthread_barrier_init(&barrier, NULL, width), 0);
    slow_thread threads[SLOW_THREADS];
    pthread_t ids[SLOW_THREADS];
    for (uint32_t i = 0; i < width; i++) {
        threads[i] = (slow_thread){.gang = {.rank = i,
                                            .size = width,
                                            .shared = memory,
                                            .scratch = memory + shared + i * own,
                                            .sync = meet_slowly,
                                            .owner = &threads[i]},
                                   .barrier = &barrier,
                                   .acc = {.amounts = amounts, .apart = true},
                                   .rows = rows};
        threads[i].acc.rows = data;
        threads[i].self = worker_start(keys->evaluator, &load, &threads[i].gang, 1);
        assert_int_equal(pthread_create(&ids[i], NULL, rotate_on, &threads[i]), 0);
    }
    for (uint32_t i = 0; i < width; i++) {
        assert_int_equal(pthread_join(ids[i], NULL), 0);
    }
    (void)pthread_barrier_destroy(&barrier);
    pages_free(memory, shared + width * own);
    return threads[0].meetings;
}

static void a_gang_that_keeps_waiting_parts(void **state) {
    (void)state;
    enum { DEGREE = 256, LENGTH = 2 * 2 * (DEGREE + POLY_TAIL) };
    mmpm_spec spec = toy(DEGREE, 2, (mmpm_route){.rows = 1, .folds = 1, .window = 32});
    spec.n = 2 * SLOW_STEPS;
    rig keys = rig_open(spec, MMPM_KERNEL_FFTW);
    for (size_t rows = 1; rows <= 2; rows++) {
        _Alignas(64) double data[2][LENGTH];
        uint64_t seed = rows;
        for (size_t i = 0; i < LENGTH; i++) {
            data[0][i] = data[1][i] = torus_from_word(rig_random(&seed));
        }
        assert_int_equal(rotate_slowly(&keys, data[0], rows, 1), 0);
        assert_in_range(rotate_slowly(&keys, data[1], rows, SLOW_THREADS), 2, SLOW_STEPS - 1);
        assert_memory_equal(data[0], data[1], sizeof data[0]);
    }
    rig_close(&keys);
}

static void the_model_never_gains_more_than_the_cores(void **state) {
    (void)state;
    const mmpm_spec spec =
        toy(2048, 3, (mmpm_route){.rows = 16, .folds = 2, .window = 128, .apart = true});
    mmpm_params *params = NULL;
    SUCCEEDS(params_new(&spec, &params, &error));
    double alone = 0;
    double work = 0;
    double barriers = 1;
    SUCCEEDS(mmpm_predict_gang(params, 1, &alone, &barriers, &error));
    assert_true(alone >= cost_pass(&spec, spec.route) && barriers == 0);
    for (uint32_t cores = 2; cores <= 64; cores++) {
        SUCCEEDS(mmpm_predict_gang(params, cores, &work, &barriers, &error));
        assert_true(work < alone && work * cores >= alone && barriers == 3 * params_steps(&spec));
    }
    FAILS(mmpm_predict_gang(params, 0, &work, &barriers, &error), MMPM_ERROR_ARGUMENT, "cores");
    assert_true(cost_gang_pays(&spec, 1, 1, 2));
    assert_false(cost_gang_pays(&spec, 15, 1, 16));
    mmpm_params_free(params);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_row),
        cmocka_unit_test(rows_apart),
        cmocka_unit_test(a_gang_that_keeps_waiting_parts),
        cmocka_unit_test(the_model_never_gains_more_than_the_cores),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
