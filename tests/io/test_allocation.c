/* Fails each allocation of the readers in turn. LeakSanitizer then shows that nothing is lost. */
#include "base/error.h"
#include "io/array.h"
#include "io/config.h"
#include "io/tables.h"
#include "io/values.h"
#include "tests/io/samples.h"

#include <stdlib.h>

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__wrap_malloc(size_t size);
void *__wrap_calloc(size_t count, size_t size);

static long countdown = -1; /* the allocation that takes it below zero fails */

void *__wrap_malloc(const size_t size) { return countdown-- == 0 ? NULL : __real_malloc(size); }

void *__wrap_calloc(const size_t count, const size_t size) {
    return countdown-- == 0 ? NULL : __real_calloc(count, size);
}

static void fail_each(mmpm_status (*const job)(const char *, mmpm_error *),
                      const char *const path) {
    for (long spared = 0;; spared++) {
        mmpm_error error;
        countdown = spared;
        const mmpm_status status = job(path, &error);
        const bool injected = countdown < 0;
        countdown = -1;
        assert_int_equal(status, injected ? MMPM_ERROR_MEMORY : MMPM_OK);
        if (!injected) {
            assert_true(spared > 1);
            return;
        }
    }
}

static mmpm_status read_values(const char *const path, mmpm_error *const error) {
    values_reader *reader = NULL;
    TRY(values_load(path, &(values_request){"2", NULL, {0, 9}, 10, false}, &reader, error));
    values_free(reader);
    return MMPM_OK;
}

static mmpm_status read_table(const char *const path, mmpm_error *const error) {
    table_entries entries;
    TRY(table_from_file(path, &(table_shape){.modulus = 2}, &entries, error));
    free(entries.values);
    return MMPM_OK;
}

static mmpm_status read_array(const char *const path, mmpm_error *const error) {
    array_file file;
    const mmpm_status status = array_read(path, &file, error);
    array_free(&file);
    return status;
}

static mmpm_status read_config(const char *const path, mmpm_error *const error) {
    config_file *config = NULL;
    TRY(config_load(path, &config, error));
    config_free(config);
    return MMPM_OK;
}

static void every_allocation_may_fail(void **const state) {
    (void)state;
    const char *path = sample_encoded("# a comment\nx,\"y\nz\"\n0,1\n1,0\n", "UTF-16LE");
    fail_each(read_values, path);
    fail_each(read_table, path);
    fail_each(read_array, path);
    fail_each(read_table, sample_text("   0\n0  1\n1  0\n"));
    path = sample_text("s = [[0, 1], [1, 0]]");
    fail_each(read_values, path);
    fail_each(read_array, path);
    path = sample_array("|u1", "True", "(2, 2)", "\0\1\1\0", 4);
    fail_each(read_values, path);
    fail_each(read_table, path);
    fail_each(
        read_config,
        sample_text("[a]\nkey = a value that is long enough to need more room than there is\n"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
