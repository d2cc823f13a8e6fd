/* The noise and the failure rates of routes that follow the table, against their predictions. */
#include "tests/engine/bootstrap/routes.h"

#include <math.h>
#include <stdlib.h>

static int64_t *values_within(size_t count, mmpm_bounds bounds) {
    int64_t *values = rig_values(count, (uint64_t)(bounds.max - bounds.min) + 1, 9);
    for (size_t i = 0; i < count; i++) {
        values[i] += bounds.min;
    }
    return values;
}

/* Each output's noise, in stated deviations; to be freed. */
static double *errors_of(const rig *keys, const mmpm_batch *outputs) {
    const mmpm_batch_info info = rig_describe(outputs);
    double *errors = calloc(info.count, sizeof *errors);
    int64_t *values = rig_values(info.count, 1, 0);
    const mmpm_decrypt_options options = {.size = sizeof options, .threads = 1, .errors = errors};
    assert_non_null(errors);
    SUCCEEDS(mmpm_decrypt(keys->secret, outputs, &options, values, &error));
    for (size_t i = 0; i < info.count; i++) {
        errors[i] /= exp2(info.log2_sigma);
    }
    free(values);
    return errors;
}

static double mean_product(const double *a, const double *b, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += a[i] * (b != NULL ? b[i] : 1);
    }
    return sum / (double)count;
}

/* The measured variance over the stated one. */
static double measure_products(const rig *keys, recipe how, size_t count) {
    const sample made = routes_sample(how);
    int64_t *values = values_within(count, how.bounds);
    mmpm_batch *inputs = routes_encrypt(keys, values, count, how.bounds);
    assert_true(routes_predict(inputs, made.table).products);
    mmpm_batch *outputs = routes_run(keys, inputs, made.table);
    double *errors = errors_of(keys, outputs);
    const double share = mean_product(errors, errors, count);
    free(errors);
    mmpm_batch_free(outputs);
    mmpm_batch_free(inputs);
    free(values);
    routes_free(made);
    return share;
}

/* The planner's gadgets for 15 bits. A small n keeps it quick. */
static mmpm_spec shrunken_plan(void) {
    mmpm_spec spec = rig_plan((mmpm_plan_options){.modulus = 1 << 15});
    spec.n = spec.short_n = 30;
    spec.route = (mmpm_route){16, 2, 32, true};
    spec.switch_bits = 64;
    spec.switch_gadget = (mmpm_gadget){16, 2};
    spec.log2_lwe_sigma = -55;
    spec.p_fail = 0;
    return spec;
}

static void check_stage(const rig *keys, mmpm_stage stage, uint32_t trials) {
    mmpm_noise noise = MMPM_INIT(mmpm_noise);
    SUCCEEDS(mmpm_measure_noise(keys->secret, keys->evaluator, stage, trials, &noise, &error));
    print_message("stage %d: measured / predicted = %.2f\n", stage,
                  noise.measured / noise.predicted);
    const double slack = exp(3.5 * noise.standard_error / noise.measured);
    assert_true(noise.predicted * slack >= noise.measured);
    assert_true(noise.predicted <= 2 * noise.measured * slack);
}

static void each_route_with_real_gadgets(void **state) {
    (void)state;
    rig keys = rig_open(shrunken_plan(), MMPM_KERNEL_AUTO);
    for (mmpm_stage stage = MMPM_STAGE_BOUNDED; stage <= MMPM_STAGE_PRODUCTS_RANDOM; stage++) {
        check_stage(&keys, stage, 50);
    }
    rig_close(&keys);
}

static mmpm_spec rough_spec(uint64_t modulus) {
    mmpm_spec spec = routes_spec(modulus, MMPM_DOMAIN_PADDED);
    spec.n = 24;
    spec.step_bits = 1;
    spec.mask_gadget = (mmpm_gadget){24, 1};
    spec.body_gadget = (mmpm_gadget){15, 2};
    spec.ring_bits = 64;
    spec.log2_ring_sigma = -60;
    spec.switch_gadget = (mmpm_gadget){16, 2};
    spec.log2_lwe_sigma = -55;
    return spec;
}

/* Nearly all this noise is in the mask. A wave takes it from one or two frequencies, where one ring
 * secret is several times as heavy as another; a smooth table takes it from the lowest, where every
 * binary secret is heavy. */
