#include "engine/plan/noise.h"
#include "engine/plan/route.h"
#include "engine/plan/security.h"
#include "tests/support/rig.h"
#include "tests/support/toy.h"

#include <math.h>
#include <string.h>

static mmpm_prediction predict(mmpm_spec spec) {
    mmpm_params *params = NULL;
    mmpm_prediction prediction = MMPM_INIT(mmpm_prediction);
    SUCCEEDS(mmpm_params_create(&spec, &params, &error));
    mmpm_params_predict(params, &prediction);
    mmpm_params_free(params);
    return prediction;
}

static mmpm_spec preset(const char *name) {
    mmpm_params *params = NULL;
    mmpm_spec spec = MMPM_INIT(mmpm_spec);
    SUCCEEDS(mmpm_params_preset(name, &params, &error));
    mmpm_params_spec(params, &spec);
    mmpm_params_free(params);
    return spec;
}

static void refused(mmpm_plan_options options, mmpm_status status, const char *words) {
    mmpm_params *params = NULL;
    options.size = sizeof options;
    FAILS(mmpm_params_plan(&options, &params, &error), status, words);
    assert_null(params);
}

/* The curve is written out again here, so that a slip in the library's copy shows. */
static void assert_sound(mmpm_spec spec, double p_fail) {
    const mmpm_prediction prediction = predict(spec);
    assert_true(2 * spec.log2_lwe_sigma >= 5.3147 - 0.049783 * spec.n);
    assert_true(2 * spec.log2_ring_sigma >= 5.3147 - 0.049783 * spec.N);
    assert_true(spec.log2_lwe_sigma + spec.switch_bits >= 2);
    assert_true(spec.log2_ring_sigma + spec.ring_bits >= 2);
    if (spec.short_n > 0) {
        assert_true(2 * spec.log2_short_sigma >= 5.3147 - 0.049783 * spec.short_n);
        assert_true(spec.log2_short_sigma + 32 >= 2);
    }
    assert_true(prediction.security_bits >= 128);
    assert_true(prediction.log2_p_fail <= -p_fail);
}

static void every_size_has_a_sound_plan(void **state) {
    (void)state;
    const double targets[] = {40, 64, 128};
    double previous = 0;
    for (uint32_t bits = 1; bits <= 20; bits++) {
        const mmpm_spec padded = rig_plan((mmpm_plan_options){.modulus = 1U << bits});
        assert_sound(padded, 64);
        assert_true(predict(padded).work > previous);
        previous = predict(padded).work;
        const mmpm_plan_options varied = {.modulus = (1U << bits) - (bits % 4 == 2 ? bits / 2 : 0),
                                          .domain = bits % 2,
                                          .secret = bits % 5 == 0,
                                          .p_fail = targets[bits % 3]};
        assert_sound(rig_plan(varied), varied.p_fail);
    }
    assert_sound(rig_plan((mmpm_plan_options){.modulus = 1 << 20, .domain = 1, .p_fail = 128}),
                 128);
}

static void methods_are_obeyed_and_auto_is_the_cheaper(void **state) {
    (void)state;
    for (uint32_t bits = 3; bits <= 15; bits += 4) {
        mmpm_spec specs[3];
        for (mmpm_method method = 0; method <= MMPM_METHOD_FOLD; method++) {
            specs[method] = rig_plan((mmpm_plan_options){.modulus = 1U << bits, .method = method});
        }
        const mmpm_spec plain = specs[MMPM_METHOD_PLAIN];
        assert_true(plain.route.folds == 0 && plain.fold_gadget.levels == 0);
        assert_true(plain.step_bits == 1 && plain.short_n == 0);
        assert_true(specs[MMPM_METHOD_FOLD].route.folds > 0);
        assert_true(predict(specs[0]).work <= fmin(predict(plain).work, predict(specs[2]).work));
    }
}

static void fifteen_bits_have_a_small_key(void **state) {
    (void)state;
    const mmpm_prediction padded = predict(rig_plan((mmpm_plan_options){.modulus = 1 << 15}));
    const mmpm_prediction full =
        predict(rig_plan((mmpm_plan_options){.modulus = 1 << 15, .domain = MMPM_DOMAIN_FULL}));
    assert_true(padded.eval_key_bytes <= 130000000 && full.eval_key_bytes <= 130000000);
}

