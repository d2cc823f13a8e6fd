#include "base/numbers.h"
#include "io/values.h"
#include "tests/io/samples.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct example {
    const char *column;
    const char *text;
    const char *message; /* part of it, for a refusal */
} example;

static mmpm_status open_values(const char *const path, const char *const column,
                               values_reader **const reader, mmpm_error *const error) {
    const values_request request = {column, NULL, {-4096, 4095}, 8192, true};
    return values_load(path, &request, reader, error);
}

/* Every accepted example holds the same three values. */
static void expect_values(const char *const path, const char *const column,
                          const char *const text) {
    static const int64_t expected[] = {5, -3, 31};
    values_reader *reader = NULL;
    mmpm_error error;
    int64_t values[3] = {0};
    expect_accepted(open_values(path, column, &reader, &error), &error, text);
    if (values_count(reader) != 3 || values_read(reader, values, 3, &error) != MMPM_OK ||
        memcmp(values, expected, sizeof values) != 0) {
        fail_msg("'%s' was misread", shown(text).text);
    }
    assert_int_equal(values_read(reader, values, 1, &error), MMPM_ERROR_ARGUMENT);
    values_free(reader);
}

static void expect_all_refused(const example *const examples, const size_t count) {
    for (const example *e = examples; e < examples + count; e++) {
        values_reader *reader = NULL;
        mmpm_error error;
        expect_refused(open_values(sample_text(e->text), e->column, &reader, &error), &error,
                       e->text, e->message);
    }
}

static void one_column(void **const state) {
    (void)state;
    static const char *const texts[] = {"5\n-3\n31\n",
                                        "5\n-3\n31",
                                        "5\r\n-3\r\n31\r\n",
                                        "5\r-3\r31\r",
                                        "5\r\r\n-3\r\r\n31\r\r\n",
                                        "\uFEFF5\n-3\n31\n\x1A",
                                        "+5\n\u22123\n0x1F\n",
                                        "5.0\n-3.0\n3.1e1\n",
                                        "  5 \n\t-3\t\n\u00A031\n",
                                        "\"5\"\n'-3'\n=\"31\"\n",
                                        "\n\n5\n\n-3\n \n31\n\n",
                                        "# it's \"raw\n5 # five, or so\n  #4\n-3\n31 #\n",
                                        "value\n5\n-3\n31\n",
                                        "x\n5\n-3\n31\n",
                                        "Gr\366\337e\n5\n-3\n31\n",
                                        "\u50CF\u7D20\n5\n-3\n31\n",
                                        "Readings of 3 March\nvalue\n5\n-3\n31\n",
                                        "Readings\n\nvalue\n5\n-3\n31\n",
                                        "12-bit pixels, March\npixel value\n5\n-3\n31\n",
                                        "Pixels, March\n5\n-3\n31\n",
                                        "Report, 2024\nvalue\n5\n-3\n31\n",
                                        "5,\n-3,\n31\n",
                                        ",value\n,5\n,-3\n,31\n",
                                        "value;\n5;\n-3;\n31;\n",
                                        "sep=;\nvalue\n5,0\n-3,0\n31,0\n"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        expect_values(sample_text(texts[i]), NULL, texts[i]);
    }
}

