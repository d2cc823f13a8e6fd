#include "base/numbers.h"
#include "io/tables.h"
#include "tests/io/samples.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static int64_t *tabulate(const char *const call, const table_shape shape) {
    table_entries entries;
    mmpm_error error;
    expect_accepted(table_from_function(call, &shape, &entries, &error), &error, call);
    return entries.values;
}

static void values_on_eight_inputs(void **const state) {
    (void)state;
    static const struct {
        const char *call;
        int64_t lowest;
        int64_t outputs[8];
    } cases[] = {
        {"identity", 0, {0, 1, 2, 3, 4, 5, 6, 7}},
        {"identity", -4, {-4, -3, -2, -1, 0, 1, 2, 3}},
        {"sign", 0, {0, 1, 1, 1, 1, 1, 1, 1}},
        {"sign", -4, {-1, -1, -1, -1, 0, 1, 1, 1}},
        {"abs", -4, {4, 3, 2, 1, 0, 1, 2, 3}},
        {"ReLU", -4, {0, 0, 0, 0, 0, 1, 2, 3}},
        {"square", -4, {16, 9, 4, 1, 0, 1, 4, 9}},
        {"isqrt", 0, {0, 1, 1, 1, 2, 2, 2, 2}},
        {"log2", 0, {0, 0, 1, 1, 2, 2, 2, 2}},
        {"popcount", 0, {0, 1, 1, 2, 1, 2, 2, 3}},
        {"popcount", -4, {1, 2, 2, 3, 0, 1, 1, 2}},
        {"threshold", 0, {0, 0, 0, 0, 1, 1, 1, 1}},
        {"threshold:-2", -4, {0, 0, 1, 1, 1, 1, 1, 1}},
        {"divide", 0, {0, 0, 1, 1, 2, 2, 3, 3}},
        {"divide:3", -4, {-2, -1, -1, -1, 0, 0, 0, 1}},
        {"mod:3", -4, {2, 0, 1, 2, 0, 1, 2, 0}},
        {"clamp:-1:2", -4, {-1, -1, -1, -1, 0, 1, 2, 2}},
        {"sigmoid:1", -4, {1, 1, 4, 8, 16, 23, 27, 30}},
        {"sigmoid:1:0", 0, {16, 23, 27, 30, 30, 31, 31, 31}},
        {"sigmoid::1", 0, {4, 16, 27, 30, 31, 31, 31, 31}},
        {"gamma:2", 0, {0, 1, 3, 6, 10, 16, 23, 31}},
        {"window:2:6", 0, {0, 0, 0, 8, 16, 23, 31, 31}},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        int64_t *const values =
            tabulate(cases[i].call,
                     (table_shape){.modulus = 8, .lowest = cases[i].lowest, .out_modulus = 32});
        assert_memory_equal(values, cases[i].outputs, sizeof cases[i].outputs);
        free(values);
    }
}

static void curves_match_the_c_library(void **const state) {
    (void)state;
    const table_shape shape = {.modulus = 4096, .out_modulus = 1 << 20};
    int64_t *const gamma = tabulate("gamma", shape);
    int64_t *const sigmoid = tabulate("sigmoid", shape);
    for (int x = 0; x < 4096; x++) {
        assert_int_equal(gamma[x], llround(1048575 * pow(x / 4095.0, 2.2)));
        assert_int_equal(sigmoid[x], llround(1048575 / (1 + exp((2048 - x) / 256.0))));
    }
    free(gamma);
    free(sigmoid);
}

static void halves_round_up(void **const state) {
    (void)state;
    int64_t *const values = tabulate("gamma:1", (table_shape){.modulus = 1001, .out_modulus = 501});
    for (int x = 0; x <= 1000; x++) {
        assert_int_equal(values[x], (x + 1) / 2);
    }
    free(values);
}

static void only_inputs_that_can_occur_must_fit(void **const state) {
    (void)state;
    static const int64_t expected[] = {0, 0, 0, 0, 0, 1, 4, 4};
    int64_t *const values = tabulate(
        "square", (table_shape){.modulus = 8, .lowest = -4, .bounds = &(mmpm_bounds){0, 2}});
    assert_memory_equal(values, expected, sizeof expected);
    free(values);
}

static void refusals(void **const state) {
    (void)state;
    static const char *const cases[][2] = {{"square", "need --out-bits 7"},
                                           {"isqrt", "not defined for the input -8"},
                                           {"log2", "not defined"},
                                           {"gamma", "not defined"},
                                           {"sigmiod", "did you mean 'sigmoid'?"},
                                           {"divide:0", "outside the range 1"},
                                           {"divide:2.5", "not a whole"},
                                           {"divide:", "not an integer"},
                                           {"abs:2", "write it as abs"},
                                           {"mod", "write it as mod:M"},
                                           {"window:3", "window:LOW:HIGH"},
                                           {"window:3:3", "outside the range 4"},
                                           {"threshold:1:2", "threshold[:K]"},
                                           {"sigmoid:0", "outside"}};
    table_shape shape = {.modulus = 16, .lowest = -8};
    table_entries entries;
    mmpm_error error;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        expect_refused(table_from_function(cases[i][0], &shape, &entries, &error), &error,
                       cases[i][0], cases[i][1]);
    }
    shape.out_sign = MMPM_SIGN_UNSIGNED;
    expect_refused(table_from_function("sign", &shape, &entries, &error), &error, "sign",
                   "--out-signed");
    shape.out_sign = MMPM_SIGN_SIGNED;
    expect_refused(table_from_function("abs", &shape, &entries, &error), &error, "abs",
                   "--out-bits 5");
}

static void a_default_centre_is_named(void **const state) {
    (void)state;
    static const char *const cases[][2] = {
        {"sigmoid", "centre at 128"},   {"sigmoid:3", "write sigmoid:3:C"},
        {"threshold", "centre at 128"}, {"sigmoid::128", NULL},
        {"threshold:128", NULL},        {"relu", NULL}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        table_entries entries;
        mmpm_error error;
        assert_int_equal(
            table_from_function(cases[i][0], &(table_shape){.modulus = 256}, &entries, &error),
            MMPM_OK);
        assert_true(cases[i][1] == NULL ? entries.note[0] == '\0'
                                        : strstr(entries.note, cases[i][1]) != NULL);
        free(entries.values);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_on_eight_inputs),
        cmocka_unit_test(curves_match_the_c_library),
        cmocka_unit_test(halves_round_up),
        cmocka_unit_test(only_inputs_that_can_occur_must_fit),
        cmocka_unit_test(refusals),
        cmocka_unit_test(a_default_centre_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
