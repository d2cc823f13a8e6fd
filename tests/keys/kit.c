#include "tests/keys/kit.h"

#include <math.h>

mmpm_error why;

void kit_check(const mmpm_status found, const mmpm_status expected, const char *const words,
               const char *const file, const int line) {
    if (found != expected ||
        (found != MMPM_OK && (why.status != found || strstr(why.message, words) == NULL))) {
        print_error("expected %s \"%s\", found %s \"%s\"\n", mmpm_status_name(expected), words,
                    mmpm_status_name(found), found == MMPM_OK ? "" : why.message);
        _fail(file, line);
    }
}

void kit_check_near(const double found, const double expected, const double tolerance,
                    const char *const file, const int line) {
    if (!(fabs(found - expected) <= tolerance)) {
        print_error("%.17g is not within %g of %.17g\n", found, tolerance, expected);
        _fail(file, line);
    }
}

mmpm_status kit_try_keys(const mmpm_spec spec, const mmpm_keygen_options *const options,
                         key_set *const keys) {
    mmpm_params *params = NULL;
    assert_ok(mmpm_params_create(&spec, &params, &why));
    mmpm_keygen_options sized = *options;
    sized.size = sizeof sized;
    const mmpm_status status = mmpm_keygen(params, &sized, &keys->secret, &keys->eval, &why);
    mmpm_params_free(params);
    return status;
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
    mmpm_encrypt_options sized = options == NULL ? (mmpm_encrypt_options){.threads = 1} : *options;
    sized.size = sizeof sized;
    mmpm_batch *batch = NULL;
    assert_ok(mmpm_encrypt(keys.secret, values, count, &sized, &batch, &why));
    return batch;
}

mmpm_batch_info kit_describe(const mmpm_batch *const batch) {
    mmpm_batch_info info = MMPM_INIT(mmpm_batch_info);
    mmpm_batch_describe(batch, &info);
    return info;
}

void kit_assert_values(const key_set keys, const mmpm_batch *const batch,
                       const int64_t *const values, const size_t count) {
    assert_int_equal(kit_describe(batch).count, count);
    int64_t *const found = test_calloc(count + 1, sizeof *found);
    assert_ok(mmpm_decrypt(keys.secret, batch, NULL, found, &why));
    for (size_t i = 0; i < count; i++) {
        assert_int_equal(found[i], values[i]);
    }
    test_free(found);
}

mmpm_batch *kit_bootstrap(const key_set keys, const mmpm_batch *const inputs,
                          const int64_t *const values, const uint64_t out_modulus) {
    mmpm_table *table = NULL;
    mmpm_evaluator *evaluator = NULL;
    mmpm_batch *outputs = NULL;
    assert_ok(mmpm_table_create(values, kit_describe(inputs).modulus, out_modulus, MMPM_SIGN_AUTO,
                                &table, &why));
    assert_ok(mmpm_evaluator_create(keys.eval, NULL, &evaluator, &why));
    const mmpm_table *const tables[] = {table};
    assert_ok(mmpm_bootstrap(evaluator, inputs, tables, 1, NULL, &outputs, &why));
    mmpm_evaluator_free(evaluator);
    mmpm_table_free(table);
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