static void rows_dimension_norm_and_output_are_honoured(void **state) {
    (void)state;
    assert_int_equal(rig_plan((mmpm_plan_options){.modulus = 64, .rows = 7}).route.rows, 7);
    const mmpm_spec odd = rig_plan((mmpm_plan_options){.modulus = 16, .n = 887});
    assert_int_equal(odd.n, 887);
    assert_sound(odd, 64);
    /* Half a cell is 2^-6, and must hold 9.1 deviations of 2^6 times an output. */
    assert_true(
        predict(rig_plan((mmpm_plan_options){.modulus = 16, .norm = 64})).log2_output_sigma <
        -12 - log2(9.1));
    assert_true(predict(rig_plan((mmpm_plan_options){.modulus = 16, .out_modulus = 4096}))
                    .log2_output_sigma < -14 - log2(9.1));
}

static void the_largest_norms_have_plans(void **state) {
    (void)state;
    assert_sound(rig_plan((mmpm_plan_options){.modulus = 1 << 20, .norm = 30}), 64);
    assert_sound(rig_plan((mmpm_plan_options){.modulus = 1 << 8, .norm = 200000}), 64);
}

static void refusals_name_the_limit(void **state) {
    (void)state;
    refused((mmpm_plan_options){.modulus = 1}, MMPM_ERROR_ARGUMENT, "modulus");
    refused((mmpm_plan_options){.modulus = (1 << 20) + 1}, MMPM_ERROR_LIMIT, "1048576");
    refused((mmpm_plan_options){.modulus = 4, .norm = NAN}, MMPM_ERROR_ARGUMENT, "norm");
    refused((mmpm_plan_options){.modulus = 4, .p_fail = 1e-9}, MMPM_ERROR_ARGUMENT, "exponent");
    refused((mmpm_plan_options){.modulus = 256, .method = MMPM_METHOD_PLAIN, .rows = 2},
            MMPM_ERROR_NO_PLAN, "rows are too few");
    refused((mmpm_plan_options){.modulus = 256, .n = 600}, MMPM_ERROR_NO_PLAN, "too small");
    refused((mmpm_plan_options){.modulus = 2, .n = 500}, MMPM_ERROR_NO_PLAN, "would do");
    refused((mmpm_plan_options){.modulus = 1 << 20, .norm = 1000}, MMPM_ERROR_NO_PLAN, "ring");
}

static void the_papers_parameters_are_insecure(void **state) {
    (void)state;
    const mmpm_spec pc = preset("paper-pc-11");
    const mmpm_spec workstation = preset("paper-workstation-15");
    assert_true(pc.n == 512 && pc.route.rows == 64 && pc.ciphertext_bits == 18);
    assert_true(workstation.n == 1024 && workstation.route.rows == 1024);
    assert_true(predict(pc).security_bits == 42);
    assert_true(predict(workstation).security_bits == 64);
    mmpm_params *params = NULL;
    FAILS(mmpm_params_preset("paper-pc-12", &params, &error), MMPM_ERROR_ARGUMENT, "paper-pc-11");
}

static void any_less_noise_is_under_128_bits(void **state) {
    (void)state;
    const mmpm_spec sound = rig_plan((mmpm_plan_options){.modulus = 256});
    mmpm_spec weak[] = {sound, sound, sound, sound, sound, sound};
    weak[0].log2_lwe_sigma -= 0.02;
    weak[1].log2_ring_sigma -= 0.02;
    weak[2].n -= 2;
    weak[3].skewed_secret = true;
    weak[4].log2_short_sigma -= 0.02;
    weak[5].short_n -= 2;
    for (size_t i = 0; i < COUNT_OF(weak); i++) {
        assert_true(security_bits(&weak[i]) < 128);
    }
}

