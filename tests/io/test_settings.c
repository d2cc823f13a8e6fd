#include "base/error.h"
#include "base/numbers.h"
#include "io/settings.h"
#include "tests/io/samples.h"
#include "tests/support/toy.h"

#include <stdio.h>
#include <string.h>

/* `flags` holds names and values in turn, and ends with NULL. `path` may be NULL. */
static mmpm_status build(const char *const *flags, const char *const path, json_t **const object,
                         mmpm_error *const error) {
    settings chosen = {0};
    for (; flags[0] != NULL; flags += 2) {
        TRY(settings_set_flag(&chosen, flags[0], flags[1], error));
    }
    TRY(path == NULL ? MMPM_OK : settings_load(&chosen, path, error));
    mmpm_params *params = NULL;
    TRY(settings_build(&chosen, &params, error));
    *object = params_json(params);
    mmpm_params_free(params);
    return MMPM_OK;
}

#define FLAGS(...) ((const char *const[]){__VA_ARGS__, NULL})

static json_t *built(const char *const *const flags, const char *const path) {
    json_t *object = NULL;
    mmpm_error error;
    expect_accepted(build(flags, path, &object, &error), &error, "the settings");
    return object;
}

static json_int_t integer(const json_t *const object, const char *const name) {
    return json_integer_value(json_object_get(object, name));
}

static void flags_reach_the_planner(void **const state) {
    (void)state;
    const mmpm_plan_options options = {.size = sizeof options,
                                       .modulus = 8,
                                       .out_modulus = 10,
                                       .domain = MMPM_DOMAIN_FULL,
                                       .method = MMPM_METHOD_PLAIN,
                                       .rows = 2,
                                       .p_fail = 80,
                                       .norm = 3};
    mmpm_params *params = NULL;
    assert_int_equal(mmpm_params_plan(&options, &params, NULL), MMPM_OK);
    json_t *const expected = params_json(params);
    json_t *const object = built(FLAGS("bits", "3", "out-modulus", "10", "domain", "Full", "method",
                                       "plain", "rows", "2", "p-fail", "2^-80", "norm", "3"),
                                 NULL);
    assert_true(json_equal(object, expected));
    assert_true(json_real_value(json_object_get(object, "log2_p_fail")) <= -80);
    assert_true(integer(object, "eval_key_bytes") > 0);
    json_decref(object);
    json_decref(expected);
    mmpm_params_free(params);
}

static void the_toy_config_is_the_toy_spec(void **const state) {
    (void)state;
    const mmpm_spec spec = toy_spec(256, MMPM_DOMAIN_FULL);
    mmpm_params *params = NULL;
    assert_int_equal(mmpm_params_create(&spec, &params, NULL), MMPM_OK);
    json_t *const expected = params_json(params);
    json_t *const object =
        built(FLAGS("modulus", "256"), MMPM_SOURCE_DIR "/tests/data/toy-full.ini");
    assert_true(json_equal(object, expected));
    json_decref(object);
    json_decref(expected);
    mmpm_params_free(params);
}

/* So the table of names misses no field that a plan uses. */
static void a_plan_written_out_in_full_is_the_same_plan(void **const state) {
    (void)state;
    json_t *const plan = built(FLAGS("bits", "8", "domain", "full"), NULL);
    char text[4096] = "[params]\nmethod = manual\n";
    for (size_t i = 0; setting_help_at(i) != NULL; i++) {
        const char *const name = setting_help_at(i)->name;
        char value[64] = "";
        if (json_dumpb(json_object_get(plan, name), value, sizeof value - 1, JSON_ENCODE_ANY) > 0) {
            (void)snprintf(text + strlen(text), 128, "%s = %s\n", name, value);
        }
    }
    json_t *const copy = built(FLAGS(NULL), sample_text(text));
    assert_true(json_equal(copy, plan));
    json_decref(copy);
    json_decref(plan);
}

static void a_preset_with_a_large_ring(void **const state) {
    (void)state;
    json_t *const object = built(
        FLAGS(NULL),
        sample_text("[params]\npreset = paper-pc-7\nN = 8192\nrows = 1\nmask_base_log = 13\n"));
    assert_int_equal(integer(object, "n"), 512);
    assert_int_equal(integer(object, "N"), 8192);
    assert_int_equal(integer(object, "rows"), 1);
    assert_int_equal(integer(object, "sign_rows"), 1);
    assert_int_equal(integer(object, "mask_base_log"), 13);
    assert_string_equal(json_string_value(json_object_get(object, "secret_kind")), "ternary");
    json_decref(object);
}

