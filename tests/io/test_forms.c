/* Values as programs, pandas, R and NumPy write them, and the shapes that they get. */
#include "base/numbers.h"
#include "base/shape.h"
#include "io/values.h"
#include "tests/io/samples.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static mmpm_status load(const char *const path, const char *const columns,
                        values_reader **const reader, mmpm_error *const error) {
    const values_request request = {NULL, columns, {-4096, 4095}, 8192, true};
    return values_load(path, &request, reader, error);
}

/* Every accepted example holds the first so many of the same values. */
static void expect_read(const char *const path, const char *const columns, const char *const shape,
                        const char *const text) {
    static const int64_t expected[] = {7, 100, 255, 0, -42, 9};
    values_reader *reader = NULL;
    mmpm_error error;
    int64_t values[COUNT_OF(expected)] = {0};
    expect_accepted(load(path, columns, &reader, &error), &error, text);
    const size_t count = values_count(reader);
    if (strcmp(shape_shown(values_shape(reader)).text, shape) != 0 ||
        count != shape_count(values_shape(reader)) ||
        values_read(reader, values, count, &error) != MMPM_OK ||
        memcmp(values, expected, count * sizeof *values) != 0) {
        fail_msg("'%s' was misread, as %s", shown(text).text,
                 shape_shown(values_shape(reader)).text);
    }
    values_free(reader);
}

static void expect_each(const char *const *const texts, const size_t count,
                        const char *const columns, const char *const shape) {
    for (size_t i = 0; i < count; i++) {
        expect_read(sample_text(texts[i]), columns, shape, texts[i]);
    }
}

static void expect_each_refused(const char *const (*const cases)[2], const size_t count,
                                const char *const columns) {
    for (size_t i = 0; i < count; i++) {
        values_reader *reader = NULL;
        mmpm_error error;
        expect_refused(load(sample_text(cases[i][0]), columns, &reader, &error), &error,
                       cases[i][0], cases[i][1]);
    }
}

static void lists(void **const state) {
    (void)state;
    static const char *const texts[] = {
        "7 100 255",
        "7,100,255\n",
        "7;100;255;\n",
        "[7, 100, 255]",
        "(7, 100, 255)\n",
        "{\"values\": [7, 100, 255]}",
        "{\"0\":7,\"1\":100,\"2\":255}",
        "[\"7\", \"100\", \"255\"]",
        "[  7 100 255]\n",
        "array([  7, 100, 255], dtype=uint8)",
        "tensor([  7., 100., 255.])",
        "[np.int64(7), np.int64(100), np.int64(255)]",
        "import numpy as np\nx = np.array((7, 100, 255))  # three\n",
        "box: list[int] = bytes([7, 100, 255])",
        "x <- c(7L, 100L, 255L)",
        "[1]   7 100\n[3] 255\n",
        "static const uint8_t s[3] = { 7, 100, 255 };\n",
        "#include <a.h>\n/* 2\n rows */ int s[] = {\n 7u, 0x64, // 1\n255,\n};",
        "std::array<uint8_t, 3> s{7, 100, 255};",
        "pub const S: [u8; 3] = [7u8, 100_u8, 0xFF];",
        "```json\n[7, 100, 255]\n```\n",
        "val s = intArrayOf(7, 100, 255)",
        "let s = vec![7, 100, 255];",
        "pub(crate) static S: &'static [u8] = &[7, 1_00, 0b1111_1111];",
        "\"\"\"Box.\"\"\"\nS = (\n 7, 100, #elements\n 255)\n",
        "#ifndef S_H\nint s[] = {7, 100, 255 // 2\n};\n#endif\n",
        "package box\nvar s = [...]byte{7, 100, 255}",
        "var s = [3]byte{7, 100, 255}",
        "s := []int{7, 100, 255}",
        "static final byte[] S = new byte[] {7, 100, (byte)0xff};",
        "const s = new Uint8Array([7, 100, 255]);"};
    expect_each(texts, COUNT_OF(texts), NULL, "(3,)");
    expect_read(sample_piped(sample_encoded("\uFEFF[7,\r\n100]", "UTF-16LE")), NULL, "(2,)",
                "wide");
    expect_read(sample_text("7, 100\n"), NULL, "(2,)", "two values");
    expect_read(sample_text("[]"), NULL, "(0,)", "no values");
}

