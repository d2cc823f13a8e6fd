/* What the norm, the two noises, a forced key noise and the block secret promise. */
#include "engine/plan/cost.h"
#include "engine/plan/noise.h"
#include "engine/plan/route.h"
#include "engine/plan/security.h"
#include "tests/support/rig.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool looks_up(const mmpm_spec *const spec, const route_input input) {
    route_pair routes;
    return noise_check_decryptable(spec, input.modulus, sqrt(input.variance), NULL) == MMPM_OK &&
           route_choose(spec, input, false, &routes, NULL) == MMPM_OK;
}

/* Returns the number that follows `words` in the refusal. */
static double named_limit(mmpm_plan_options options, const char *const words) {
    mmpm_params *params = NULL;
    mmpm_error error;
    options.size = sizeof options;
    rig_expect(mmpm_params_plan(&options, &params, &error), MMPM_ERROR_NO_PLAN, words, &error,
               __FILE__, __LINE__);
    return strtod(strstr(error.message, words) + strlen(words), NULL);
}

/* Even weights and related terms clear low bits of the words, at most those of the weights' total.
 */
static void a_norm_admits_every_sum_of_that_norm(void **const state) {
    (void)state;
    static const mmpm_plan_options requests[] = {
        {.modulus = 2, .norm = 2048},
        {.modulus = 16, .norm = 8},
        {.modulus = 16, .norm = 128, .method = MMPM_METHOD_PLAIN},
        {.modulus = 16, .norm = 64, .domain = MMPM_DOMAIN_FULL},
        {.modulus = 64, .norm = 32, .secret = MMPM_SECRET_TERNARY},
        {.modulus = 256, .out_modulus = 255, .norm = 16},
        {.modulus = 4096, .out_modulus = 3989, .norm = 26},
        {.modulus = 128, .out_modulus = 512, .norm = 4},
        {.modulus = 4096, .out_modulus = 100, .norm = 4, .short_secret = MMPM_SHORT_SECRET_BLOCK},
        {.modulus = 1 << 15, .norm = 2},
    };
    for (size_t i = 0; i < COUNT_OF(requests); i++) {
        const mmpm_spec spec = rig_plan(requests[i]);
        const double variance = noise_nominal_output(&spec);
        assert_true(variance >= spec.norm * spec.norm * noise_output(&spec, spec.route));
        assert_true(noise_misread(&spec, spec.out_modulus, variance) <= params_target(&spec));
        for (uint32_t lost = 0; UINT64_C(1) << lost <= (uint64_t)(spec.norm * spec.norm); lost++) {
            const uint32_t bits = params_output_bits(&spec) - lost;
            assert_true(looks_up(&spec, (route_input){spec.modulus, variance, bits}));
            assert_true(spec.out_modulus > spec.modulus ||
                        looks_up(&spec, (route_input){spec.out_modulus, variance, bits}));
        }
    }
}

/* The noise of OpenFHE's gate outputs under STD192, which no norm promised room for. */
static void input_noise_is_admitted_whatever_the_other_options(void **const state) {
    (void)state;
    mmpm_plan_options request = {
        .modulus = 2, .secret = MMPM_SECRET_TERNARY, .n = 820, .log2_in_sigma = -6.8};
    for (uint32_t norm = 1; norm <= 16; norm *= 2) {
        request.norm = norm;
        const mmpm_spec spec = rig_plan(request);
        for (uint32_t bits = 5; bits <= 64; bits++) {
            assert_true(looks_up(&spec, (route_input){2, exp2(2 * -6.8), bits}));
        }
    }
    request = (mmpm_plan_options){.modulus = 256, .log2_in_sigma = -12};
    request.log2_in_sigma = named_limit(request, "--log2-in-sigma ");
    /* Half a cell is 2^-10, and must hold 9.2 deviations. */
    assert_true(request.log2_in_sigma < -13.19 && request.log2_in_sigma > -13.5);
    const mmpm_spec spec = rig_plan(request);
    assert_true(looks_up(&spec, (route_input){256, exp2(2 * request.log2_in_sigma), 32}));
}

static void outputs_are_as_quiet_as_asked(void **const state) {
    (void)state;
    mmpm_plan_options request = {.modulus = 16, .log2_out_sigma = -50};
    const double limits[] = {named_limit(request, "--log2-out-sigma "), -24, -15.5};
    mmpm_spec spec;
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        request.log2_out_sigma = limits[i];
        spec = rig_plan(request);
        const double log2_sigma = log2(noise_output(&spec, spec.route)) / 2;
        assert_true(log2_sigma <= limits[i] && log2_sigma > limits[i] - 1);
    }
    mmpm_params *params = NULL;
    spec.log2_out_sigma -= 1;
    FAILS(mmpm_params_create(&spec, &params, &error), MMPM_ERROR_NOISE, "log2_out_sigma");
}

/* OpenFHE's STD128 has keys of 3.19 units modulo 2^15, which is below our curve. */
static void a_forced_key_noise_gives_the_security_that_it_has(void **const state) {
    (void)state;
    mmpm_plan_options request = {.modulus = 2, .secret = MMPM_SECRET_TERNARY, .n = 554};
    assert_true(named_limit(request, "--log2-lwe-sigma ") >= -13.33);
    request.log2_lwe_sigma = -13.33;
    mmpm_spec spec = rig_plan(request);
    assert_true(spec.n == 554 && spec.log2_lwe_sigma == -13.33);
    assert_true(security_bits(&spec) > 100 && security_bits(&spec) < 128);
    mmpm_secret_key *secret = NULL;
    mmpm_eval_key *eval = NULL;
    FAILS(rig_keygen(spec, (mmpm_keygen_options){0}, &secret, &eval, &error), MMPM_ERROR_INSECURE,
          "--allow-insecure");
    request.n = 800;
    spec = rig_plan(request);
    assert_true(spec.log2_lwe_sigma == -13.33 && security_bits(&spec) == 128);
    mmpm_params *params = NULL;
    request = (mmpm_plan_options){.size = sizeof request, .modulus = 2, .log2_lwe_sigma = -13.33};
    FAILS(mmpm_params_plan(&request, &params, &error), MMPM_ERROR_ARGUMENT, "--n");
}

