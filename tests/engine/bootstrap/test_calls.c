/* Whole calls whose tables take different routes: shared passes, channels, packing and outlines. */
#include "tests/engine/bootstrap/routes.h"

#include <stdlib.h>
#include <string.h>

enum { T = 512, TABLES = 19, INPUTS = 37 };
static const mmpm_bounds ALL = {-T / 2, T / 2 - 1};

/* Ten tables of one route, which is more than one pass takes, among three of each other. */
static recipe recipe_of(uint64_t k) {
    const recipe others[] = {{THRESHOLD, ALL, WIDE, 0, 20 * (int64_t)k, k},
                             {STEPPED, ALL, NARROW, 30, 0, k},
                             {BLOCKS, ALL, WIDE, 4, (int64_t)k % 4, k}};
    return k % 2 == 0 ? (recipe){RANDOM, ALL, WIDE, .seed = k} : others[k / 2 % COUNT_OF(others)];
}

static void assert_same_words(const rig *keys, const mmpm_batch *part, const mmpm_batch *whole,
                              size_t first) {
    assert_memory_equal(mmpm_batch_words(part),
                        mmpm_batch_words(whole) + first * (keys->spec.n + 1),
                        rig_describe(part).count * keys->prediction.ciphertext_bytes);
}

static void check_company(mmpm_spec spec, size_t count, mmpm_run_options options) {
    rig keys = rig_open(spec, MMPM_KERNEL_AUTO);
    sample made[TABLES];
    const mmpm_table *tables[TABLES];
    for (size_t k = 0; k < TABLES; k++) {
        made[k] = routes_sample(recipe_of(k));
        tables[k] = made[k].table;
    }
    int64_t *values = rig_values(count, T, 1);
    for (size_t i = 0; i < count; i++) {
        values[i] += ALL.min;
    }
    mmpm_batch *inputs = routes_encrypt(&keys, values, count, ALL);
    mmpm_batch *together[TABLES];
    mmpm_forecast forecasts[TABLES] = {MMPM_INIT(mmpm_forecast)};
    options.size = sizeof options;
    SUCCEEDS(mmpm_bootstrap(keys.evaluator, inputs, tables, TABLES, &options, together, &error));
    SUCCEEDS(mmpm_bootstrap_predict(NULL, inputs, tables, TABLES, false, forecasts, &error));
    for (size_t k = 0; k < TABLES; k++) {
        mmpm_batch *alone = routes_run(&keys, inputs, tables[k]);
        const mmpm_forecast forecast = routes_predict(inputs, tables[k]);
        assert_int_equal(routes_wrong(&keys, alone, values, &made[k]), 0);
        assert_same_words(&keys, alone, together[k], 0);
        assert_string_equal(forecast.summary, forecasts[k].summary);
        assert_true(k == 2 ? forecasts[k].work < forecast.work
                           : forecasts[k].work <= forecast.work);
        mmpm_batch_free(alone);
        mmpm_batch_free(together[k]);
        routes_free(made[k]);
    }
    mmpm_batch_free(inputs);
    free(values);
    rig_close(&keys);
}

static void an_import_assumes_the_noise_of_the_noisiest_route(void **state) {
    (void)state;
    rig keys = rig_open(routes_spec(T, MMPM_DOMAIN_PADDED), MMPM_KERNEL_AUTO);
    const sample made = routes_sample((recipe){RANDOM, ALL, NARROW, .seed = 1});
    mmpm_batch *inputs = routes_encrypt(&keys, &ALL.min, 1, ALL);
    mmpm_batch *outputs = routes_run(&keys, inputs, made.table);
    mmpm_batch *imported = NULL;
    const mmpm_import_options options = {.size = sizeof options, .modulus = NARROW};
    SUCCEEDS(
        mmpm_batch_import(keys.eval, mmpm_batch_words(outputs), 1, &options, &imported, &error));
    assert_true(rig_describe(outputs).log2_sigma > keys.prediction.log2_output_sigma);
    assert_true(rig_describe(imported).log2_sigma >= rig_describe(outputs).log2_sigma);
    mmpm_batch_free(imported);
    mmpm_batch_free(outputs);
    mmpm_batch_free(inputs);
    routes_free(made);
    rig_close(&keys);
}

