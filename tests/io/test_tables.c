#include "base/numbers.h"
#include "io/tables.h"
#include "tests/io/samples.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const table_shape two_bits = {.modulus = 4, .out_modulus = 16};
static const table_shape two_signed_bits = {.modulus = 4, .lowest = -2, .out_modulus = 16};

static void expect_table(const char *const path, const table_shape *const shape,
                         const char *const text) {
    static const int64_t expected[] = {5, 7, 9, 11};
    table_entries entries;
    mmpm_error error;
    expect_accepted(table_from_file(path, shape, &entries, &error), &error, text);
    assert_int_equal(entries.count, 4);
    assert_int_equal(entries.out_sign, MMPM_SIGN_UNSIGNED);
    assert_memory_equal(entries.values, expected, sizeof expected);
    free(entries.values);
}

static void lists_and_pairs(void **const state) {
    (void)state;
    static const char *const texts[] = {"5\n7\n9\n11\n",
                                        "f(x)\r\n5\r\n7\r\n\r\n9\r\n0xB",
                                        "3,11\n0,5\n2,9\n1,7\n",
                                        "Output,Input\n5,0\n7,1\n9,2\n11,3\n",
                                        ",x,note,y\n0,3,a,11\n1,2,,9\n2,1,b,7\n3,0,c,5\n",
                                        ",0,,5\n,1,,7\n,2,,9\n,3,,11\n",
                                        "x,2x+5\n0,5\n1,7\n2,9\n3,11\n",
                                        "My table\n\"in\";\"out\"\n0;5,0\n1;7\n2;9\n3;11\n",
                                        "i\to\n0\t5\n1\t7 # odd\n#1\t8\n2\t9\n3\t11\n",
                                        "0 5\n1  7\n2 9\n3 11\n",
                                        "5,7,9,11\n",
                                        "0x05, 0x07, 0x09,\n0x0B\n",
                                        "5 7 9\n11\n",
                                        "\"1\" 5\n\"2\" 7\n\"3\" 9\n\"4\" 11\n",
                                        "\"1\",7\n\"2\",9\n\"3\",11\n\"0\",5\n",
                                        "[5, 7, 9, 11]",
                                        "static const uint8_t s[4] = { 5, 7, 9, 11 };\n",
                                        "[[1, 7], [0, 5], [2, 9], [3, 11]]",
                                        "{3: 11, 0: 5, 1: 7, 2: 9}",
                                        ",0\n0,5\n1,7\n2,9\n3,11\n",
                                        ",f\n1,7\n0,5\n2,9\n3,11\n",
                                        ",0,1\n0,3,11\n1,2,9\n2,1,7\n3,0,5\n",
                                        "\"\",\"x\"\n\"1\",5\n\"2\",7\n\"3\",9\n\"4\",11\n",
                                        "[1]  5  7  9 11\n"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        expect_table(sample_text(texts[i]), &two_bits, texts[i]);
    }
    expect_table(sample_text("0,9\n1,11\n\u22122,5\n-1,7\n"), &two_signed_bits, "signed pairs");
    expect_table(sample_array("|u1", "False", "(4,)", "\5\7\11\13", 4), &two_bits, "a list");
    expect_table(sample_array("|u1", "True", "(4, 2)", "\3\2\1\0\13\11\7\5", 8), &two_bits,
                 "pairs");
}

static void wrong_tables_are_refused(void **const state) {
    (void)state;
    static const char *const cases[][2] = {
        {"", "has 0 entries and needs 4"},
        {"5\n7\n9\n", "the first missing input is 3"},
        {"5\n7\n9\n11\n13\n", "line 5: the table has more than 4"},
        {"S\n7\n9\n11\n", "skipped the header 'S' on line 1"},
        {"1O\n5\n7\n9\n11\n", "line 1: '1O' is not an integer"},
        {"0,5\n1,7\n3,11\n", "the first missing input is 2"},
        {"0,5\n1,7\n1,7\n2,9\n3,11\n", "line 3: the input 1 is repeated from line 2"},
        {"1,5\n2,7\n3,9\n4,11\n", "line 4: the input 4 is outside the range 0 to 3"},
        {"0,5\n1,\n2,9\n3,11\n", "line 2: the cell in column 2 is empty"},
        {"0,5\n1\n2,9\n3,11\n", "line 2: the cell in column 2 is empty"},
        {"0,5\n1,1,024\n2,9\n3,11\n", "line 2: the row has 3 cells"},
        {"5\n1,024\n9\n11\n", "line 2: '1,024' is ambiguous"},
        {"input\n0\n1\n2\n3\n", "line 1: the only column is headed 'input'"},
        {"square,x\n0,0\n2,1\n3,2\n1,3\n", "line 1: the outputs seem to come first"},
        {"a,b,c,d\n5,7,9,11\n", "4 columns"},
        {"5,7,9\n11\n13\n", "line 2: the row has fewer than 3 entries"},
        {"-2,0\n-1,0\n0,1\n1,1\n", "give --out-signed to the step that makes them"},
        {"05 07 09 0b\n", "needs 0x"},
        {"[[[5, 7], [9, 11]]]", "one or two dimensions"},
        {"5\n16\n9\n11\n", "line 2: the output 16 is outside the range 0 to 15; outputs from 5 to "
                           "16 need --out-bits 5"},
        {"-1\n7\n8\n0\n", "line 3: the output 8 is outside the range -8 to 7"},
    };
    table_entries entries;
    mmpm_error error;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        expect_refused(table_from_file(sample_text(cases[i][0]), &two_bits, &entries, &error),
                       &error, cases[i][0], cases[i][1]);
    }
    const char *const path = sample_text("5\n7\n9\n11\n");
    expect_refused(table_from_file(path, &two_signed_bits, &entries, &error), &error,
                   "a signed list", "write input,output pairs");
    expect_refused(table_from_file(path, &(table_shape){.modulus = 1}, &entries, &error), &error,
                   "modulus 1", "at least 2");
    expect_refused(table_from_file(path, &(table_shape){.modulus = UINT64_MAX}, &entries, &error),
                   &error, "a huge modulus", "limited to 2^20");
}

