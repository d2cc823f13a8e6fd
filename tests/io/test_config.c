#include "base/numbers.h"
#include "io/config.h"
#include "tests/io/samples.h"

#include <ini.h>
#include <stdio.h>
#include <string.h>

int __real_ini_parse_stream(ini_reader reader, void *stream, ini_handler handler, void *user);
int __wrap_ini_parse_stream(ini_reader reader, void *stream, ini_handler handler, void *user);

static ini_reader our_reader;

/* From r59, inih discards what follows a full buffer. This holds every test to that, whichever
 * version is installed. */
static char *read_and_check(char *const line, const int size, void *const stream) {
    char *const result = our_reader(line, size, stream);
    assert_true(result == NULL || strlen(line) < (size_t)size - 1);
    return result;
}

int __wrap_ini_parse_stream(ini_reader reader, void *const stream, ini_handler handler,
                            void *const user) {
    our_reader = reader;
    return __real_ini_parse_stream(read_and_check, stream, handler, user);
}

static const char *value_of(const config_file *const config, const char *const key) {
    const config_entry *const entry = config_find(config, "run", key);
    return entry == NULL ? "(missing)" : entry->value;
}

static void spellings(void **const state) {
    (void)state;
    static const char text[] =
        "\uFEFF; about\r\n [ Run ] # it\r\nP-Fail = 64 # tight\r\n    n: 5 ; small\r\n\r\n"
        "N\t=\t\"a # b\" # c\r\ntitle = \u201CC# runs\u201D\rlist = \"a\", \"b\"\n[empty]";
    static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE"};
    for (size_t i = 0; i < COUNT_OF(encodings); i++) {
        config_file *config = NULL;
        mmpm_error error;
        expect_accepted(config_load(sample_encoded(text, encodings[i]), &config, &error), &error,
                        encodings[i]);
        assert_string_equal(value_of(config, "p_fail"), "64");
        assert_string_equal(value_of(config, "n"), "5");
        assert_string_equal(value_of(config, "N"), "a # b");
        assert_string_equal(value_of(config, "title"), "C# runs");
        assert_string_equal(value_of(config, "list"), "\"a\", \"b\"");
        assert_int_equal(config_find(config, "run", "N")->line, 6);
        assert_string_equal(config_at(config, 6)->section, "empty");
        assert_null(config_at(config, 7));
        config_free(config);
    }
}

/* inih alone would read the comment's tail as a setting, and cut the value. */
static void long_lines_stay_whole(void **const state) {
    (void)state;
    char text[2048];
    const int length =
        snprintf(text, sizeof text, "[run]\n#%198sx = 1\ny = 1%500s2\n# caf\xE9\n", "", "");
    config_file *config = NULL;
    mmpm_error error;
    expect_accepted(config_parse("long.ini", text, (size_t)length, &config, &error), &error, text);
    assert_null(config_find(config, "run", "x"));
    assert_int_equal(strlen(value_of(config, "y")), 502);
    assert_non_null(strstr(config_text(config), "# caf\uFFFD\n"));
    config_free(config);
}

static void refusals(void **const state) {
    (void)state;
    static const char *const cases[][2] = {
        {"[run]\na_b = 1\nA-B = 2\n", "a.ini, line 3: duplicate key 'a_b', already on line 2"},
        {"[run]\n[x]\n[RUN]\n", "line 3: duplicate section 'run'"},
        {"bits = 8\n", "line 1: 'bits' is outside any section"},
        {"[run]\nbits = # none\n", "line 2: 'bits' has no value"},
        {"[run]\nbits = 4,\n   8\n", "line 3: '8' is not 'key = value'"},
        {"[run]\nbits 8", "line 2: 'bits 8' is not"},
        {"[run\n", "line 1: '[run' is not a '[section]'"},
        {"[run] bits = 8\n", "line 1: '[run] bits = 8' is not"},
        {"[run]\n= 8\n", "line 2: a name must have"},
        {"[run]\ntitle = caf\xE9\n", "line 2: the value of 'title' is not plain UTF-8"},
    };
    config_file *config = NULL;
    mmpm_error error;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        expect_refused(config_parse("a.ini", cases[i][0], strlen(cases[i][0]), &config, &error),
                       &error, cases[i][0], cases[i][1]);
    }
    expect_refused(config_load("/", &config, &error), &error, "/", "directory");
    char many[16000] = "[run]\n";
    for (int i = 0; i < 1024; i++) {
        (void)snprintf(many + strlen(many), 12, "k%d=1\n", i);
    }
    assert_int_equal(config_load(sample_text(many), &config, &error), MMPM_ERROR_LIMIT);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(spellings),
        cmocka_unit_test(long_lines_stay_whole),
        cmocka_unit_test(refusals),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
