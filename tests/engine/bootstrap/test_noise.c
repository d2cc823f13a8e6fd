/* The noise model against measurements: variances, and the failure rates of weakened parameters. */
#include "tests/engine/bootstrap/routes.h"

#include <math.h>
#include <stdlib.h>

/* Not lower than the measurement by four standard errors, nor more than twice as high. */
static void check_stage(const rig *keys, mmpm_stage stage, uint32_t trials) {
    mmpm_noise noise = MMPM_INIT(mmpm_noise);
    SUCCEEDS(mmpm_measure_noise(keys->secret, keys->evaluator, stage, trials, &noise, &error));
    print_message("stage %d: measured / predicted = %.2f\n", stage,
                  noise.measured / noise.predicted);
    assert_true(noise.standard_error < noise.measured / 6);
    assert_true(noise.predicted >= noise.measured - 4 * noise.standard_error);
    assert_true(noise.predicted <= 2 * noise.measured);
}

/* Real gadgets, on every kernel. A small n keeps it quick; the ring's noise is linear in n. */
static void each_stage_of_real_plans(void **state) {
    (void)state;
    const mmpm_plan_options plans[] = {{.modulus = 1 << 8},
                                       {.modulus = 1 << 15},
                                       {.modulus = 1 << 15, .method = MMPM_METHOD_PLAIN},
                                       {.modulus = 1 << 12, .secret = MMPM_SECRET_TERNARY}};
    for (size_t i = 0; i < COUNT_OF(plans); i++) {
        mmpm_spec spec = rig_plan(plans[i]);
        spec.n = 96;
        spec.short_n = spec.short_n > 0 ? 90 : 0;
        spec.p_fail = 0;
        rig keys = rig_open(spec, MMPM_KERNEL_FFTW);
        check_stage(&keys, MMPM_STAGE_MODULUS_SWITCH, 4000);
        check_stage(&keys, MMPM_STAGE_KEY_SWITCH, 300);
        if (spec.short_n > 0) {
            check_stage(&keys, MMPM_STAGE_SHORT_SWITCH, 1000);
        }
        mmpm_evaluator_options options = MMPM_INIT(mmpm_evaluator_options);
        for (options.kernel = 1; options.kernel <= MMPM_KERNEL_AVX512; options.kernel++) {
            mmpm_evaluator *previous = keys.evaluator;
            const mmpm_status status =
                mmpm_evaluator_create(keys.eval, &options, &keys.evaluator, NULL);
            if (status != MMPM_ERROR_UNSUPPORTED) {
                assert_int_equal(status, MMPM_OK);
                mmpm_evaluator_free(previous);
                check_stage(&keys, MMPM_STAGE_ROTATION, 24);
                if (spec.route.folds > 0) {
                    check_stage(&keys, MMPM_STAGE_FOLD, 24);
                }
                if (spec.route.apart) {
                    check_stage(&keys, MMPM_STAGE_ROTATION_APART, 24);
                    check_stage(&keys, MMPM_STAGE_FOLD_APART, 8);
                }
            }
        }
        rig_close(&keys);
    }
}

static void a_whole_folded_bootstrap(void **state) {
    (void)state;
    mmpm_spec spec = toy_folded_spec(16, MMPM_DOMAIN_FULL);
    spec.n = 64;
    spec.mask_gadget.base_log = 11;
    spec.fold_gadget = (mmpm_gadget){11, 2};
    rig keys = rig_open(spec, MMPM_KERNEL_AUTO);
    check_stage(&keys, MMPM_STAGE_BOOTSTRAP, 300);
    rig_close(&keys);
}

/* Double precision in the body's one digit is nearly all of this noise. A constant table is its
 * worst case, and has no more than any other. */
static void a_smooth_table_is_no_noisier(void **state) {
    (void)state;
    enum { T = 16, INPUTS = 200 };
    mmpm_spec spec = toy_spec(T, MMPM_DOMAIN_PADDED);
    spec.n = 6;
    spec.N = 2048;
    spec.ring_bits = 64;
    spec.log2_ring_sigma = -62;
    spec.mask_gadget = (mmpm_gadget){8, 4};
    spec.body_gadget = (mmpm_gadget){30, 1};
    int64_t table[T];
    for (size_t m = 0; m < T; m++) {
        table[m] = T - 1;
    }
    for (spec.step_bits = 1; spec.step_bits <= 3; spec.step_bits++) {
        spec.route.rows = spec.step_bits;
        rig keys = rig_open(spec, MMPM_KERNEL_AUTO);
        int64_t *values = rig_values(INPUTS, T, 1);
        mmpm_batch *inputs = rig_encrypt(&keys, values, INPUTS, 0);
        mmpm_batch *outputs = rig_bootstrap(&keys, inputs, table, 0, NULL);
        double errors[INPUTS];
        const mmpm_decrypt_options options = {.size = sizeof options, .errors = errors};
        SUCCEEDS(mmpm_decrypt(keys.secret, outputs, &options, values, &error));
        double share = 0;
        for (size_t i = 0; i < INPUTS; i++) {
            share += pow(errors[i] / exp2(keys.prediction.log2_output_sigma), 2) / INPUTS;
        }
        print_message("constant table: measured / predicted = %.2f\n", share);
        assert_true(share > 0.3 && share < 1 + 4 * sqrt(2.0 / INPUTS));
        mmpm_batch_free(outputs);
        mmpm_batch_free(inputs);
        free(values);
        rig_close(&keys);
    }
}

