/* Routes that follow the table: which is chosen, and its results at every edge. */
#include "engine/bootstrap/forecast.h"
#include "tests/engine/bootstrap/routes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_INPUTS = 2048 };

/* Both ends of the bounds, and the inputs on both sides of every `skip`-th edge. The first of each
 * pair is the one that rig_push moves up. */
static size_t list_edges(const sample *made, size_t skip, int64_t inputs[MOST_INPUTS]) {
    size_t count = 0;
    inputs[count++] = made->bounds.max;
    inputs[count++] = made->bounds.min;
    size_t edges = 0;
    for (int64_t m = 1; m <= made->bounds.max - made->bounds.min; m++) {
        if (made->values[m] != made->values[m - 1] && edges++ % skip == 0) {
            inputs[count++] = made->bounds.min + m - 1;
            inputs[count++] = made->bounds.min + m;
        }
    }
    return count;
}

static size_t wrong_at_edges(const rig *keys, const sample *made, size_t skip, double push,
                             mmpm_forecast *forecast) {
    int64_t values[MOST_INPUTS];
    const size_t count = list_edges(made, skip, values);
    mmpm_batch *fresh = routes_encrypt(keys, values, count, made->bounds);
    mmpm_batch *inputs = rig_push(keys, fresh, push);
    mmpm_batch *outputs = routes_run(keys, inputs, made->table);
    *forecast = routes_predict(inputs, made->table);
    assert_true(fabs(forecast->log2_output_sigma - rig_describe(outputs).log2_sigma) < 1e-9);
    assert_true(forecast->log2_p_fail <= -keys->spec.p_fail + 1e-6);
    const size_t wrong = routes_wrong(keys, outputs, values, made);
    mmpm_batch_free(outputs);
    mmpm_batch_free(inputs);
    mmpm_batch_free(fresh);
    return wrong;
}

static mmpm_forecast check_edges(const rig *keys, recipe how, size_t skip) {
    const sample made = routes_sample(how);
    mmpm_forecast forecast;
    assert_int_equal(wrong_at_edges(keys, &made, skip, 0, &forecast), 0);
    routes_free(made);
    return forecast;
}

/* Whether its rows are too few to hold each input once. */
static bool is_shorter(const rig *keys, const mmpm_forecast *forecast) {
    return (uint64_t)forecast->route.rows * keys->spec.N < keys->spec.modulus;
}

/* Each kind of step, with a short secret and without. */
static mmpm_spec vary(mmpm_spec spec, uint32_t which) {
    if (which % 5 == 4) {
        return toy_blocks(spec, 4, 2);
    }
    spec.secret = which % 5 == 0 ? MMPM_SECRET_TERNARY : MMPM_SECRET_BINARY;
    spec.step_bits = which % 5;
    spec.n = which % 5 == 0 ? 3 : spec.n;
    return which % 2 == 1 ? toy_shortened(spec, spec.n) : spec;
}

/* With few steps, rows that mix and fewer folds cost less than products. */
static mmpm_spec with_more_steps(mmpm_spec spec) {
    spec.n = 30;
    return spec;
}

static mmpm_bounds whole_range(uint64_t modulus, bool is_signed) {
    const int64_t lowest = is_signed ? -(int64_t)modulus / 2 : 0;
    return (mmpm_bounds){lowest, lowest + (int64_t)modulus - 1};
}

static void every_input_within_narrow_bounds(void **state) {
    (void)state;
    const uint64_t moduli[] = {256, 255, 384, 250};
    const int64_t spans[] = {1, 2, 13, 32, 33};
    for (uint32_t i = 0; i < 2 * COUNT_OF(moduli); i++) {
        rig keys = rig_open(vary(routes_spec(moduli[i / 2], i % 2), i), MMPM_KERNEL_AUTO);
        for (uint32_t k = 0; k < COUNT_OF(spans); k++) {
            const mmpm_bounds range = whole_range(moduli[i / 2], (i + k) % 2);
            const int64_t firsts[] = {range.min, range.max + 1 - spans[k], range.min + 101};
            const int64_t first = firsts[(i / 2 + k) % COUNT_OF(firsts)];
            const recipe how = {RANDOM, {first, first + spans[k] - 1}, WIDE, .seed = k};
            const mmpm_forecast forecast = check_edges(&keys, how, 1);
            assert_true(forecast.gain > 1 && forecast.sign_route.rows == 0);
            assert_true(forecast.work < keys.prediction.work * 0.75);
        }
        rig_close(&keys);
    }
}