static void words_depend_on_neither_company_nor_schedule(void **state) {
    (void)state;
    mmpm_spec spec = toy_shortened(routes_spec(T, MMPM_DOMAIN_FULL), 6);
    spec.step_bits = 3;
    check_company(spec, 4, (mmpm_run_options){.threads = 1});
    check_company(spec, 4,
                  (mmpm_run_options){.threads = 3, .schedule = MMPM_SCHEDULE_HYBRID, .gang = 3});

    spec = toy_blocks(routes_spec(T, MMPM_DOMAIN_PADDED), 4, 2);
    check_company(spec, INPUTS,
                  (mmpm_run_options){.threads = 2, .schedule = MMPM_SCHEDULE_HYBRID, .gang = 2});

    spec = routes_spec(T, MMPM_DOMAIN_FULL);
    spec.secret = MMPM_SECRET_TERNARY;
    spec.n = 3;
    spec.route = (mmpm_route){8, 2, 16, false};
    check_company(spec, 3,
                  (mmpm_run_options){.threads = 2, .schedule = MMPM_SCHEDULE_HYBRID, .gang = 2});
}

/* The vector kernels have a step of their own for a row that turns alone. */
static void words_do_not_depend_on_company_at_the_real_degree(void **state) {
    (void)state;
    mmpm_spec spec = toy_shortened(routes_spec(T, MMPM_DOMAIN_PADDED), 6);
    spec.N = 2048;
    spec.route = (mmpm_route){2, 1, 64, true};
    spec.mask_gadget = spec.body_gadget = (mmpm_gadget){15, 2};
    for (spec.step_bits = 2; spec.step_bits <= 3; spec.step_bits++) {
        check_company(spec, 1, (mmpm_run_options){.threads = 1});
    }
}

typedef struct fixture {
    rig keys;
    sample made[3];
    const mmpm_table *tables[3];
    int64_t *values;
    mmpm_batch *inputs;
} fixture;

static fixture open_three(mmpm_spec spec, const recipe how[3], size_t count) {
    fixture f = {.keys = rig_open(spec, MMPM_KERNEL_AUTO)};
    f.values = rig_values(count, spec.modulus, 5);
    for (size_t k = 0; k < 3; k++) {
        f.made[k] = routes_sample(how[k]);
        f.tables[k] = f.made[k].table;
        f.values[k] = how[k].shift;
        f.values[3 + k] = how[k].shift > 0 ? how[k].shift - 1 : 0;
    }
    f.inputs = routes_encrypt(&f.keys, f.values, count, how[0].bounds);
    return f;
}

static void close_three(fixture f) {
    for (size_t k = 0; k < 3; k++) {
        routes_free(f.made[k]);
    }
    mmpm_batch_free(f.inputs);
    free(f.values);
    rig_close(&f.keys);
}

/* Output i is from table `first + i * step`, of the three. */
static void assert_outputs(const fixture *f, const mmpm_batch *outputs, size_t first, size_t step) {
    const size_t count = rig_describe(outputs).count;
    int64_t *found = rig_values(count, 1, 0);
    SUCCEEDS(mmpm_decrypt(f->keys.secret, outputs, NULL, found, &error));
    for (size_t i = 0; i < count; i++) {
        assert_int_equal(found[i], f->made[(first + i * step) % 3].values[f->values[i]]);
    }
    free(found);
}

/* Each channel has its own shift; the route is what all of them allow. */
static void channels_follow_what_their_tables_share(void **state) {
    (void)state;
    const mmpm_bounds all = {0, T - 1};
    const recipe cases[][3] = {
        {{THRESHOLD, all, WIDE, 0, 1, 0},
         {THRESHOLD, all, WIDE, 0, 300, 2},
         {BLOCKS, all, WIDE, 8, 3, 4}},
        {{BLOCKS, all, WIDE, 8, 1, 0}, {BLOCKS, all, WIDE, 12, 6, 2}, {BLOCKS, all, WIDE, 8, 7, 4}},
        {{THRESHOLD, all, NARROW, 0, 9, 0},
         {RANDOM, all, NARROW, 0, 0, 2},
         {SMOOTH, all, NARROW, 0, 0, 4}}};
    const char *const routes[] = {"blocks of 8,", "blocks of 4,", "by products"};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const fixture f = open_three(routes_spec(T, i % 2), cases[i], 30);
        mmpm_forecast forecast = MMPM_INIT(mmpm_forecast);
        mmpm_batch *outputs = NULL;
        SUCCEEDS(mmpm_bootstrap_predict(NULL, f.inputs, f.tables, 3, true, &forecast, &error));
        SUCCEEDS(mmpm_bootstrap_channels(f.keys.evaluator, f.inputs, f.tables, 3, NULL, &outputs,
                                         &error));
        assert_non_null(strstr(forecast.summary, routes[i]));
        assert_true(rig_describe(outputs).log2_sigma >=
                    routes_predict(f.inputs, f.tables[1]).log2_output_sigma - 1e-9);
        assert_outputs(&f, outputs, 0, 1);
        mmpm_batch_free(outputs);
        close_three(f);
    }
}