static void a_column_by_name_or_number(void **const state) {
    (void)state;
    static const char *const texts[] = {
        "id,age\n1,5\n2,-3\n3,31\n",
        "id;Age\n1,5;5,0\n2,5;-3\n3;31\n",
        "id\tage\tnote\n1\t5\t\n\t-3\ta, b\n3\t31\t\n",
        "id|age\n1|5\n2|-3\n3|31\n",
        "id   age\n 1    5\n 2   -3\n 3   31\n",
        "id,\tage\n1,\t5\n2,\t-3\n3,\t31\n",
        ",age\n0,5\n1,-3\n2,31\n",
        "\"name\", \"age\"\n\"Li, Bo\",5\n\"two\n\n# lines\",-3\n5\" pipe,\"31\"\n",
        "Patients,,\n,,\nid,age,sex\n1,5,f\n,,\n2,-3,\n3,31,m\n,,\n",
        "Age\nid,age\n1,5\n2,-3\n3,31\n",
        "Exported,2024-01-31\nid,age,sex\n1,5,f\n2,-3,f\n3,31,m\n",
        "# id,age\n1,5\n#9,9\n2,-3\n3,31\n",
        "name,age\nroom #4,5\n# bob,7\ntotal,-3\n#N/A,31\n"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        expect_values(sample_text(texts[i]), "age", texts[i]);
        expect_values(sample_text(texts[i]), "2", texts[i]);
    }
    expect_values(sample_text("x1\n5\n-3\n31\n"), "x1", "x1");
    expect_values(sample_text("x1,x2\n5,1\n-3,1\n31,1\n"), "1", "x1,x2");
    expect_values(sample_text("n,N\n1,5\n1,-3\n1,31\n"), "N", "n,N");
}

static void encodings_and_standard_input(void **const state) {
    (void)state;
    static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE",
                                            "UTF-32BE"};
    for (size_t i = 0; i < COUNT_OF(encodings); i++) {
        expect_values(sample_encoded("\uFEFF\u00E2ge\r\n5\r\n\u22123\r\n31", encodings[i]),
                      "\u00E2ge", encodings[i]);
        expect_values(sample_piped(sample_encoded("5\n-3\n31\n", encodings[i])), NULL,
                      encodings[i]);
    }
}

static void a_mistyped_first_value_is_not_a_heading(void **const state) {
    (void)state;
    static const char *const slips[] = {
        "1O",  "l2", "O",       "l",    "12x",    "q5",   "5 kg", "12 apples", "about 5", "2.5",
        "-",   "?",  "FF",      "five", "NaN",    "N/A",  "-inf", "TRUE",      "#N/A",    "#DIV/0!",
        "=A1", "$5", "\u20AC5", "5%",   "\uFF15", "\"\"", "1..2", "0xZZ"};
    for (size_t i = 0; i < COUNT_OF(slips); i++) {
        char texts[4][64];
        (void)snprintf(texts[0], sizeof *texts, "%s\n6\n7\n", slips[i]);
        (void)snprintf(texts[1], sizeof *texts, "value\n%s\n6\n7\n", slips[i]);
        (void)snprintf(texts[2], sizeof *texts, "My values\n\n%s\n6\n7\n", slips[i]);
        (void)snprintf(texts[3], sizeof *texts, "bob,%s\nal,6\ncy,7\n", slips[i]);
        const example examples[] = {{NULL, texts[0], "line 1:"},
                                    {NULL, texts[1], "line 2:"},
                                    {NULL, texts[2], "line 3:"},
                                    {"2", texts[3], "line 1:"}};
        expect_all_refused(examples, COUNT_OF(examples));
    }
}