/* No two such inputs lie half a turn apart; with one more, two do. */
static void half_the_full_domain_needs_no_sign_pass(void **state) {
    (void)state;
    for (uint64_t modulus = 63; modulus <= 64; modulus++) {
        rig keys = rig_open(routes_spec(modulus, MMPM_DOMAIN_FULL), MMPM_KERNEL_AUTO);
        for (int64_t more = 0; more <= 2; more++) {
            const recipe how = {RANDOM, {-9, (int64_t)modulus / 2 - 10 + more}, WIDE, .seed = 2};
            /* One such pair is negacyclic but for a constant, whatever its outputs. */
            assert_int_equal(check_edges(&keys, how, 1).sign_route.rows > 0,
                             more > 1 - (int)modulus % 2);
        }
        rig_close(&keys);
    }
}

static void every_edge_of_blocks_at_every_shift(void **state) {
    (void)state;
    static const struct {
        uint64_t modulus;
        int64_t length;
    } cases[] = {{256, 8}, {256, 12}, {384, 18}, {512, 96}};
    for (uint32_t i = 0; i < 2 * COUNT_OF(cases); i++) {
        const uint64_t modulus = cases[i / 2].modulus;
        const int64_t length = cases[i / 2].length;
        rig keys = rig_open(vary(routes_spec(modulus, i % 2), i + 1), MMPM_KERNEL_AUTO);
        for (int64_t shift = 0; shift < length; shift += i == 0 ? 1 : length / 2 - 1) {
            const recipe how = {BLOCKS, whole_range(modulus, shift % 2), WIDE, length, shift, i};
            const mmpm_forecast forecast = check_edges(&keys, how, 1);
            assert_true(is_shorter(&keys, &forecast));
            assert_int_equal(forecast.block, length);
        }
        rig_close(&keys);
    }
}

static void a_threshold_may_lie_anywhere(void **state) {
    (void)state;
    const uint64_t moduli[] = {256, 251, 1000};
    for (uint32_t i = 0; i < 2 * COUNT_OF(moduli); i++) {
        const int64_t modulus = (int64_t)moduli[i / 2];
        rig keys = rig_open(vary(routes_spec(moduli[i / 2], i % 2), i + 2), MMPM_KERNEL_AUTO);
        for (int64_t at = 0; at < modulus; at += i == 0 || at < 2 || at > modulus - 60 ? 1 : 57) {
            const recipe how = {THRESHOLD, whole_range(moduli[i / 2], at % 2), WIDE, 0, at, i};
            const mmpm_forecast forecast = check_edges(&keys, how, 1);
            assert_true(is_shorter(&keys, &forecast) && forecast.block == 0);
        }
        rig_close(&keys);
    }
}

static void narrow_outputs_come_by_products(void **state) {
    (void)state;
    const uint64_t moduli[] = {256, 250, 1024};
    for (uint32_t i = 0; i < 2 * COUNT_OF(moduli); i++) {
        const uint64_t modulus = moduli[i / 2];
        rig keys = rig_open(vary(routes_spec(modulus, i % 2), i), MMPM_KERNEL_AUTO);
        for (pattern kind = RANDOM; kind <= STEPPED; kind++) {
            const recipe how = {kind,    whole_range(modulus, kind % 2), NARROW + i % 3, 40, 0,
                                i + kind};
            const size_t skip = kind == RANDOM && i > 0 ? modulus / 16 + 1 : 1;
            assert_true(check_edges(&keys, how, skip).products);
        }
        rig_close(&keys);
    }
}

/* Products see the outputs' common divisor, and the rows that bounds and blocks leave. */
static void the_routes_combine(void **state) {
    (void)state;
    rig keys = rig_open(with_more_steps(routes_spec(4096, MMPM_DOMAIN_PADDED)), MMPM_KERNEL_AUTO);
    sample made = routes_sample((recipe){BLOCKS, {-600, 1400}, NARROW, 2, 1, 0});
    for (int64_t m = 0; m <= made.bounds.max - made.bounds.min; m++) {
        made.values[m] = made.values[m] * (WIDE / NARROW - 1) + 5;
    }
    mmpm_table_free(made.table);
    SUCCEEDS(mmpm_table_create_bounded(made.values, made.bounds, WIDE, 0, &made.table, &error));
    mmpm_forecast forecast;
    assert_int_equal(wrong_at_edges(&keys, &made, 19, 0, &forecast), 0);
    assert_true(forecast.products && forecast.gain == 2 && forecast.route.rows == 16);
    assert_non_null(strstr(forecast.summary, "narrow bounds, blocks of 2, 16 rows by products"));
    routes_free(made);
    rig_close(&keys);
}