/* Runs `count` inputs, `worn` by a first bootstrap or not, and holds the number of wrong results
 * between `least` times the prediction and the prediction, give or take four deviations. */
static void check_rate(mmpm_spec spec, double log2_rate, bool worn, double least) {
    rig keys = routes_open_pinned(spec);
    const double rate = exp2(keys.prediction.log2_p_fail);
    assert_true(fabs(log2(rate) - log2_rate) < 1);
    const size_t count = (size_t)((log2_rate > -8 ? 200 : 60) / rate);
    int64_t *values = rig_values(count, spec.modulus, 1);
    int64_t *table = rig_values(spec.modulus, 1, 0);
    for (size_t m = 0; m < spec.modulus; m++) {
        table[m] = (int64_t)m;
    }
    mmpm_batch *inputs = rig_encrypt(&keys, values, count, 0);
    for (int round = 0; round <= worn; round++) {
        mmpm_batch *outputs = rig_bootstrap(&keys, inputs, table, 0, NULL);
        mmpm_batch_free(inputs);
        inputs = outputs;
    }
    const double observed = (double)rig_wrong(&keys, inputs, values, table);
    const double expected = rate * (double)count;
    print_message("2^%.1f: %.0f wrong of %zu, %.0f predicted\n", log2(rate), observed, count,
                  expected);
    assert_true(observed <= expected + 4 * sqrt(expected));
    assert_true(observed >= least * expected - 4 * sqrt(least * expected));
    mmpm_batch_free(inputs);
    free(table);
    free(values);
    rig_close(&keys);
}

/* The rounding's variance is known exactly. The model also counts the body's 1/12, which cannot
 * cross a cell's edge; at so small an n that alone raises the rate by 15% and 40%. */
static void rounding_fails_at_the_predicted_rate(void **state) {
    (void)state;
    check_rate(routes_weak_spec(4, 124, (mmpm_route){1, 0, 0, false}), -6, false, 0.85);
    check_rate(routes_weak_spec(4, 68, (mmpm_route){1, 0, 0, false}), -10, false, 0.7);
    check_rate(routes_weak_spec(8, 124, (mmpm_route){1, 1, 16, false}), -6, false, 0.8);
}

/* The model takes a missed window to be one position nearer than it is. */
static void windows_are_missed_no_more_than_predicted(void **state) {
    (void)state;
    check_rate(routes_weak_spec(32, 70, (mmpm_route){1, 2, 8, false}), -5, false, 0.05);
}

/* The short switch's noise, far above the rounding's, first crosses a cell's edge and then leaves
 * the window of rows apart. The model's 12% for an unlucky key lowers both rates, and its narrower
 * window the second. */
static void the_short_switch_fails_at_the_predicted_rate(void **state) {
    (void)state;
    mmpm_spec spec = toy_shortened(routes_weak_spec(4, 64, (mmpm_route){1, 0, 0, false}), 4);
    spec.short_gadget = (mmpm_gadget){2, 8};
    spec.log2_short_sigma = -10.15;
    check_rate(spec, -6, false, 0.4);
    spec.N = 256;
    spec.route = (mmpm_route){2, 1, 32, true};
    spec.log2_short_sigma = -11;
    check_rate(spec, -5, false, 0.3);
}

/* The model allows 12% more variance for an unlucky key, which the weight of so small an s can
 * double.
 */
static void worn_inputs_fail_at_the_predicted_rate(void **state) {
    (void)state;
    mmpm_spec spec = routes_weak_spec(4, 16, (mmpm_route){4, 0, 0, false});
    spec.switch_gadget = (mmpm_gadget){2, 12};
    spec.log2_lwe_sigma = -10.05;
    check_rate(spec, -6, true, 0.5);
    spec.log2_lwe_sigma = -10.45;
    check_rate(spec, -10, true, 0.4);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_stage_of_real_plans),
        cmocka_unit_test(a_whole_folded_bootstrap),
        cmocka_unit_test(a_smooth_table_is_no_noisier),
        cmocka_unit_test(rounding_fails_at_the_predicted_rate),
        cmocka_unit_test(windows_are_missed_no_more_than_predicted),
        cmocka_unit_test(the_short_switch_fails_at_the_predicted_rate),
        cmocka_unit_test(worn_inputs_fail_at_the_predicted_rate),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