static void a_grid_is_read_row_by_row(void **const state) {
    (void)state;
    char text[256 * 5 + 1];
    for (size_t i = 0; i < 256; i++) {
        (void)snprintf(text + 5 * i, 6, "0x%02zx%c", i * 7 % 256, i % 16 == 15 ? '\n' : ' ');
    }
    table_entries entries;
    mmpm_error error;
    expect_accepted(
        table_from_file(sample_text(text), &(table_shape){.modulus = 256}, &entries, &error),
        &error, text);
    for (size_t i = 0; i < 256; i++) {
        assert_int_equal(entries.values[i], i * 7 % 256);
    }
    free(entries.values);
}

static void only_the_declared_inputs_need_entries(void **const state) {
    (void)state;
    static const struct {
        int64_t lowest;
        mmpm_bounds bounds;
        const char *text;
        int64_t outputs[5];
        const char *refusal;
    } cases[] = {{0, {1, 3}, "4\n2\n3\n", {4, 4, 2, 3, 3}, NULL},
                 {0, {1, 3}, "3,3\n1,4\n2,2\n", {4, 4, 2, 3, 3}, NULL},
                 {0, {1, 3}, "0,99\n3,3\n1,4\n2,2\n", {4, 4, 2, 3, 3}, NULL},
                 {0, {1, 3}, "0\n4\n2\n3\n1\n", {0, 4, 2, 3, 1}, NULL},
                 {0, {1, 2}, "4 3\n", {4, 4, 3, 3, 3}, NULL},
                 {0, {1, 2}, "in,out\n1,3\n", {0}, "the first missing input is 2"},
                 {0, {1, 2}, "{1: 3}", {0}, "the first missing input is 2"},
                 {0, {2, 2}, "2,3\n", {3, 3, 3, 3, 3}, NULL},
                 {-2, {-1, 1}, "4\n2\n3\n", {4, 4, 2, 3, 3}, NULL},
                 {0,
                  {1, 3},
                  "0\n4\n2\n3\n",
                  {0},
                  "needs 5, the inputs' modulus, or 3, for the declared inputs 1 to 3"},
                 {0, {1, 3}, "0,1\n1,1\n2,1\n", {0}, "the first missing input is 3"},
                 {-2, {-1, 1}, "0\n4\n2\n3\n1\n", {0}, "pairs, or only the 3 outputs"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const table_shape shape = {
            .modulus = 5, .lowest = cases[i].lowest, .bounds = &cases[i].bounds};
        table_entries entries;
        mmpm_error error;
        const mmpm_status status =
            table_from_file(sample_text(cases[i].text), &shape, &entries, &error);
        if (cases[i].refusal != NULL) {
            expect_refused(status, &error, cases[i].text, cases[i].refusal);
        } else {
            expect_accepted(status, &error, cases[i].text);
            assert_memory_equal(entries.values, cases[i].outputs, sizeof cases[i].outputs);
            free(entries.values);
        }
    }
}

static void a_table_for_each_channel(void **const state) {
    (void)state;
    static const int64_t expected[] = {1, 1, 2, 2, -3, -3, 4, 4};
    static const char *const texts[] = {"1,2\n-3,4\n", "1 1 2 2\n-3 -3 4 4\n",
                                        "[[[0, 2], [-1, 1]], [[-1, -3], [0, 4]]]"};
    const table_shape shape = {4, -2, 16, MMPM_SIGN_AUTO, &(mmpm_bounds){-1, 0}};
    table_entries entries;
    mmpm_error error;
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        expect_accepted(tables_from_file(sample_text(texts[i]), &shape, 2, &entries, &error),
                        &error, texts[i]);
        assert_memory_equal(entries.values, expected, sizeof expected);
        assert_int_equal(entries.out_sign, MMPM_SIGN_SIGNED);
        assert_int_equal(strstr(entries.note, "starts with the output for -2") != NULL, i == 1);
        free(entries.values);
    }
    static const char *const cases[][2] = {
        {"1,2\n3,4\n5,6\n", "the shape (3, 2), and the last axis of the inputs has 2"},
        {"1,2,3\n4,5,6\n", "each table has 3 entries and needs 4, the inputs' modulus, or 2"},
        {"[[-1, 2], [3, 8]]", "element [1, 1]: the output 8 is outside the range -8 to 7"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        expect_refused(tables_from_file(sample_text(cases[i][0]), &shape, 2, &entries, &error),
                       &error, cases[i][0], cases[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lists_and_pairs),
        cmocka_unit_test(wrong_tables_are_refused),
        cmocka_unit_test(a_grid_is_read_row_by_row),
        cmocka_unit_test(only_the_declared_inputs_need_entries),
        cmocka_unit_test(a_table_for_each_channel),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