static void ambiguous_files_are_refused(void **const state) {
    (void)state;
    static const example examples[] = {
        {NULL, "value\nabc\n6\n", "line 2: 'abc' is not an integer"},
        {NULL, "5\n1,024\n", "line 2: '1,024' is ambiguous"},
        {NULL, "1,024\n5\n", "line 1: '1,024' is ambiguous"},
        {NULL, "1,024\n", "line 1: '1,024' is ambiguous"},
        {"1", "1,024\n2,500\n", "line 1: '1,024' is ambiguous"},
        {"1", "1 024\n2 500\n", "line 1: '1 024' is ambiguous"},
        {NULL, "value\n1,024\n", "line 2: '1,024' is ambiguous"},
        {"value", "value\n1,024\n", "line 2: '1,024' is ambiguous"},
        {NULL, "5\n\"1,024\"\n", "line 2: '1,024' is ambiguous"},
        {NULL, "5\n1.000\n", "line 2: '1.000' is ambiguous"},
        {NULL, "5\r\n\r\n2.5\r\n", "line 3: '2.5' is not a whole number"},
        {NULL, "value\n5\n\"\"\n6\n", "line 3: the cell in column 1 is empty"},
        {NULL, "5,\n,\n6,\n", "line 2: the cell in column 1 is empty"},
        {"b", "a,b\n1,5\n2,\n", "line 3: the cell in column 2 is empty"},
        {"b", "a,b\n1,5\n2,1,024\n", "line 3: the row has 3 cells"},
        {"b", "a,b\n2,1,024\n1,5\n", "line 2: the row has 3 cells"},
        {"b", "a,b,c\n1,5,1\n2,6\n", "line 3: the row has 2 cells"},
        {NULL, "5\n4096\n", "line 2: 4096 is outside the range -4096 to 4095; it needs --bits 14"},
        {NULL, "5\n-4097\n", "line 2: -4097 is outside"},
        {NULL, "5\nvalue\n6\n", "line 2: 'value' is not an integer"},
        {NULL, "5,\n6,1\n", "line 2: the row fills a column that is empty"},
        {NULL, "1,2,3\n4,5,6\n", "3 columns"},
        {NULL, "id,age\n1,5\n", "the header has 'id', 'age'"},
        {"agee", "id,age\n1,5\n", "did you mean 'age'?"},
        {"age", "1,5\n2,6\n", "no header"},
        {"age", "bob,5\nage,6\ncy,7\n", "no column is named"},
        {"age", "age,age\n1,5\n", "2 columns are named"},
        {"3", "1,5\n", "no column 3"},
        {"0", "1,5\n", "from 1"},
        {"2", "id,2024\n1,5\n", "line 1: this may be a header or data"},
        {"2", ",2024\n0,5\n1,6\n", "line 1: this may be a header or data"},
        {"2", "1,abc\n2,6\n", "line 1: 'abc' is not an integer"},
        {"n", "name,n\nbob,5\n#12,6\n", "line 3: '#12' may start a comment or a row"},
        {"n", "name,n\n#12,6\n#13,7\n", "line 2: '#12' may start a comment or a row"},
        {"n", "name,n\nbob,5\nTotal,5\n", "line 3: the last row looks like a total"},
        {"n", "name,n\n\"bob,5\nal,6\n\"cy\",7\n", "line 2: a quote opens here"},
        {"n", "name,n\n\"bob,5\nal,6\n", "line 2: a quote opens here"},
        {NULL, "PK\x03\x04", "save the data as CSV"},
    };
    expect_all_refused(examples, COUNT_OF(examples));
}

static void unreadable_files_are_refused(void **const state) {
    (void)state;
    values_reader *reader = NULL;
    mmpm_error error;
    expect_refused(open_values("/", NULL, &reader, &error), &error, "/", "directory");
    expect_refused(open_values(MMPM_SOURCE_DIR "/absent", NULL, &reader, &error), &error, "absent",
                   "No such file");
    expect_refused(open_values(sample_bytes("15\n6\0007\n", 7), NULL, &reader, &error), &error,
                   "NUL", "line 2: a NUL");
    expect_refused(open_values(sample_bytes("\xFF\xFE"
                                            "5\0\n\0"
                                            "6",
                                            7),
                               NULL, &reader, &error),
                   &error, "half a character", "line 2: not valid UTF-16LE");
    enum { LENGTH = (1 << 20) + 1 };
    char *const line = malloc(LENGTH);
    assert_non_null(line);
    memset(line, ' ', LENGTH);
    expect_refused(open_values(sample_bytes(line, LENGTH), NULL, &reader, &error), &error,
                   "a long line", "line 1: the line is longer");
    free(line);
}