/* Outputs are booked as independent, so no two may be the same ciphertext. */
static void a_constant_channel_by_products_has_fresh_noise(void **state) {
    (void)state;
    const mmpm_bounds all = {0, T - 1};
    const recipe how[] = {{THRESHOLD, all, NARROW, 0, 0, 0},
                          {RANDOM, all, NARROW, 0, 0, 2},
                          {SMOOTH, all, NARROW, 0, 0, 4}};
    const fixture f = open_three(routes_spec(T, MMPM_DOMAIN_PADDED), how, 6);
    mmpm_forecast forecast = MMPM_INIT(mmpm_forecast);
    mmpm_batch *outputs = NULL;
    SUCCEEDS(mmpm_bootstrap_predict(NULL, f.inputs, f.tables, 3, true, &forecast, &error));
    SUCCEEDS(
        mmpm_bootstrap_channels(f.keys.evaluator, f.inputs, f.tables, 3, NULL, &outputs, &error));
    assert_non_null(strstr(forecast.summary, "by products"));
    assert_int_equal(f.made[0].values[0], f.made[0].values[T - 1]);
    assert_outputs(&f, outputs, 0, 1);
    const uint64_t *const words = mmpm_batch_words(outputs);
    assert_memory_not_equal(words, words + 3 * (f.keys.spec.n + 1),
                            f.keys.prediction.ciphertext_bytes);
    mmpm_batch_free(outputs);
    close_three(f);
}

static void a_table_each_gives_the_same_words_in_pieces(void **state) {
    (void)state;
    const mmpm_bounds all = {0, T - 1};
    const recipe how[] = {{THRESHOLD, all, NARROW, 0, 9, 0},
                          {SMOOTH, all, NARROW, 0, 0, 2},
                          {RANDOM, all, NARROW, 0, 0, 4}};
    const fixture f = open_three(routes_spec(T, MMPM_DOMAIN_PADDED), how, 6);
    const mmpm_table *const tables[] = {f.tables[0], f.tables[1], f.tables[2],
                                        f.tables[0], f.tables[1], f.tables[2]};
    mmpm_batch *whole = NULL;
    SUCCEEDS(mmpm_bootstrap_each(f.keys.evaluator, f.inputs, tables, 6, NULL, &whole, &error));
    assert_outputs(&f, whole, 0, 1);
    for (size_t i = 0; i < 3; i++) {
        mmpm_batch *one = NULL;
        mmpm_batch *part = NULL;
        SUCCEEDS(mmpm_batch_like(f.inputs, mmpm_batch_words(f.inputs) + i * (f.keys.spec.n + 1), 1,
                                 &one, &error));
        SUCCEEDS(mmpm_bootstrap_each(f.keys.evaluator, one, tables + i, 1, NULL, &part, &error));
        assert_same_words(&f.keys, part, whole, i);
        assert_true(rig_describe(part).log2_sigma == rig_describe(whole).log2_sigma);
        mmpm_batch_free(part);
        mmpm_batch_free(one);
    }
    mmpm_batch_free(whole);
    close_three(f);
}

static bool count_progress(void *context, uint64_t done, uint64_t total) {
    uint64_t *const seen = context;
    const bool rises = done > seen[0];
    seen[0] = done;
    seen[1] = total;
    return rises;
}

