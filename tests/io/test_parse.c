#include "base/numbers.h"
#include "tests/io/samples.h"

static void integers_in_every_spelling(void **const state) {
    (void)state;
    static const struct {
        const char *text;
        int64_t value;
    } cases[] = {{"5", 5},
                 {"+5", 5},
                 {" -5\t", -5},
                 {"\u22125", -5},
                 {"\u00A05\u00A0", 5},
                 {"010", 10},
                 {"5.0", 5},
                 {"5.", 5},
                 {"5,00", 5},
                 {"0.000", 0},
                 {"1000.000", 1000},
                 {"1.0000", 1},
                 {"0x1F", 31},
                 {"-0X1f", -31},
                 {"0b101", 5},
                 {"1e3", 1000},
                 {"120e-1", 12},
                 {"1.230000000000000000e+02", 123},
                 {"1.000e+00", 1},
                 {"-0", 0},
                 {"9007199254740993.0", 9007199254740993},
                 {"-9223372036854775808", INT64_MIN}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        int64_t value = 99;
        mmpm_error error;
        expect_accepted(parse_integer(cases[i].text, INT64_MIN, INT64_MAX, &value, &error), &error,
                        cases[i].text);
        assert_int_equal(value, cases[i].value);
    }
}

static void doubtful_integers_are_refused(void **const state) {
    (void)state;
    static const char *const cases[][2] = {{"", "not an integer"},
                                           {"-", "not an integer"},
                                           {"0x", "not an integer"},
                                           {"--5", "not an integer"},
                                           {"5x", "not an integer"},
                                           {"1e", "not an integer"},
                                           {"5,", "not an integer"},
                                           {"nan", "not an integer"},
                                           {"1 2", "not an integer"},
                                           {"2.5", "not a whole"},
                                           {"1e-1", "not a whole"},
                                           {"5.00000000000000000001", "not a whole"},
                                           {"1,024", "thousands"},
                                           {"1,000", "thousands"},
                                           {"1 024", "thousands"},
                                           {"1.000.000", "thousands"},
                                           {"1.000", "decimals or thousands"},
                                           {"1.05E+06", "lost its last digits"},
                                           {"9223372036854775808", "outside"},
                                           {"18446744073709551621", "outside"},
                                           {"0x10000000000000005", "outside"},
                                           {"1e9999", "outside"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        int64_t value = 0;
        mmpm_error error;
        expect_refused(parse_integer(cases[i][0], INT64_MIN, INT64_MAX, &value, &error), &error,
                       cases[i][0], cases[i][1]);
    }
}

static void other_types(void **const state) {
    (void)state;
    mmpm_error error;
    uint64_t whole = 0;
    double real = 0;
    bool truth = false;
    assert_int_equal(parse_unsigned("18446744073709551615", 0, UINT64_MAX, &whole, &error),
                     MMPM_OK);
    assert_int_equal(whole, UINT64_MAX);
    assert_int_equal(parse_unsigned("-1", 0, UINT64_MAX, &whole, &error), MMPM_ERROR_RANGE);
    assert_int_equal(parse_real("\u22122.5e1", -100, 100, &real, &error), MMPM_OK);
    assert_true(real == -25);
    expect_refused(parse_real("2,5", 0, 9, &real, &error), &error, "2,5", "with a point");
    expect_refused(parse_real("nan", 0, 9, &real, &error), &error, "nan", "not a number");
    expect_refused(parse_real("1e999", 0, 9, &real, &error), &error, "1e999", "outside");
    assert_int_equal(parse_boolean("Yes", &truth, &error), MMPM_OK);
    assert_true(truth);
    assert_int_equal(parse_boolean("2", &truth, &error), MMPM_ERROR_ARGUMENT);
}

static void suggestions(void **const state) {
    (void)state;
    static const char *const names[] = {"n", "bits", "threads", "p_fail", "out_bits"};
    assert_string_equal(suggest("btis", names, COUNT_OF(names)), "bits");
    assert_string_equal(suggest("Thread", names, COUNT_OF(names)), "threads");
    assert_string_equal(suggest("pfail", names, COUNT_OF(names)), "p_fail");
    assert_null(suggest("x", names, COUNT_OF(names)));
    assert_null(suggest("kernel", names, COUNT_OF(names)));
}

static void shown_text_is_short_and_printable(void **const state) {
    (void)state;
    assert_string_equal(shown("a\x1B[0m\xFF\u00E9").text, "a\\x1B[0m\\xFF\u00E9");
    assert_string_equal(
        shown("0123456789012345678901234567890123456789012345678901234567890123456789").text,
        "012345678901234567890123456789012345678901234567890123456...");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(integers_in_every_spelling),
        cmocka_unit_test(doubtful_integers_are_refused),
        cmocka_unit_test(other_types),
        cmocka_unit_test(suggestions),
        cmocka_unit_test(shown_text_is_short_and_printable),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