static void what_is_skipped_is_reported(void **const state) {
    (void)state;
    static const struct {
        const char *text;
        uint64_t count;
        const char *note;
    } cases[] = {{"", 0, "has 0 values"},
                 {"# nothing\n\n", 0, "has 0 values"},
                 {"\n5\n6\n\n", 2, NULL},
                 {"value\n", 0, "0 values; skipped the header 'value' on line 1"},
                 {"My data\nabc x\n5\n", 1,
                  "skipped a title on line 1; skipped the header 'abc x' on line 2"},
                 {"{\"1\": 5, \"0\": 6}", 2, "kept the order of the file"},
                 {"1,234,567\n", 3, "read as separate values"},
                 {"5\n\n6\n", 2, "blank lines between values in 1 place, first above line 3"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        values_reader *reader = NULL;
        mmpm_error error;
        expect_accepted(open_values(sample_text(cases[i].text), NULL, &reader, &error), &error,
                        cases[i].text);
        assert_int_equal(values_count(reader), cases[i].count);
        const char *const note = values_note(reader);
        assert_true(cases[i].note == NULL ? note == NULL
                                          : note != NULL && strstr(note, cases[i].note) != NULL);
        values_free(reader);
    }
}

/* More than the spool holds in memory, with line ends on every side of a read's boundary. */
static void a_long_pipe(void **const state) {
    (void)state;
    enum { COUNT = 140000, PIECE = 7 };
    char *const text = malloc(8 * (size_t)COUNT);
    assert_non_null(text);
    size_t length = 0;
    for (int i = 0; i < COUNT; i++) {
        length += (size_t)snprintf(text + length, 8, "%d\r\n", i % 4093);
    }
    values_reader *reader = NULL;
    mmpm_error error;
    expect_accepted(
        open_values(sample_piped(sample_encoded(text, "UTF-16LE")), NULL, &reader, &error), &error,
        text);
    assert_int_equal(values_count(reader), COUNT);
    assert_null(values_note(reader));
    for (int i = 0; i < COUNT; i += PIECE) {
        int64_t values[PIECE];
        assert_int_equal(values_read(reader, values, PIECE, &error), MMPM_OK);
        for (int j = 0; j < PIECE; j++) {
            assert_int_equal(values[j], (i + j) % 4093);
        }
    }
    values_free(reader);
    assert_int_equal(setenv("TMPDIR", MMPM_SOURCE_DIR "/absent", 1), 0);
    expect_refused(open_values(sample_text(text), NULL, &reader, &error), &error, text,
                   "set TMPDIR");
    assert_int_equal(unsetenv("TMPDIR"), 0);
    free(text);
}

static void arrays(void **const state) {
    (void)state;
    static const int8_t list[] = {5, -3, 31};
    static const int8_t grid[] = {1, 5, 9, 2, -3, 9, 3, 31, 9};
    expect_values(sample_array("|i1", "False", "(3,)", list, 3), NULL, "a list");
    expect_values(sample_array("|i1", "False", "(1, 3)", list, 3), NULL, "a row");
    expect_values(sample_piped(sample_array("|i1", "True", "(3, 1)", list, 3)), NULL, "a column");
    const char *const path = sample_array("|i1", "False", "(3, 3)", grid, 9);
    expect_values(path, "2", "a grid");
    values_reader *reader = NULL;
    mmpm_error error;
    expect_refused(open_values(path, "4", &reader, &error), &error, "a grid", "no such column");
    const values_request narrow = {"2", NULL, {0, 31}, 32, false};
    expect_refused(values_load(path, &narrow, &reader, &error), &error, "a grid",
                   "element [1, 1]: -3 is outside");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_column),
        cmocka_unit_test(a_column_by_name_or_number),
        cmocka_unit_test(encodings_and_standard_input),
        cmocka_unit_test(a_mistyped_first_value_is_not_a_heading),
        cmocka_unit_test(ambiguous_files_are_refused),
        cmocka_unit_test(unreadable_files_are_refused),
        cmocka_unit_test(what_is_skipped_is_reported),
        cmocka_unit_test(a_long_pipe),
        cmocka_unit_test(arrays),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
