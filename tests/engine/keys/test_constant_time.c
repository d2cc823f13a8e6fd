/* Runs under valgrind's memcheck with every secret marked undefined, so that a branch or an address
 * that depends on one is an error. Only the library's own calls of declassify lift the mark. */
#include "engine/keys/keys.h"
#include "tests/support/kit.h"

#include <valgrind/memcheck.h>

enum { VALUES = 5, MOST_DIMENSION = 8 };

void __wrap_declassify(const void *bytes, size_t count);
void __wrap_declassify(const void *const bytes, const size_t count) {
    (void)VALGRIND_MAKE_MEM_DEFINED(bytes, count);
}

void __real_randombytes_buf(void *bytes, size_t count);
void __wrap_randombytes_buf(void *bytes, size_t count);
void __wrap_randombytes_buf(void *const bytes, const size_t count) {
    __real_randombytes_buf(bytes, count);
    (void)VALGRIND_MAKE_MEM_UNDEFINED(bytes, count);
}

/* Guards against a test that passes because the mark was lost on the way. */
static void assert_marked(const void *const byte) {
    uint8_t undefined = 0;
    assert_int_equal(VALGRIND_GET_VBITS(byte, &undefined, 1), 1);
    assert_int_not_equal(undefined, 0);
}

static void use_keys(const key_set keys, const mmpm_form form) {
    const int64_t expected[VALUES] = {-2, 1, 0, -1, 1};
    int64_t values[VALUES];
    double errors[VALUES];
    memcpy(values, expected, sizeof values);
    (void)VALGRIND_MAKE_MEM_UNDEFINED(values, sizeof values);
    const mmpm_encrypt_options encrypting = {.size = sizeof encrypting,
                                             .sign = MMPM_SIGN_SIGNED,
                                             .threads = 1,
                                             .seeded = form == MMPM_FORM_SEEDED};
    mmpm_public_key *public_key = NULL;
    mmpm_batch *batch = NULL;
    assert_ok(mmpm_public_key_create(keys.secret, &public_key, &why));
    assert_ok(form == MMPM_FORM_PACKED
                  ? mmpm_encrypt_public(public_key, values, VALUES, &encrypting, &batch, &why)
                  : mmpm_encrypt(keys.secret, values, VALUES, &encrypting, &batch, &why));
    mmpm_public_key_free(public_key);
    const mmpm_decrypt_options options = {.size = sizeof options, .threads = 1, .errors = errors};
    memset(values, 0, sizeof values);
    assert_ok(mmpm_decrypt(keys.secret, batch, &options, values, &why));
    assert_marked(values);
    (void)VALGRIND_MAKE_MEM_DEFINED(values, sizeof values);
    assert_memory_equal(values, expected, sizeof values);
    mmpm_batch_free(batch);
}

static void check(const mmpm_spec spec, const bool imported) {
    int64_t secret[MOST_DIMENSION] = {1, 0, 0, 1, spec.secret == MMPM_SECRET_TERNARY ? -1 : 0};
    (void)VALGRIND_MAKE_MEM_UNDEFINED(secret, sizeof secret);
    const mmpm_keygen_options options = {.threads = 1,
                                         .allow_insecure = true,
                                         .secret = imported ? secret : NULL,
                                         .secret_length = imported ? spec.n : 0};
    key_set keys = {0};
    assert_ok(kit_try_keys(spec, &options, &keys));
    assert_marked(keys.secret->s);
    assert_marked(keys.secret->z);
    assert_marked(keys.eval->bodies);
    if (spec.short_n > 0) {
        assert_marked(keys.secret->u);
        assert_marked(eval_key_switch_body(keys.eval, SHORT_SWITCH, 0));
    }
    for (mmpm_form form = MMPM_FORM_FULL; form <= MMPM_FORM_PACKED; form++) {
        use_keys(keys, form);
    }
    assert_ok(mmpm_secret_key_export(keys.secret, spec.n, secret, &why));
    kit_free_keys(keys);
}

static void no_branch_or_address_depends_on_a_secret(void **const state) {
    (void)state;
    assert_true(RUNNING_ON_VALGRIND);
    mmpm_spec real_ring = kit_folded_spec();
    real_ring.step_bits = 1;
    real_ring.N = 2048;
    real_ring.p_fail = 0;
    const mmpm_spec specs[] = {toy_packing(kit_folded_spec()), kit_ternary_spec(),
                               toy_shortened(kit_ternary_spec(), 4), real_ring,
                               toy_blocks(kit_ternary_spec(), 5, 2)};
    for (size_t i = 0; i < COUNT_OF(specs); i++) {
        check(specs[i], false);
        check(specs[i], true);
    }
    assert_int_equal(VALGRIND_COUNT_ERRORS, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(no_branch_or_address_depends_on_a_secret)};
    return cmocka_run_group_tests(tests, NULL, NULL) != 0;
}
