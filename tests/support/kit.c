#include "tests/support/kit.h"

#include <math.h>

mmpm_error why;

void kit_check_near(const double found, const double expected, const double tolerance,
                    const char *const file, const int line) {
    if (!(fabs(found - expected) <= tolerance)) {
        print_error("%.17g is not within %g of %.17g\n", found, tolerance, expected);
        _fail(file, line);
    }
}

mmpm_status kit_try_keys(const mmpm_spec spec, const mmpm_keygen_options *const options,
                         key_set *const keys) {
    return rig_keygen(spec, *options, &keys->secret, &keys->eval, &why);
}

key_set kit_keys(const mmpm_spec spec, const uint8_t seed) {
    const uint8_t bytes[MMPM_SEED_BYTES] = {seed};
    const mmpm_keygen_options options = {.threads = 1, .allow_insecure = true, .seed = bytes};
    key_set keys = {0};
    assert_ok(kit_try_keys(spec, &options, &keys));
    return keys;
}

void kit_free_keys(const key_set keys) {
    mmpm_secret_key_free(keys.secret);
    mmpm_eval_key_free(keys.eval);
}

mmpm_batch *kit_encrypt(const key_set keys, const int64_t *const values, const size_t count,
                        const mmpm_encrypt_options *const options) {
    return rig_encrypt_with(keys.secret, values, count,
                            options == NULL ? (mmpm_encrypt_options){.threads = 1} : *options);
}

void kit_assert_values(const key_set keys, const mmpm_batch *const batch,
                       const int64_t *const values, const size_t count) {
    assert_int_equal(rig_describe(batch).count, count);
    int64_t *const found = test_calloc(count + 1, sizeof *found);
    assert_ok(mmpm_decrypt(keys.secret, batch, NULL, found, &why));
    for (size_t i = 0; i < count; i++) {
        assert_int_equal(found[i], values[i]);
    }
    test_free(found);
}

mmpm_batch *kit_bootstrap(const key_set keys, const mmpm_batch *const inputs,
                          const int64_t *const values, const uint64_t out_modulus) {
    rig server = {0};
    assert_ok(mmpm_evaluator_create(keys.eval, NULL, &server.evaluator, &why));
    mmpm_batch *const outputs = rig_bootstrap(&server, inputs, values, out_modulus, NULL);
    rig_close(&server);
    return outputs;
}

mmpm_spec kit_folded_spec(void) {
    return (mmpm_spec){.size = sizeof(mmpm_spec),
                       .modulus = 4,
                       .out_modulus = 4,
                       .n = 7,
                       .short_n = 6,
                       .N = 64,
                       .ciphertext_bits = 64,
                       .ring_bits = 40,
                       .switch_bits = 32,
                       .step_bits = 3,
                       .mask_gadget = {10, 2},
                       .body_gadget = {14, 1},
                       .fold_gadget = {10, 2},
                       .switch_gadget = {8, 2},
                       .short_gadget = {6, 3},
                       .route = {2, 1, 16, true},
                       .log2_lwe_sigma = -29,
                       .log2_short_sigma = -28,
                       .log2_ring_sigma = -38,
                       .norm = 1,
                       .p_fail = 64};
}

mmpm_spec kit_ternary_spec(void) {
    return (mmpm_spec){.size = sizeof(mmpm_spec),
                       .modulus = 6,
                       .out_modulus = 6,
                       .domain = MMPM_DOMAIN_FULL,
                       .secret = MMPM_SECRET_TERNARY,
                       .n = 5,
                       .N = 32,
                       .ciphertext_bits = 20,
                       .ring_bits = 54,
                       .switch_bits = 61,
                       .mask_gadget = {20, 1},
                       .body_gadget = {20, 1},
                       .switch_gadget = {9, 2},
                       .route = {.rows = 6},
                       .sign_route = {.rows = 6},
                       .log2_lwe_sigma = -30.5,
                       .log2_ring_sigma = -50.25,
                       .norm = 1,
                       .p_fail = 64};
}

mmpm_batch *kit_made;
static mmpm_batch *kept[4096];
static size_t kept_count;

mmpm_batch *kit_keep(mmpm_batch *const batch) {
    assert_true(kept_count < COUNT_OF(kept));
    kept[kept_count++] = batch;
    return batch;
}

int kit_free_kept(void **const state) {
    (void)state;
    while (kept_count > 0) {
        mmpm_batch_free(kept[--kept_count]);
    }
    return 0;
}
