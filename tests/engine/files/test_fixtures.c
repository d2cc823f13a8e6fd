/* tests/fixtures/v1 holds files of the first release. They are never made again: every later
 * release, on every CPU, must open them. */
#include "tests/support/kit.h"

#include <limits.h>
#include <stdio.h>

enum { VALUES = 4 };

typedef struct fixture {
    const char *name;
    mmpm_spec (*spec)(void);
    mmpm_sign sign;
    int64_t values[VALUES];
    int64_t table[6];
    int64_t outputs[VALUES];
} fixture;

static const fixture FIXTURES[] = {
    {"folded", kit_folded_spec, MMPM_SIGN_UNSIGNED, {3, 0, 2, 1}, {2, 3, 1, 1}, {1, 2, 1, 3}},
    {"ternary",
     kit_ternary_spec,
     MMPM_SIGN_SIGNED,
     {-3, 2, 0, -1},
     {5, 0, 4, 1, 1, 3},
     {5, 3, 1, 4}},
};

static const char *path_of(const fixture *const set, const char *const suffix) {
    static char path[PATH_MAX];
    (void)snprintf(path, sizeof path, MMPM_SOURCE_DIR "/tests/fixtures/v1/%s.%s", set->name,
                   suffix);
    return path;
}

static void they_open_decrypt_and_bootstrap(void **const state) {
    (void)state;
    for (const fixture *set = FIXTURES; set < FIXTURES + COUNT(FIXTURES); set++) {
        key_set keys = {0};
        mmpm_batch *inputs = NULL;
        assert_ok(mmpm_secret_key_load(path_of(set, "secret"), &keys.secret, &why));
        assert_ok(mmpm_eval_key_load(path_of(set, "eval"), 2, &keys.eval, &why));
        assert_ok(mmpm_batch_load(path_of(set, "ct"), &inputs, &why));
        kit_assert_values(keys, inputs, set->values, VALUES);
        mmpm_batch *const outputs = kit_bootstrap(keys, inputs, set->table, 0);
        kit_assert_values(keys, outputs, set->outputs, VALUES);
        mmpm_batch_free(outputs);
        mmpm_batch_free(inputs);
        kit_free_keys(keys);
    }
}

/* A fixture that is loaded and saved is in today's format. */
static void assert_made_again(const fixture *const set, const mmpm_batch *const batch) {
    key_set keys = {0};
    mmpm_batch *stored = NULL;
    assert_ok(mmpm_secret_key_load(path_of(set, "secret"), &keys.secret, &why));
    assert_ok(mmpm_eval_key_load(path_of(set, "eval"), 1, &keys.eval, &why));
    assert_ok(mmpm_batch_load(path_of(set, "ct"), &stored, &why));
    assert_memory_equal(mmpm_batch_words(stored), mmpm_batch_words(batch),
                        VALUES * (set->spec().n + 1) * sizeof(uint64_t));
    const blob made[] = {disk_read(disk_path("secret")), disk_read(disk_path("eval"))};
    assert_ok(mmpm_secret_key_save(keys.secret, disk_path("secret"), true, &why));
    assert_ok(mmpm_eval_key_save(keys.eval, disk_path("eval"), true, &why));
    assert_true(disk_holds(disk_path("secret"), made[0]));
    assert_true(disk_holds(disk_path("eval"), made[1]));
    free(made[0].bytes);
    free(made[1].bytes);
    mmpm_batch_free(stored);
    kit_free_keys(keys);
}

static void one_seed_gives_the_same_files_on_any_threads_and_machine(void **const state) {
    (void)state;
    const uint8_t seed[MMPM_SEED_BYTES] = {1};
    for (const fixture *set = FIXTURES; set < FIXTURES + COUNT(FIXTURES); set++) {
        for (uint32_t threads = 1; threads <= 8; threads += threads / 2 + 1) {
            const mmpm_keygen_options options = {
                .threads = threads, .allow_insecure = true, .seed = seed};
            key_set keys = {0};
            assert_ok(kit_try_keys(set->spec(), &options, &keys));
            mmpm_batch *const batch =
                kit_encrypt(keys, set->values, VALUES,
                            &(mmpm_encrypt_options){.sign = set->sign, .seed = seed});
            assert_ok(mmpm_secret_key_save(keys.secret, disk_path("secret"), true, &why));
            assert_ok(mmpm_eval_key_save(keys.eval, disk_path("eval"), true, &why));
            assert_made_again(set, batch);
            mmpm_batch_free(batch);
            kit_free_keys(keys);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(they_open_decrypt_and_bootstrap),
        cmocka_unit_test(one_seed_gives_the_same_files_on_any_threads_and_machine),
    };
    return cmocka_run_group_tests(tests, NULL, NULL) != 0;
}