static void no_table_finds_a_heavy_frequency_of_the_secret(void **state) {
    (void)state;
    enum { T = 512, INPUTS = 100 };
    const double slack = 1 + 4 * sqrt(2.0 / INPUTS);
    rig keys = rig_open(rough_spec(T), MMPM_KERNEL_AUTO);
    double most = 0;
    double least = INFINITY;
    for (int64_t length = 17; length < 110; length += 1 + length / 9) {
        const double share =
            measure_products(&keys, (recipe){WAVE, {0, T - 1}, 16, length, 0, 0}, INPUTS);
        most = fmax(most, share);
        least = fmin(least, share);
    }
    const double smooth =
        measure_products(&keys, (recipe){SMOOTH, {0, T - 1}, 256, .seed = 0}, INPUTS);
    print_message("measured / predicted: waves %.2f to %.2f, smooth %.2f\n", least, most, smooth);
    assert_true(most < slack && most > 4 * least && smooth < slack && smooth > 0.2);
    rig_close(&keys);
}

static void products_under_other_secrets(void **state) {
    (void)state;
    enum { T = 512, INPUTS = 100 };
    mmpm_spec specs[] = {rough_spec(T), toy_blocks(rough_spec(T), 4, 10)};
    specs[0].secret = MMPM_SECRET_TERNARY;
    specs[0].n = 10;
    for (size_t i = 0; i < COUNT_OF(specs); i++) {
        rig keys = rig_open(specs[i], MMPM_KERNEL_AUTO);
        for (pattern kind = RANDOM; kind <= STEPPED; kind++) {
            const double share =
                measure_products(&keys, (recipe){kind, {0, T - 1}, 16, 20, 0, 0}, INPUTS);
            print_message("measured / predicted = %.2f\n", share);
            assert_true(share > 0.1 && share < 1 + 4 * sqrt(2.0 / INPUTS));
        }
        rig_close(&keys);
    }
}

/* One value, and tables that differ in one far entry and share a pass: nothing but the seeds sets
 * these noises apart. */
static void noises_have_mean_zero_and_are_unrelated(void **state) {
    (void)state;
    enum { T = 256, INPUTS = 1600 };
    const recipe cases[] = {{SMOOTH, {0, T - 1}, 255, 0, 0, 0},
                            {BLOCKS, {0, T - 1}, 255, 16, 15, 0}};
    mmpm_spec spec = rough_spec(T);
    spec.step_bits = 2;
    rig keys = rig_open(spec, MMPM_KERNEL_AUTO);
    int64_t *values = values_within(INPUTS, (mmpm_bounds){100, 100});
    mmpm_batch *inputs = routes_encrypt(&keys, values, INPUTS, cases[0].bounds);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const sample made = routes_sample(cases[i]);
        mmpm_table *twin = NULL;
        made.values[T - 1] += made.values[T - 1] > 0 ? -1 : 1;
        SUCCEEDS(mmpm_table_create(made.values, T, 255, 0, &twin, &error));
        const mmpm_table *const tables[] = {made.table, twin};
        const mmpm_run_options options = {.size = sizeof options, .threads = 1};
        mmpm_batch *outputs[2];
        assert_int_equal(routes_predict(inputs, twin).products, i == 0);
        SUCCEEDS(mmpm_bootstrap(keys.evaluator, inputs, tables, 2, &options, outputs, &error));
        double *errors[] = {errors_of(&keys, outputs[0]), errors_of(&keys, outputs[1])};
        const double variance = mean_product(errors[0], errors[0], INPUTS);
        const double limit = 4 / sqrt(INPUTS);
        assert_true(variance > 0.2 && variance < 1.1);
        assert_true(fabs(mean_product(errors[0], NULL, INPUTS)) < limit * sqrt(variance));
        assert_true(fabs(mean_product(errors[0], errors[1], INPUTS)) < limit * variance);
        for (size_t k = 0; k < 2; k++) {
            free(errors[k]);
            mmpm_batch_free(outputs[k]);
        }
        mmpm_table_free(twin);
        routes_free(made);
    }
    mmpm_batch_free(inputs);
    free(values);
    rig_close(&keys);
}

/* Holds the number of wrong results, for inputs drawn from `drawn`, between `least` times the
 * prediction and the prediction, give or take four deviations. */