static void bad_flags(void **const state) {
    (void)state;
    static const struct {
        const char *flags[5];
        const char *message;
    } cases[] = {{{NULL}, "give --bits"},
                 {{"modulus", "0"}, "--modulus: 0 is outside the range 2"},
                 {{"modulus", "1"}, "outside"},
                 {{"bits", "0"}, "outside"},
                 {{"bits", "64"}, "outside"},
                 {{"out-modulus", "0"}, "outside"},
                 {{"rows", "0"}, "outside"},
                 {{"p-fail", "1e-20"}, "write 64"},
                 {{"domain", "ful"}, "did you mean 'full'?"},
                 {{"preset", "paper"}, "no preset"},
                 {{"N", "256"}, "unknown option"},
                 {{"bits", "4", "bits", "4"}, "twice"},
                 {{"bits", "4", "modulus", "16"}, "not both"},
                 {{"preset", "paper-pc-5", "domain", "padded"}, "conflicts with --domain"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        json_t *object = NULL;
        mmpm_error error;
        expect_refused(build(cases[i].flags, NULL, &object, &error), &error, "flags",
                       cases[i].message);
        assert_int_equal(error.status, MMPM_ERROR_ARGUMENT);
    }
}

static void bad_configs(void **const state) {
    (void)state;
    static const char *const cases[][2] = {
        {"", "no [params] section"},
        {"[parms]\nbits = 4\n", "line 1: unknown section [parms]; did you mean 'params'?"},
        {"[params]\nbitz = 4\n", "line 2: unknown key 'bitz' in [params]; did you mean 'bits'?"},
        {"[params]\n\nbits = four\n", "line 3: bits: 'four' is not an integer"},
        {"[params]\nbits = 4\nmodulus = 16\n", "line 3: modulus: bits is set too"},
        {"[params]\npreset = paper-pc-5\nbits = 6\n", "has modulus 32"},
        {"[params]\npreset = paper-pc-5\nmethod = fold\n", "method is plain"},
        {"[params]\nbits = 4\nmethod = manual\nn = 16\n", "also needs rows, log2_lwe_sigma, N,"},
        {"[params]\nbits = 4\nN = 900\n", "and the LWE dimension is n"},
        {"[params]\nbits = 4\nN = 256\n", "the config's N: it fails with probability"},
        {"[params]\nbits = 4\nstep_bits = 4\n", "1 to 3"},
        {"[params]\nbits = 4\nshort_secret = sparse\n", "uniform"},
        {"[params]\nbits = 4\nlog2_lwe_sigma = -8\n", "the config's log2_lwe_sigma: it fails"},
        {"[params]\nbits = 4\nmethod = plain\nshort_n = 700\n", "also needs a short gadget"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        json_t *object = NULL;
        mmpm_error error;
        expect_refused(build(FLAGS(NULL), sample_text(cases[i][0]), &object, &error), &error,
                       cases[i][0], cases[i][1]);
    }
}

static void a_value_past_a_limit_is_wrong_usage(void **const state) {
    (void)state;
    json_t *object = NULL;
    mmpm_error error;
    assert_int_equal(build(FLAGS("bits", "4", "n", "20000"), NULL, &object, &error),
                     MMPM_ERROR_ARGUMENT);
    assert_int_equal(
        build(FLAGS(NULL), sample_text("[params]\nbits = 4\nfolds = 9\n"), &object, &error),
        MMPM_ERROR_ARGUMENT);
    assert_int_equal(error.status, MMPM_ERROR_ARGUMENT);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(flags_reach_the_planner),
        cmocka_unit_test(the_toy_config_is_the_toy_spec),
        cmocka_unit_test(a_plan_written_out_in_full_is_the_same_plan),
        cmocka_unit_test(a_preset_with_a_large_ring),
        cmocka_unit_test(bad_flags),
        cmocka_unit_test(bad_configs),
        cmocka_unit_test(a_value_past_a_limit_is_wrong_usage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