/* 300 values at N = 64 are two slices, or five for three tables, and no slice is whole channels. */
static void packed_inputs_and_outputs_go_by_slices(void **state) {
    (void)state;
    enum { SMALL = 128, MANY = 300 };
    const mmpm_bounds all = {0, SMALL - 1};
    const recipe how[] = {{THRESHOLD, all, SMALL, 0, 9, 0},
                          {SMOOTH, all, SMALL, 0, 0, 2},
                          {RANDOM, all, SMALL, 0, 0, 4}};
    mmpm_spec spec = routes_spec(SMALL, MMPM_DOMAIN_PADDED);
    spec.pack_gadget = spec.fold_gadget;
    const fixture f = open_three(spec, how, MANY);
    mmpm_batch *packed = NULL;
    SUCCEEDS(mmpm_pack(f.keys.evaluator, f.inputs, 1, &packed, &error));
    for (size_t way = 1; way <= 3; way++) {
        uint64_t seen[2] = {0, 0};
        const mmpm_run_options options = {.size = sizeof options,
                                          .threads = 1,
                                          .progress = count_progress,
                                          .context = seen,
                                          .packed = way >= 2};
        mmpm_batch *outputs = NULL;
        SUCCEEDS(mmpm_bootstrap_channels(f.keys.evaluator, way % 2 == 1 ? packed : f.inputs,
                                         f.tables, 3, &options, &outputs, &error));
        assert_int_equal(rig_describe(outputs).form,
                         options.packed ? MMPM_FORM_PACKED : MMPM_FORM_FULL);
        assert_true(seen[0] == MANY && seen[1] == MANY);
        assert_outputs(&f, outputs, 0, 1);
        mmpm_batch_free(outputs);
    }
    const mmpm_run_options options = {.size = sizeof options, .threads = 1, .packed = true};
    mmpm_batch *outputs[3];
    SUCCEEDS(mmpm_bootstrap(f.keys.evaluator, packed, f.tables, 3, &options, outputs, &error));
    for (size_t k = 0; k < 3; k++) {
        assert_outputs(&f, outputs[k], k, 0);
        mmpm_batch_free(outputs[k]);
    }
    mmpm_batch_free(packed);
    close_three(f);
}

static void an_outline_needs_no_evaluator(void **state) {
    (void)state;
    const mmpm_bounds all = {0, T - 1};
    const recipe how[] = {{SMOOTH, all, NARROW, 0, 0, 0},
                          {RANDOM, all, WIDE, 0, 0, 2},
                          {RANDOM, {1, T}, WIDE, 0, 0, 4}};
    const fixture f = open_three(routes_spec(T, MMPM_DOMAIN_PADDED), how, 6);
    mmpm_batch *outline = NULL;
    mmpm_batch *outputs[3] = {NULL};
    SUCCEEDS(mmpm_outline(f.inputs, &(mmpm_shape){2, {1000000, 1000}}, &outline, &error));
    FAILS(mmpm_bootstrap(NULL, f.inputs, f.tables, 1, NULL, outputs, &error), MMPM_ERROR_ARGUMENT,
          "evaluator");
    FAILS(mmpm_bootstrap(NULL, outline, f.tables, 3, NULL, outputs, &error), MMPM_ERROR_RANGE,
          "from 1 to");
    SUCCEEDS(mmpm_bootstrap(NULL, outline, f.tables, 2, NULL, outputs, &error));
    for (size_t k = 0; k < 2; k++) {
        mmpm_batch *real = routes_run(&f.keys, f.inputs, f.tables[k]);
        assert_true(rig_describe(outputs[k]).log2_sigma == rig_describe(real).log2_sigma);
        assert_int_equal(rig_describe(outputs[k]).shape.lengths[1], 1000);
        assert_null(mmpm_batch_words(outputs[k]));
        mmpm_batch_free(real);
        mmpm_batch_free(outputs[k]);
    }
    mmpm_batch_free(outline);
    close_three(f);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_import_assumes_the_noise_of_the_noisiest_route),
        cmocka_unit_test(words_depend_on_neither_company_nor_schedule),
        cmocka_unit_test(words_do_not_depend_on_company_at_the_real_degree),
        cmocka_unit_test(channels_follow_what_their_tables_share),
        cmocka_unit_test(a_constant_channel_by_products_has_fresh_noise),
        cmocka_unit_test(a_table_each_gives_the_same_words_in_pieces),
        cmocka_unit_test(packed_inputs_and_outputs_go_by_slices),
        cmocka_unit_test(an_outline_needs_no_evaluator),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