static void a_missed_window_counts_as_failure(void **state) {
    (void)state;
    mmpm_spec spec = rig_plan((mmpm_plan_options){.modulus = 256});
    mmpm_params *params = NULL;
    spec.route.window = 32;
    FAILS(mmpm_params_create(&spec, &params, &error), MMPM_ERROR_NOISE, "miss their target");
    const double rounding = spec.short_n / 48.0 + 1.0 / 12;
    const double variance = rounding + noise_short_switch(&spec, INFINITY) * 4096 * 4096;
    assert_true(variance > 1.1 * rounding);
    assert_true(fabs(route_nominal_failure(&spec) / erfc(15 / sqrt(2 * variance)) - 1) < 0.01);
}

static void inconsistent_specs_are_refused(void **state) {
    (void)state;
    const mmpm_spec good = toy_folded_spec(16, MMPM_DOMAIN_PADDED);
    const char *const words[] = {"power of two", "multiple",         "window",    "fold gadget",
                                 "sign route",   "can use",          "lwe_sigma", "give short_n",
                                 "short gadget", "3 rows are apart", "4^3",       "needs a fold",
                                 "binary"};
    mmpm_spec bad[COUNT_OF(words)];
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        bad[i] = good;
    }
    bad[0].N = 100;
    bad[1].step_bits = 3;
    bad[2].route.window = good.N;
    bad[3].fold_gadget = (mmpm_gadget){0, 0};
    bad[4].domain = MMPM_DOMAIN_FULL;
    bad[5].mask_gadget = (mmpm_gadget){28, 3};
    bad[6].log2_lwe_sigma = -70;
    bad[7].log2_short_sigma = -20;
    bad[8] = toy_shortened(good, 8);
    bad[8].short_gadget.levels = 0;
    bad[9].route = (mmpm_route){3, 3, 64, true};
    bad[10].route = (mmpm_route){128, 3, 64, true};
    bad[11].route = (mmpm_route){2, 0, 0, true};
    bad[12].secret = MMPM_SECRET_TERNARY;
    bad[12].step_bits = 2;
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        mmpm_params *params = NULL;
        FAILS(mmpm_params_create(&bad[i], &params, &error), MMPM_ERROR_ARGUMENT, words[i]);
    }
}

static void routes_are_compared_by_their_fields(void **state) {
    (void)state;
    const mmpm_route clean = {4, 3, 128, true};
    mmpm_route padded;
    memset(&padded, 0xFF, sizeof padded);
    padded.rows = clean.rows;
    padded.folds = clean.folds;
    padded.window = clean.window;
    padded.apart = true;
    assert_true(route_equal(clean, padded));
    padded.apart = false;
    assert_false(route_equal(clean, padded));
}

static void options_can_grow(void **state) {
    (void)state;
    struct {
        mmpm_plan_options known;
        uint64_t newer;
    } later = {{.size = sizeof later, .modulus = 4}, 1};
    mmpm_params *params = NULL;
    FAILS(mmpm_params_plan(&later.known, &params, &error), MMPM_ERROR_VERSION, "newer");
    later.known.size = 0;
    FAILS(mmpm_params_plan(&later.known, &params, &error), MMPM_ERROR_ARGUMENT, "MMPM_INIT");
    later.known.size = offsetof(mmpm_plan_options, p_fail);
    later.known.p_fail = NAN;
    SUCCEEDS(mmpm_params_plan(&later.known, &params, &error));
    mmpm_prediction earlier = {.size = offsetof(mmpm_prediction, work), .work = -1};
    mmpm_params_predict(params, &earlier);
    assert_true(earlier.security_bits == 128 && earlier.work == -1);
    mmpm_params_free(params);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_size_has_a_sound_plan),
        cmocka_unit_test(methods_are_obeyed_and_auto_is_the_cheaper),
        cmocka_unit_test(fifteen_bits_have_a_small_key),
        cmocka_unit_test(rows_dimension_norm_and_output_are_honoured),
        cmocka_unit_test(the_largest_norms_have_plans),
        cmocka_unit_test(refusals_name_the_limit),
        cmocka_unit_test(the_papers_parameters_are_insecure),
        cmocka_unit_test(any_less_noise_is_under_128_bits),
        cmocka_unit_test(a_missed_window_counts_as_failure),
        cmocka_unit_test(inconsistent_specs_are_refused),
        cmocka_unit_test(routes_are_compared_by_their_fields),
        cmocka_unit_test(options_can_grow),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
