#include "base/numbers.h"
#include "base/shape.h"
#include "io/array.h"
#include "io/foreign.h"
#include "tests/io/samples.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const int64_t six[] = {1, -2, 300, INT64_MIN, INT64_MAX, 0};

static void expect_array(const char *const path, const int64_t *const values,
                         const char *const shape) {
    array_file file;
    mmpm_error error;
    expect_accepted(array_read(path, &file, &error), &error, shape);
    assert_string_equal(shape_shown(&file.array.shape).text, shape);
    assert_memory_equal(file.array.values, values, shape_count(&file.array.shape) * sizeof *values);
    array_free(&file);
}

/* As numpy.loadtxt reads what numpy.savetxt wrote. */
static void one_row_or_column_of_text_is_a_vector(void **const state) {
    (void)state;
    expect_array(sample_text("1.000000000000000000e+00\n-2.000000000000000000e+00\n"), six, "(2,)");
    expect_array(sample_text("# a b\n1 -2 300\n"), six, "(3,)");
    expect_array(sample_text("1\n"), six, "(1,)");
    expect_array(sample_text("12,200\n13,150\n"), (const int64_t[]){12, 200, 13, 150}, "(2, 2)");
    expect_array(sample_text("[[1], [-2]]"), six, "(2, 1)");
    expect_array(sample_array("=i8", "False", "(1, 6)", six, sizeof six), six, "(1, 6)");
    expect_array(sample_array("=i8", "False", "()", six, sizeof *six), six, "()");
    array_file file;
    mmpm_error error;
    assert_int_equal(array_read(sample_text("1 2 3\n"), &file, &error), MMPM_OK);
    array_fit_product(&file, 3);
    assert_int_equal(file.array.shape.dimensions, 1);
    array_fit_product(&file, 1);
    assert_string_equal(shape_shown(&file.array.shape).text, "(1, 3)");
    array_free(&file);
}

static void doubts_and_refusals(void **const state) {
    (void)state;
    static const char *const cases[][2] = {
        {"", "has no values"},
        {"1,2\n3\n", "line 2: the cell in column 2 is empty"},
        {"1,2\n3,4,5\n", "line 2: the row has 3 cells"},
        {"1,,2\n3,,4\n", "line 1: the cell in column 2 is empty"},
        {"a,b,\n1,2,0\n", "column 3 has no name"},
        {"1,024\n", "ambiguous"},
        {"1,0.5\n", "round or scale it first (in column 2)"}};
    array_file file;
    mmpm_error error;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        expect_refused(array_read(sample_text(cases[i][0]), &file, &error), &error, cases[i][0],
                       cases[i][1]);
        array_free(&file);
    }
    assert_int_equal(array_read(sample_text("0,1\n5,6\n"), &file, &error), MMPM_OK);
    assert_non_null(strstr(file.note.message, "(2, 2); the first value is on line 1"));
    array_free(&file);
    assert_int_equal(array_read(sample_text("0  7\n1  5\n2  9\n"), &file, &error), MMPM_OK);
    assert_non_null(strstr(file.note.message, "(3, 2); column 1 counts the rows"));
    array_free(&file);
}

static char directory[] = "/tmp/mmpm-arrays-XXXXXX";

static const char *written(const char *const name, const mmpm_array array, const bool as_json) {
    static char path[64];
    (void)unlink(path);
    (void)snprintf(path, sizeof path, "%s/%s", directory, name);
    mmpm_error error;
    expect_accepted(array_write(path, &array, as_json, &error), &error, name);
    return path;
}

static void expect_text(const char *const path, const char *const expected) {
    char text[256] = "";
    FILE *const file = fopen(path, "rb");
    assert_non_null(file);
    assert_int_equal(fread(text, 1, sizeof text - 1, file), strlen(expected));
    assert_int_equal(fclose(file), 0);
    assert_string_equal(text, expected);
}

static void what_is_written_reads_back(void **const state) {
    (void)state;
    static const int64_t four[] = {1, -2, 30, 0};
    assert_non_null(mkdtemp(directory));
    expect_text(written("a", (mmpm_array){four, {1, {2}}}, false), "1\n-2\n");
    expect_text(written("a.csv", (mmpm_array){four, {3, {2, 1, 2}}}, false), "1,-2\n30,0\n");
    expect_text(written("a.tsv", (mmpm_array){four, {2, {1, 2}}}, false), "1\t-2\n");
    expect_text(written("a", (mmpm_array){four, {2, {2, 2}}}, true), "[[1, -2],\n [30, 0]]\n");
    expect_text(written("a.json", (mmpm_array){four, {0}}, false), "1\n");
    expect_text(written("a.json", (mmpm_array){four, {2, {2, 0}}}, false), "[[],\n []]\n");
    expect_text(written("a", (mmpm_array){four, {2, {2, 0}}}, false), "");
    expect_array(written("a.csv", (mmpm_array){six, {2, {2, 3}}}, false), six, "(2, 3)");
    enum { COUNT = 6000 };
    static int64_t many[COUNT];
    for (size_t i = 0; i < COUNT; i++) {
        many[i] = six[i % 5];
    }
    const mmpm_array deep = {many, {8, {2, 3, 5, 1, 10, 10, 2, 1}}};
    expect_array(written("a.npy", deep, false), many, "(2, 3, 5, 1, 10, 10, 2, 1)");
    const char *const path = written("a.json", deep, false);
    expect_array(path, many, "(2, 3, 5, 1, 10, 10, 2, 1)");
    assert_int_equal(unlink(path), 0);
    assert_int_equal(rmdir(directory), 0);
}

static void a_name_may_promise_too_much(void **const state) {
    (void)state;
    static const char *const foreign[] = {"a.png", "b/a.XLSX", "a.csv.gz", "a.npz", "a.NPY"};
    static const char *const ours[] = {NULL, "-", "a", "a.txt", "a.npy", "a.json", "a.png/b"};
    mmpm_error warning;
    for (size_t i = 0; i < COUNT_OF(foreign); i++) {
        assert_true(foreign_name(foreign[i], &warning));
        assert_non_null(strstr(warning.message, foreign[i]));
    }
    for (size_t i = 0; i < COUNT_OF(ours); i++) {
        assert_false(foreign_name(ours[i], &warning));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_row_or_column_of_text_is_a_vector),
        cmocka_unit_test(doubts_and_refusals),
        cmocka_unit_test(what_is_written_reads_back),
        cmocka_unit_test(a_name_may_promise_too_much),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