/* Half a turn is all that one pass reads, and where the halves meet is an edge like any other. */
static void negacyclic_tables_are_followed_too(void **state) {
    (void)state;
    enum { T = 2048 };
    rig keys = rig_open(with_more_steps(routes_spec(T, MMPM_DOMAIN_FULL)), MMPM_KERNEL_AUTO);
    const recipe cases[] = {{BLOCKS, {0, T - 1}, WIDE, 64, 0, 0},
                            {BLOCKS, {7, T - 90}, WIDE, 64, 5, 2},
                            {STEPPED, {0, T - 1}, NARROW, 80, 0, 4}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        sample made = routes_sample(cases[i]);
        const int64_t modulus = (int64_t)cases[i].out_modulus;
        const int64_t sum = made.values[T / 2 - 1] + made.values[0];
        for (int64_t m = T / 2; m <= made.bounds.max - made.bounds.min; m++) {
            made.values[m] = (modulus + sum + 3 * (i != 1) - made.values[m - T / 2]) % modulus;
        }
        mmpm_table_free(made.table);
        SUCCEEDS(mmpm_table_create_bounded(made.values, made.bounds, (uint64_t)modulus, 0,
                                           &made.table, &error));
        mmpm_forecast forecast;
        assert_int_equal(wrong_at_edges(&keys, &made, 1, 0, &forecast), 0);
        assert_true(forecast.sign_route.rows == 0 &&
                    (i == 2 ? forecast.products : is_shorter(&keys, &forecast)));
        routes_free(made);
    }
    rig_close(&keys);
}

/* With n = 2 rounding moves a phase by at most one position, and 2^-64 makes a cell over six. So a
 * push of a third of a cell never crosses an edge, and one of two thirds always does. */
static void edges_lie_exactly_between_inputs(void **state) {
    (void)state;
    const recipe cases[] = {{RANDOM, {77, 92}, WIDE, 0, 0, 0},
                            {BLOCKS, {0, 1023}, WIDE, 32, 3, 0},
                            {THRESHOLD, {0, 1023}, WIDE, 0, 201, 0},
                            {STEPPED, {0, 1023}, NARROW, 39, 0, 0}};
    for (mmpm_domain domain = 0; domain <= MMPM_DOMAIN_FULL; domain++) {
        mmpm_spec spec = routes_spec(1024, domain);
        spec.n = 2;
        spec.p_fail = 64;
        rig keys = rig_open(spec, MMPM_KERNEL_AUTO);
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            const sample made = routes_sample(cases[i]);
            int64_t inputs[MOST_INPUTS];
            mmpm_forecast forecast;
            assert_int_equal(wrong_at_edges(&keys, &made, 1, 1.0 / 3, &forecast), 0);
            assert_true(wrong_at_edges(&keys, &made, 1, 2.0 / 3, &forecast) >=
                        list_edges(&made, 1, inputs) - 2);
            assert_true(i == 3 ? forecast.products : is_shorter(&keys, &forecast));
            routes_free(made);
        }
        rig_close(&keys);
    }
}

static void plain_keys_keep_their_route(void **state) {
    (void)state;
    for (mmpm_domain domain = 0; domain <= MMPM_DOMAIN_FULL; domain++) {
        rig keys = rig_open(toy_spec(64, domain), MMPM_KERNEL_AUTO);
        const sample made = routes_sample((recipe){THRESHOLD, {0, 63}, 2, 0, 11, 0});
        const int64_t values[] = {10, 11};
        mmpm_batch *inputs = routes_encrypt(&keys, values, 2, (mmpm_bounds){9, 12});
        mmpm_batch *outputs = routes_run(&keys, inputs, made.table);
        assert_int_equal(routes_wrong(&keys, outputs, values, &made), 0);
        const mmpm_forecast forecast = routes_predict(inputs, made.table);
        assert_true(forecast.gain == 1 && forecast.work == keys.prediction.work);
        assert_int_equal(check_edges(&keys, (recipe){RANDOM, {-3, 9}, 64, .seed = 1}, 1).gain, 1);
        mmpm_batch_free(outputs);
        mmpm_batch_free(inputs);
        routes_free(made);
        rig_close(&keys);
    }
}

/* As the norm rises products give way to the key's own route, and until then the sum is accepted.
 */