/* The points are written out again here, so that a slip in the library's copy shows. */
static void block_plans_keep_to_the_estimated_points(void **const state) {
    (void)state;
    static const double points[8][2] = {[4] = {820, -17}, [5] = {890, -18}, [7] = {1071, -19}};
    for (uint32_t bits = 1; bits <= 20; bits++) {
        for (mmpm_domain domain = 0; domain <= MMPM_DOMAIN_FULL; domain++) {
            const mmpm_spec spec =
                rig_plan((mmpm_plan_options){.modulus = 1U << bits,
                                             .domain = domain,
                                             .secret = (bits + domain) % 7 == 0,
                                             .short_secret = MMPM_SHORT_SECRET_BLOCK});
            assert_true(spec.short_secret == MMPM_SHORT_SECRET_BLOCK && spec.short_n > 0);
            assert_true(spec.short_n == points[spec.step_bits][0]);
            assert_true(spec.log2_short_sigma == points[spec.step_bits][1]);
            assert_true(security_bits(&spec) == 128 && route_nominal_failure(&spec) <= 0x1p-64);
        }
    }
}

static void only_more_noise_keeps_a_block_secret_secure(void **const state) {
    (void)state;
    mmpm_plan_options request = {
        .size = sizeof request, .modulus = 1 << 15, .short_secret = MMPM_SHORT_SECRET_BLOCK};
    mmpm_params *params = NULL;
    mmpm_prediction prediction = MMPM_INIT(mmpm_prediction);
    SUCCEEDS(mmpm_params_plan(&request, &params, &error));
    mmpm_params_predict(params, &prediction);
    assert_true(prediction.eval_key_bytes <= 62000000);
    mmpm_spec changed[] = {params->spec, params->spec, params->spec, params->spec};
    mmpm_params_free(params);
    changed[0].log2_short_sigma += 0.5;
    changed[1].log2_short_sigma -= 0.01;
    changed[2].short_n += changed[2].step_bits;
    changed[3].step_bits = 6;
    for (size_t i = 0; i < COUNT_OF(changed); i++) {
        assert_true(security_bits(&changed[i]) == (i == 0 ? 128 : 0));
    }
    changed[2].short_n++;
    FAILS(mmpm_params_create(&changed[2], &params, &error), MMPM_ERROR_ARGUMENT, "whole blocks");
    request.method = MMPM_METHOD_PLAIN;
    FAILS(mmpm_params_plan(&request, &params, &error), MMPM_ERROR_ARGUMENT, "no short secret");
}

static double forecast_work(const mmpm_spec spec, const int64_t *const values,
                            const uint64_t out_modulus) {
    const mmpm_params params = {spec};
    mmpm_table *table = NULL;
    mmpm_forecast forecast = MMPM_INIT(mmpm_forecast);
    SUCCEEDS(mmpm_table_create(values, spec.modulus, out_modulus, MMPM_SIGN_AUTO, &table, &error));
    const mmpm_table *const tables[] = {table};
    SUCCEEDS(mmpm_bootstrap_predict(&params, NULL, tables, 1, false, &forecast, &error));
    mmpm_table_free(table);
    return forecast.work;
}

/* Against the keys for any table: never much slower, and at some widths far faster. */
static void keys_for_narrow_outputs_profit_from_products(void **const state) {
    (void)state;
    enum { T = 1 << 16 };
    const mmpm_spec usual = rig_plan((mmpm_plan_options){.modulus = T});
    double best = 1;
    for (uint64_t out = 16; out <= 4096; out *= 4) {
        const mmpm_spec narrow = rig_plan((mmpm_plan_options){.modulus = T, .out_modulus = out});
        int64_t *const values = rig_values(T, out, 1);
        const double ratio = forecast_work(narrow, values, out) / forecast_work(usual, values, out);
        assert_true(ratio <= 1.3);
        best = fmin(best, ratio);
        free(values);
    }
    assert_true(best < 0.6);
}

static void a_threshold_takes_few_rows_at_every_size(void **const state) {
    (void)state;
    for (uint32_t bits = 15; bits <= 20; bits++) {
        const mmpm_spec spec = rig_plan((mmpm_plan_options){.modulus = 1U << bits});
        int64_t *const values = rig_values(spec.modulus, 1, 0);
        for (size_t m = spec.modulus / 3; m < spec.modulus; m++) {
            values[m] = 1;
        }
        assert_true(forecast_work(spec, values, spec.modulus) < 12 * cost_rotation(&spec));
        free(values);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_norm_admits_every_sum_of_that_norm),
        cmocka_unit_test(input_noise_is_admitted_whatever_the_other_options),
        cmocka_unit_test(outputs_are_as_quiet_as_asked),
        cmocka_unit_test(a_forced_key_noise_gives_the_security_that_it_has),
        cmocka_unit_test(block_plans_keep_to_the_estimated_points),
        cmocka_unit_test(only_more_noise_keeps_a_block_secret_secure),
        cmocka_unit_test(keys_for_narrow_outputs_profit_from_products),
        cmocka_unit_test(a_threshold_takes_few_rows_at_every_size),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