static void nested_lists_keep_their_shape(void **const state) {
    (void)state;
    static const char *const texts[] = {
        "[[7,100,255],[0,-42,9]]",
        "[[  7 100 255]\n [  0 -42   9]]",
        "int m[2][3] = {{7, 100, 255}, {0, -42, 9}};",
        "[array([7, 100, 255]), array([0, -42, 9], dtype=int32)]",
        "let m = vec![vec![7, 100, 255], vec![0, -42, 9]];",
        "int[][] m = {new int[] {7, 100, 255}, new int[] {0, -42, 9}};"};
    expect_each(texts, COUNT_OF(texts), NULL, "(2, 3)");
    expect_read(sample_text("[[[7], [100]], [[255], [0]]]"), NULL, "(2, 2, 1)", "three axes");
    expect_read(sample_text("[[], []]"), NULL, "(2, 0)", "empty rows");
    expect_read(sample_text("[[100, 1, 7], [0, 1, 255]]"), "3,1", "(2, 2)", "columns of a list");
}

static void row_labels_are_not_data(void **const state) {
    (void)state;
    static const char *const series[] = {",0\n0,7\n1,100\n2,255\n",
                                         ",0,\n0,7,\n1,100,\n2,255,\n",
                                         ",x0\n0,7\n1,100\n2,255\n",
                                         "\"1\" 7\n\"2\" 100\n\"3\" 255\n",
                                         ",age\nu,7\nv,100\nw,255\n",
                                         "0      7\n1    100\n2    255\ndtype: int64\n",
                                         "0      7\n1    100\n2    255\nName: age, dtype: int64",
                                         "     a\n0    7\n1  100\n2  255\n",
                                         "\"\",\"x\"\n\"1\",7\n\"2\",100\n\"3\",255\n",
                                         "\"x\"\n\"1\" 7\n\"2\" 100\n\"3\" 255\n",
                                         "     [,1]\n[1,]    7\n[2,]  100\n[3,]  255\n"};
    static const char *const frames[] = {
        ",0,1,2\n0,7,100,255\n1,0,-42,9\n",
        ",a,b,c\nx,7,100,255\ny,0,-42,9\n",
        "   0    1    2\n0  7  100  255\n1  0  -42    9",
        "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",7,100,255\n\"2\",0,-42,9\n",
        "\"a\"\t\"b\"\t\"c\"\n\"1\"\t7\t100\t255\n\"2\"\t0\t-42\t9\n",
        "     [,1] [,2] [,3]\n[1,]    7  100  255\n[2,]    0  -42    9\n",
        ",x0,x1,x2\n0,7,100,255\n1,0,-42,9\n",
        "  x0   x1   x2\n0  7  100  255\n1  0  -42    9\n",
        "\"1\" 7 100 255\n\"2\" 0 -42 9\n",
        "\"7\",\"100\",\"255\"\n\"0\",\"-42\",\"9\"\n",
        "Unnamed: 0,a,b,c\n0,7,100,255\n1,0,-42,9\n",
        "a,b,c\n7,100,255\n0,-42,9\n",
        "  Weights\n7 100 255\n0 -42 9\n"};
    expect_each(series, COUNT_OF(series), NULL, "(3,)");
    expect_each(frames, COUNT_OF(frames), "all", "(2, 3)");
    expect_read(sample_text("     b    a\n0  100    7\n1    0  255\n"), "a,b", "(2, 2)", "names");
}

static void columns_come_in_the_order_given(void **const state) {
    (void)state;
    static const char text[] = "name,b,a\nbob,100,7\nal,0,255\n";
    static const float grid[] = {100, 0.5F, 7, 0, 0.5F, 255};
    expect_read(sample_text(text), "a,b", "(2, 2)", text);
    expect_read(sample_text(text), "3, B", "(2, 2)", text);
    expect_read(sample_text("a,b\n7,1\n100,1\n"), "a", "(2, 1)", "one of the columns");
    expect_read(sample_array("=f4", "False", "(2, 3)", grid, sizeof grid), "3,1", "(2, 2)",
                "array");
    static const char *const cases[][2] = {{"a,c\n1,2\n", "no column is named 'b'"},
                                           {"b,a\n1,2\n9999,3\n", "line 3: 9999 is outside"},
                                           {"b,a\n1,2\n,3\n", "column 1 is empty"},
                                           {"[[1, 2]]", "numbered from 1"}};
    expect_each_refused(cases, COUNT_OF(cases), "a,b");
    expect_each_refused((const char *const[][2]){{"a,b\n1,2\n", "chosen twice"}}, 1, "a,1");
    expect_each_refused((const char *const[][2]){{"[[1, 2], [9999, 3]]", "element [1, 0]: 9999"}},
                        1, "1,2");
}