static void outputs_leave_room_for_the_norm(void **state) {
    (void)state;
    const sample made = routes_sample((recipe){RANDOM, {0, 255}, 256, .seed = 0});
    const sample next = routes_sample((recipe){RANDOM, {0, 255}, WIDE, .seed = 2});
    mmpm_spec spec = routes_spec(256, MMPM_DOMAIN_FULL);
    spec.mask_gadget = spec.body_gadget = (mmpm_gadget){15, 2};
    size_t by_products = 0;
    int64_t norm = 1;
    for (; norm <= 127; norm += 1 + norm / 3) {
        spec.norm = (double)norm;
        rig keys = rig_open(spec, MMPM_KERNEL_AUTO);
        const int64_t value = 77;
        mmpm_batch *inputs = routes_encrypt(&keys, &value, 1, made.bounds);
        mmpm_batch *outputs = routes_run(&keys, inputs, made.table);
        mmpm_batch *sum = NULL;
        SUCCEEDS(mmpm_linear(&(mmpm_term){norm, outputs}, 1, NULL, &sum, &error));
        mmpm_batch *again = routes_run(&keys, sum, next.table);
        const int64_t summed = norm * made.values[value] % 256;
        assert_int_equal(routes_wrong(&keys, again, &summed, &next), 0);
        const bool products = routes_predict(inputs, made.table).products;
        by_products += products;
        mmpm_batch_free(again);
        mmpm_batch_free(sum);
        mmpm_batch_free(outputs);
        mmpm_batch_free(inputs);
        rig_close(&keys);
        if (!products) {
            break;
        }
    }
    assert_true(by_products > 0 && norm <= 127);
    routes_free(next);
    routes_free(made);
}

/* Keys for 15 bits have room for weights of 128 on 8-bit outputs, whatever their norm. */
static void products_leave_room_to_fill_the_modulus(void **state) {
    (void)state;
    enum { T = 1 << 15 };
    const mmpm_spec spec = rig_plan((mmpm_plan_options){.modulus = T});
    size_t by_products = 0;
    for (uint64_t values = 2; values <= 16; values *= 2) {
        const sample made = routes_sample((recipe){RANDOM, {0, T - 1}, values, .seed = 0});
        for (uint64_t modulus = values; modulus <= 512; modulus *= 2) {
            mmpm_table *table = NULL;
            mmpm_batch inputs = {.params = {spec}, .is_outline = true};
            SUCCEEDS(mmpm_table_create(made.values, T, modulus, 0, &table, &error));
            SUCCEEDS(forecast_nominal_inputs(&spec, table, &inputs.encoding, &error));
            mmpm_batch *outputs = routes_run(&(rig){0}, &inputs, table);
            mmpm_batch *sum = NULL;
            const uint64_t weight = min_size((modulus - 1) / (values - 1), T / modulus);
            SUCCEEDS(mmpm_linear(&(mmpm_term){(int64_t)weight, outputs}, 1, NULL, &sum, &error));
            const bool products = routes_predict(&inputs, table).products;
            assert_true(products || modulus > 32);
            by_products += products;
            mmpm_batch_free(sum);
            mmpm_batch_free(outputs);
            mmpm_table_free(table);
        }
        routes_free(made);
    }
    assert_in_range(by_products, 14, 29);
}

/* The folds are nearly all of this noise, and those of one row have the most. */
static void more_rows_are_taken_if_one_is_too_noisy(void **state) {
    (void)state;
    mmpm_spec spec = with_more_steps(routes_spec(4096, MMPM_DOMAIN_PADDED));
    spec.mask_gadget = spec.body_gadget = (mmpm_gadget){11, 3};
    spec.fold_gadget = (mmpm_gadget){13, 2};
    const recipe how = {THRESHOLD, {0, 4095}, WIDE, 0, 1234, 0};
    rig keys = rig_open(spec, MMPM_KERNEL_AUTO);
    const mmpm_forecast cheapest = check_edges(&keys, how, 1);
    rig_close(&keys);
    spec.log2_out_sigma =
        fmax(cheapest.log2_output_sigma - 0.01, keys.prediction.log2_output_sigma + 1e-3);
    keys = rig_open(spec, MMPM_KERNEL_AUTO);
    const mmpm_forecast quieter = check_edges(&keys, how, 1);
    assert_true(quieter.log2_output_sigma <= spec.log2_out_sigma);
    assert_in_range(quieter.route.rows, cheapest.route.rows + 1, spec.route.rows / 2);
    assert_true(quieter.route.apart);
    rig_close(&keys);
}

