/* tests/fixtures/v1 and v2 hold files of each format. They are never made again: every later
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
    for (const fixture *set = FIXTURES; set < FIXTURES + COUNT_OF(FIXTURES); set++) {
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
    for (const fixture *set = FIXTURES; set < FIXTURES + COUNT_OF(FIXTURES); set++) {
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

#define V2(name) MMPM_SOURCE_DIR "/tests/fixtures/v2/" name

static void those_of_version_2_keep_their_shapes_and_work(void **const state) {
    (void)state;
    enum { COUNT_2 = 35 };
    key_set keys = {0};
    mmpm_public_key *public_key = NULL;
    mmpm_evaluator *evaluator = NULL;
    assert_ok(mmpm_secret_key_load(V2("small.secret"), &keys.secret, &why));
    assert_ok(mmpm_eval_key_load(V2("small.eval"), 1, &keys.eval, &why));
    assert_ok(mmpm_public_key_load(V2("small.public"), &public_key, &why));
    assert_ok(mmpm_evaluator_create(keys.eval, NULL, &evaluator, &why));
    const int64_t table[] = {5, 0, 4, 1, 1, 3};
    int64_t values[COUNT_2];
    int64_t outputs[COUNT_2];
    for (size_t i = 0; i < COUNT_2; i++) {
        values[i] = (int64_t)(i % 6) - 3;
        outputs[i] = table[i % 6];
    }
    const mmpm_encrypt_options options = {
        .size = sizeof options, .sign = MMPM_SIGN_SIGNED, .shape = &(mmpm_shape){2, {5, 7}}};
    const mmpm_batch *const seeded = KEPT(mmpm_batch_load, V2("seeded.ct"));
    const mmpm_batch *const inputs[] = {
        seeded, KEPT(mmpm_batch_load, V2("packed.ct")), KEPT(mmpm_pack, evaluator, seeded, 1),
        KEPT(mmpm_encrypt_public, public_key, values, COUNT_2, &options)};
    for (size_t i = 0; i < COUNT_OF(inputs); i++) {
        assert_int_equal(rig_describe(inputs[i]).shape.lengths[1], 7);
        kit_assert_values(keys, inputs[i], values, COUNT_2);
        kit_assert_values(keys, kit_keep(kit_bootstrap(keys, inputs[i], table, 0)), outputs,
                          COUNT_2);
    }
    kit_assert_values(keys,
                      KEPT(mmpm_sum, KEPT(mmpm_batch_load, V2("full.ct")), &(int32_t){0}, NULL),
                      (int64_t[]){0, 2}, 2);
    mmpm_evaluator_free(evaluator);
    mmpm_public_key_free(public_key);
    kit_free_keys(keys);
}

/* Loads a fixture from memory, asks for its length, and must then write the same bytes. */
#define ASSERT_ROUND_TRIP(type, name, ...)                                                         \
    do {                                                                                           \
        const blob file = disk_read(V2(name));                                                     \
        uint8_t *const again = malloc(file.length);                                                \
        type *object = NULL;                                                                       \
        size_t length = 0;                                                                         \
        assert_ok(type##_from_bytes(file.bytes, file.length, __VA_ARGS__));                        \
        assert_ok(type##_to_bytes(object, 0, NULL, &length, &why));                                \
        assert_int_equal(length, file.length);                                                     \
        assert_refused(type##_to_bytes(object, length - 1, again, &length, &why),                  \
                       MMPM_ERROR_ARGUMENT, "room");                                               \
        assert_ok(type##_to_bytes(object, length, again, &length, &why));                          \
        assert_memory_equal(again, file.bytes, length);                                            \
        type##_free(object);                                                                       \
        free(again);                                                                               \
        free(file.bytes);                                                                          \
    } while (0)

static void memory_holds_the_same_bytes_as_a_file(void **const state) {
    (void)state;
    ASSERT_ROUND_TRIP(mmpm_secret_key, "small.secret", &object, &why);
    ASSERT_ROUND_TRIP(mmpm_eval_key, "small.eval", 2, &object, &why);
    ASSERT_ROUND_TRIP(mmpm_public_key, "small.public", &object, &why);
    ASSERT_ROUND_TRIP(mmpm_batch, "packed.ct", &object, &why);
}

/* A second one would be a second sample under the same secret. */
static void a_secret_key_gives_its_public_key_again(void **const state) {
    (void)state;
    mmpm_secret_key *secret = NULL;
    mmpm_public_key *key = NULL;
    assert_ok(mmpm_secret_key_load(V2("small.secret"), &secret, &why));
    assert_ok(mmpm_public_key_create(secret, &key, &why));
    assert_ok(mmpm_public_key_save(key, disk_path("public"), true, &why));
    const blob committed = disk_read(V2("small.public"));
    assert_true(disk_holds(disk_path("public"), committed));
    free(committed.bytes);
    mmpm_public_key_free(key);
    mmpm_secret_key_free(secret);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(they_open_decrypt_and_bootstrap),
        KIT_TEST(those_of_version_2_keep_their_shapes_and_work),
        cmocka_unit_test(memory_holds_the_same_bytes_as_a_file),
        cmocka_unit_test(a_secret_key_gives_its_public_key_again),
        cmocka_unit_test(one_seed_gives_the_same_files_on_any_threads_and_machine),
    };
    return cmocka_run_group_tests(tests, NULL, NULL) != 0;
}