static void arrays_keep_their_shape(void **const state) {
    (void)state;
    static const int16_t data[] = {7, 100, 255, 0, -42, 9};
    static const char *const cases[][3] = {
        {"(2, 3)", NULL, "(2, 3)"}, {"(1, 6, 1)", NULL, "(1, 6, 1)"}, {"(1, 6)", NULL, "(6,)"},
        {"(6, 1)", NULL, "(6,)"},   {"(1, 6)", "all", "(1, 6)"},      {"(6, 1)", "all", "(6, 1)"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        expect_read(sample_array("=i2", "False", cases[i][0], data, sizeof data), cases[i][1],
                    cases[i][2], cases[i][0]);
    }
    expect_read(sample_array("=i2", "False", "()", data, 2), NULL, "(1,)", "a scalar");
}

static void what_is_unclear_is_refused(void **const state) {
    (void)state;
    static const char *const cases[][2] = {
        {"2,5\n", "the comma may mark decimals"},
        {"12 345\n", "thousands"},
        {"1,000,000\n", "thousands"},
        {"  sum\n1 024\n2 048\n", "thousands"},
        {"1,,3\n", "column 2 is empty"},
        {"1 2\n3 4\n", "--columns all"},
        {"(5)\n", "not an integer"},
        {"[1, 2,\n3", "line 2: the list is not closed"},
        {"[1,, 2]", "',' stands where the list needs a number"},
        {"[1 024, 5]", "'024' is ambiguous"},
        {"[1 500, 5]", "follows a comma"},
        {"int s[] = {010, 7};", "octal"},
        {"int s[4] = {1, 2, 3};", "its declaration says 4"},
        {"int s[] = {\n#if A\n1,\n#else\n2,\n#endif\n};", "line 2: '#if'"},
        {"int s[] = {1,\n#include \"more.h\"\n};", "line 2: '#include'"},
        {"s = [1,\n 8 // 2\n]", "line 2: '/'"},
        {"char s[] = {'3', '0'};", "may be a character"},
        {"constant s : rom := (\"11\", \"10\");", "may be a character or bits"},
        {"uint8_t s[] = {3, -1};", "has -1, which its type would turn"},
        {"[3, (uint8_t)256]", "has 256, which its type"},
        {"np.array([3, 0], dtype=bool)", "has 3, which its type"},
        {"c(c(1, 2), c(3, 4))", "'c' is not an integer"},
        {"structure(c(1, 2, 3, 4), dim = c(2L, 2L))", "what comes before the list"},
        {"% box\ns = [3, 0];", "line 2: what comes before the list"},
        {"values = [1, f(2),\n3,\n4\n", "line 1: 'f' is not an integer"},
        {"[{\"0\":7},{\"0\":100}]", "orient='values'"},
        {"V1 V2\n1 7 100\n2 255 0\n", "line 1: this may be a title, or a header above row labels"},
        {"[0; 8]", "';'"},
        {"[1, 2.5]", "not a whole number"},
        {"[null, 1]", "'null' is not an integer"},
        {"[abs(-1), 2]", "'abs' is not an integer"},
        {"[[1, 2], [3]]", "equally long"},
        {"[[1], 2]", "mixes numbers and lists"},
        {"[1, [2]]", "mixes numbers and lists"},
        {"[[[[[[[[[1]]]]]]]]]", "at most 8 dimensions"},
        {"[1, 2] * 3", "'*' follows the list"},
        {"np.array([[1, 2], [3, 4]]).T", "'.T' follows the list"},
        {"a = [1, 2]\nb = [3, 4]\n", "line 2: 'b' follows the list"},
        {"[1] 5 6\n[1] 7\n", "follows the list"},
        {"x = 2 * np.array([1, 2, 3])", "line 1"},
        {"x = bytes(8)", "line 1"},
        {"x = np.ndarray((2, 3))", "line 1"},
        {"x = np.zeros((2, 3))", "line 1"},
        {"{\"a\":{\"0\":1},\"b\":{\"0\":4}}", "orient='values'"},
        {"[   0    1 ... 1998 1999]", "a printout left out"},
        {"     a\n0    0\n..  ..\n99  99\n\n[100 rows x 1 columns]", "a printout left out"},
        {"0    0\n1    1\n    ..\n99  99\nLength: 100, dtype: int64", "line 3: '..' stands for"},
    };
    expect_each_refused(cases, COUNT_OF(cases), NULL);
    static const char *const matrices[][2] = {
        {"a,b\n1,NaN\n", "'NaN' is not an integer (in column 2)"},
        {"age\n1 7\n2 100\n3 255\n", "line 1: this may be a title, or a header above row labels"},
        {"     [,1] [,2]\n[1,]    7  100\n     [,3]\n[1,]  255\n",
         "line 3: the line has no integer; if a wide printout"},
        {"   0  ...   9\n0  7  ...  42\n", "line 1: '...' stands for"}};
    expect_each_refused(matrices, COUNT_OF(matrices), "all");
}

static void data_is_never_skipped_as_a_heading(void **const state) {
    (void)state;
    static const char *const cases[][2] = {{"const int v[3] = {7, 100, 255}; f(v);\n", "follows"},
                                           {"const int v[2] = {7, 100};\n5\n6\n", "follows"},
                                           {"use(values, 7, 100, 255);\n5\n", "may be data"},
                                           {"count=7\n", "may be data"},
                                           {"\a\x64\xFF\x2A\t", "not text"},
                                           {"\x64\xFF\x2A\n", "not text"},
                                           {"hi\a\n5\n", "not text"},
                                           {"#\x01\x02\x03", "not text"},
                                           {"hig", "may be data"}};
    expect_each_refused(cases, COUNT_OF(cases), NULL);
    static const char *const titled[] = {"Ages {2024}\n7\n100\n",
                                         "[kg]\n7\n100\n",
                                         "range = [0, 255]\nvalue\n7\n100\n",
                                         "Waves 1 2 3\nvalue\n7\n100\n",
                                         "BMI\n7\n100\n",
                                         "range = [0, 256)\nvalue\n7\n100\n",
                                         "Range: [0, 1.5]\nvalue\n7\n100\n",
                                         "[2024 data]\nvalue\n7\n100\n",
                                         "\"grade (1, 2, 3)\"\n7\n100\n"};
    expect_each(titled, COUNT_OF(titled), NULL, "(2,)");
}

static void images_are_named(void **const state) {
    (void)state;
    static const char *const cases[][2] = {{"\x89PNG\r\n\x1A\n", "a PNG image; save its pixels"},
                                           {"\xFF\xD8\xFF\xE0", "a JPEG image"},
                                           {"P2\n# by hand\n2 1\n255\n0 9\n", "a Netpbm image"}};
    expect_each_refused(cases, COUNT_OF(cases), NULL);
    char scan[140] = "II*";
    memcpy(scan + 128, "DICM\2", sizeof "DICM\2");
    values_reader *reader = NULL;
    mmpm_error error;
    expect_refused(load(sample_bytes(scan, 100), NULL, &reader, &error), &error, "TIFF", "TIFF");
    expect_refused(load(sample_bytes(scan, 140), NULL, &reader, &error), &error, "DICOM",
                   "pydicom");
}

/* json.dump writes one line, however long. */
static void a_list_may_outgrow_a_line(void **const state) {
    (void)state;
    enum { COUNT = 250000 };
    char *const text = malloc(8 * (size_t)COUNT);
    int64_t *const values = calloc(COUNT, sizeof *values);
    assert_true(text != NULL && values != NULL);
    size_t length = 0;
    for (int i = 0; i < COUNT; i++) {
        length += (size_t)snprintf(text + length, 8, "%s%d", i == 0 ? "[" : ", ", i % 4093);
    }
    values_reader *reader = NULL;
    mmpm_error error;
    expect_refused(load(sample_bytes(text, length), NULL, &reader, &error), &error, text,
                   "line 1: the list is not closed");
    text[length++] = ']';
    expect_accepted(load(sample_bytes(text, length), NULL, &reader, &error), &error, text);
    assert_int_equal(values_count(reader), COUNT);
    assert_int_equal(values_read(reader, values, COUNT, &error), MMPM_OK);
    for (int i = 0; i < COUNT; i++) {
        assert_int_equal(values[i], i % 4093);
    }
    values_free(reader);
    free(values);
    free(text);
}

static void the_remedy_fits_the_value(void **const state) {
    (void)state;
    static const struct {
        const char *text;
        bool is_signed;
        const char *remedy;
    } cases[] = {{"16", false, "needs --bits 5"}, {"-1", false, "need --signed"},
                 {"15", false, "a higher --max"}, {"0", false, "a lower --min"},
                 {"8", true, "needs --bits 5"},   {"-16", true, "needs --bits 5"},
                 {"-8", true, "a lower --min"},   {"1048576", false, "scale the values down"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const values_request request = {NULL, NULL, {1, 5}, 16, cases[i].is_signed};
        values_reader *reader = NULL;
        mmpm_error error;
        expect_refused(values_load(sample_text(cases[i].text), &request, &reader, &error), &error,
                       cases[i].text, cases[i].remedy);
        assert_true(i == 1 || strstr(error.message, "--signed") == NULL);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lists),
        cmocka_unit_test(nested_lists_keep_their_shape),
        cmocka_unit_test(row_labels_are_not_data),
        cmocka_unit_test(columns_come_in_the_order_given),
        cmocka_unit_test(arrays_keep_their_shape),
        cmocka_unit_test(what_is_unclear_is_refused),
        cmocka_unit_test(data_is_never_skipped_as_a_heading),
        cmocka_unit_test(images_are_named),
        cmocka_unit_test(a_list_may_outgrow_a_line),
        cmocka_unit_test(the_remedy_fits_the_value),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
