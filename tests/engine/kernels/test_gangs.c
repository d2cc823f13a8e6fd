/* Rotations and folds that a gang divides give the words of one thread. */
#include "engine/plan/cost.h"
#include "tests/support/rig.h"

#include <stdlib.h>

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

static void check(const mmpm_spec spec, const mmpm_kernel kernel) {
    /* Fewer threads than rows, several for each row with some left over, and more than BLOCKS. */
    static const uint32_t widths[] = {2, 3, 9, 18};
    const int64_t table[] = {3, 0, 2, 1};
    const int64_t values[MOST_INPUTS] = {2, 0, 3};
    rig keys = rig_open(spec, kernel);
    for (size_t count = 1; count <= MOST_INPUTS; count += 2) {
        mmpm_batch *const inputs = rig_encrypt(&keys, values, count, 0);
        mmpm_run_options options = {
            .size = sizeof options, .threads = 1, .schedule = MMPM_SCHEDULE_ROWS};
        mmpm_batch *const alone = rig_bootstrap(&keys, inputs, table, 4, &options);
        assert_int_equal(rig_wrong(&keys, alone, values, table), 0);
        for (size_t i = 0; i < COUNT(widths); i++) {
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
        cmocka_unit_test(the_model_never_gains_more_than_the_cores),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