static mmpm_forecast check_rate(mmpm_spec spec, recipe how, mmpm_bounds drawn, double least) {
    rig keys = rig_open(spec, MMPM_KERNEL_AUTO);
    const sample made = routes_sample(how);
    mmpm_batch *none = routes_encrypt(&keys, made.values, 0, how.bounds);
    const mmpm_forecast forecast = routes_predict(none, made.table);
    assert_true(forecast.log2_p_fail > -8 && forecast.log2_p_fail <= -spec.p_fail);
    const double expected = 120;
    const size_t count = (size_t)(expected / exp2(forecast.log2_p_fail));
    int64_t *values = values_within(count, drawn);
    mmpm_batch *inputs = routes_encrypt(&keys, values, count, how.bounds);
    mmpm_batch *outputs = routes_run(&keys, inputs, made.table);
    const double observed = (double)routes_wrong(&keys, outputs, values, &made);
    print_message("%s, 2^%.1f: %.0f wrong of %zu, %.0f predicted\n", forecast.summary,
                  forecast.log2_p_fail, observed, count, expected);
    assert_true(observed <= expected + 4 * sqrt(expected));
    assert_true(observed >= least * expected - 4 * sqrt(least * expected));
    mmpm_batch_free(outputs);
    mmpm_batch_free(inputs);
    mmpm_batch_free(none);
    free(values);
    routes_free(made);
    rig_close(&keys);
    return forecast;
}

static mmpm_spec weak_spec(uint64_t modulus, uint32_t n, mmpm_route route) {
    mmpm_spec spec = routes_weak_spec(modulus, n, route);
    spec.p_fail = 4;
    return spec;
}

/* The first and last inputs have an edge on one side only, and so has each beside a threshold. */
static void edges_are_crossed_at_the_predicted_rate(void **state) {
    (void)state;
    mmpm_spec spec = weak_spec(32, 140, (mmpm_route){8, 0, 0, false});
    const recipe bounded = {RANDOM, {11, 14}, 32, .seed = 0};
    assert_int_equal(check_rate(spec, bounded, (mmpm_bounds){12, 13}, 0.8).gain, 8);

    /* A gain of 7 leaves the edges between positions. */
    spec = weak_spec(30, 100, (mmpm_route){8, 0, 0, false});
    assert_int_equal(check_rate(spec, bounded, (mmpm_bounds){12, 13}, 0.2).gain, 7);

    /* Here the inputs' own noise crosses the edge, and the gain raises it. */
    spec = weak_spec(32, 8, (mmpm_route){8, 0, 0, false});
    spec.ciphertext_bits = 10;
    assert_int_equal(check_rate(spec, bounded, (mmpm_bounds){12, 13}, 0.3).route.rows, 1);

    spec = weak_spec(16, 140, (mmpm_route){2, 2, 16, true});
    const recipe threshold = {THRESHOLD, {0, 15}, 16, 0, 5, 0};
    assert_int_equal(check_rate(spec, threshold, (mmpm_bounds){4, 5}, 0.4).block, 0);
}

/* The weakest keys that still take products: their noise makes outputs decrypt wrongly. */
static void products_are_misread_at_the_predicted_rate(void **state) {
    (void)state;
    enum { T = 128, OUT = 32 };
    mmpm_spec spec = weak_spec(T, 12, (mmpm_route){4, 3, 8, true});
    spec.step_bits = 1;
    spec.mask_gadget = spec.body_gadget = spec.fold_gadget = (mmpm_gadget){15, 2};
    const recipe how = {RANDOM, {0, T - 1}, OUT, .seed = 0};
    const sample made = routes_sample(how);
    const mmpm_table *const table = made.table;
    mmpm_forecast forecast = MMPM_INIT(mmpm_forecast);
    spec.log2_ring_sigma = -36;
    /* Until half a cell is 2.3 deviations. */
    for (double deviations = INFINITY; deviations > 2.3;) {
        mmpm_params *params = NULL;
        spec.log2_ring_sigma += 0.05;
        SUCCEEDS(mmpm_params_create(&spec, &params, &error));
        SUCCEEDS(mmpm_bootstrap_predict(params, NULL, &table, 1, false, &forecast, &error));
        assert_true(forecast.products);
        deviations = 0.25 / OUT / exp2(forecast.log2_output_sigma);
        mmpm_params_free(params);
    }
    routes_free(made);
    assert_true(check_rate(spec, how, how.bounds, 0.3).products);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_route_with_real_gadgets),
        cmocka_unit_test(no_table_finds_a_heavy_frequency_of_the_secret),
        cmocka_unit_test(products_under_other_secrets),
        cmocka_unit_test(noises_have_mean_zero_and_are_unrelated),
        cmocka_unit_test(edges_are_crossed_at_the_predicted_rate),
        cmocka_unit_test(products_are_misread_at_the_predicted_rate),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