static void a_table_must_cover_the_bounds(void **state) {
    (void)state;
    rig keys = rig_open(routes_spec(256, MMPM_DOMAIN_PADDED), MMPM_KERNEL_AUTO);
    const sample made = routes_sample((recipe){RANDOM, {-5, 12}, 256, .seed = 0});
    const mmpm_table *const table = made.table;
    const mmpm_bounds beyond[] = {{-6, 12}, {-5, 13}, {13, 20}};
    for (size_t i = 0; i < COUNT_OF(beyond); i++) {
        mmpm_batch *inputs = routes_encrypt(&keys, made.values, 0, beyond[i]);
        mmpm_batch *outputs = NULL;
        FAILS(mmpm_bootstrap(keys.evaluator, inputs, &table, 1, NULL, &outputs, &error),
              MMPM_ERROR_RANGE, "inputs from -5 to 12");
        mmpm_batch_free(inputs);
    }
    const int64_t values[] = {2, 9};
    mmpm_batch *inputs = routes_encrypt(&keys, values, 2, (mmpm_bounds){2, 9});
    mmpm_batch *outputs = routes_run(&keys, inputs, table);
    assert_int_equal(routes_wrong(&keys, outputs, values, &made), 0);

    mmpm_table *none = NULL;
    FAILS(mmpm_table_create_bounded(values, (mmpm_bounds){1, 0}, 16, 0, &none, &error),
          MMPM_ERROR_ARGUMENT, "above its last");
    FAILS(mmpm_table_create_bounded(values, (mmpm_bounds){0, 1}, 0, 0, &none, &error),
          MMPM_ERROR_ARGUMENT, "output modulus");
    FAILS(mmpm_table_create_bounded(values, (mmpm_bounds){INT64_MIN, INT64_MAX}, 16, 0, &none,
                                    &error),
          MMPM_ERROR_LIMIT, "largest modulus");
    assert_null(none);
    mmpm_batch_free(outputs);
    mmpm_batch_free(inputs);
    routes_free(made);
    rig_close(&keys);
}

/* Planned parameters and a table are enough to predict with. */
static void planned_keys_take_the_short_routes(void **state) {
    (void)state;
    enum { T = 1 << 15 };
    const mmpm_spec spec = rig_plan((mmpm_plan_options){.modulus = T});
    mmpm_params *params = NULL;
    mmpm_prediction own = MMPM_INIT(mmpm_prediction);
    SUCCEEDS(mmpm_params_create(&spec, &params, &error));
    mmpm_params_predict(params, &own);
    const recipe cases[] = {
        {RANDOM, {0, T - 1}, T, 0, 0, 0},  {RANDOM, {-9000, -6953}, T, 0, 0, 0},
        {BLOCKS, {0, T - 1}, T, 16, 7, 0}, {THRESHOLD, {0, T - 1}, T, 0, 12345, 0},
        {RANDOM, {0, T - 1}, 32, 0, 0, 0}, {SMOOTH, {0, T - 1}, 256, 0, 0, 0}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const sample made = routes_sample(cases[i]);
        const mmpm_table *const table = made.table;
        mmpm_forecast forecast = MMPM_INIT(mmpm_forecast);
        SUCCEEDS(mmpm_bootstrap_predict(params, NULL, &table, 1, false, &forecast, &error));
        print_message("%s: %.2f of the work\n", forecast.summary, forecast.work / own.work);
        assert_true(i == 0 ? forecast.work == own.work : forecast.work < 0.6 * own.work);
        assert_true(forecast.products == (i > 3) && forecast.log2_p_fail <= -64);
        routes_free(made);
    }
    mmpm_params_free(params);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_input_within_narrow_bounds),
        cmocka_unit_test(half_the_full_domain_needs_no_sign_pass),
        cmocka_unit_test(every_edge_of_blocks_at_every_shift),
        cmocka_unit_test(a_threshold_may_lie_anywhere),
        cmocka_unit_test(narrow_outputs_come_by_products),
        cmocka_unit_test(the_routes_combine),
        cmocka_unit_test(negacyclic_tables_are_followed_too),
        cmocka_unit_test(edges_lie_exactly_between_inputs),
        cmocka_unit_test(plain_keys_keep_their_route),
        cmocka_unit_test(outputs_leave_room_for_the_norm),
        cmocka_unit_test(products_leave_room_to_fill_the_modulus),
        cmocka_unit_test(more_rows_are_taken_if_one_is_too_noisy),
        cmocka_unit_test(a_table_must_cover_the_bounds),
        cmocka_unit_test(planned_keys_take_the_short_routes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
