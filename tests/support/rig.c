#include "tests/support/rig.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const uint8_t SEED[MMPM_SEED_BYTES] = {7};

void rig_expect(const mmpm_status got, const mmpm_status wanted, const char *const words,
                const mmpm_error *const error, const char *const file, const int line) {
    if (got != wanted ||
        (got != MMPM_OK && (error->status != got || strstr(error->message, words) == NULL))) {
        print_error("%s, not %s with '%s': %s\n", mmpm_status_name(got), mmpm_status_name(wanted),
                    words, got == MMPM_OK ? "" : error->message);
        _fail(file, line);
        abort();
    }
}

uint64_t rig_random(uint64_t *const state) {
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    const uint64_t mixed = (*state ^ *state >> 32) * UINT64_C(0x9E3779B97F4A7C15);
    return mixed ^ mixed >> 32;
}

mmpm_spec rig_plan(mmpm_plan_options options) {
    mmpm_params *params = NULL;
    mmpm_spec spec = MMPM_INIT(mmpm_spec);
    options.size = sizeof options;
    SUCCEEDS(mmpm_params_plan(&options, &params, &error));
    mmpm_params_spec(params, &spec);
    mmpm_params_free(params);
    return spec;
}

mmpm_status rig_keygen(const mmpm_spec spec, mmpm_keygen_options options,
                       mmpm_secret_key **const secret, mmpm_eval_key **const eval,
                       mmpm_error *const failure) {
    mmpm_params *params = NULL;
    options.size = sizeof options;
    SUCCEEDS(mmpm_params_create(&spec, &params, &error));
    const mmpm_status status = mmpm_keygen(params, &options, secret, eval, failure);
    mmpm_params_free(params);
    return status;
}

rig rig_open(const mmpm_spec spec, const mmpm_kernel kernel) {
    rig keys = {.spec = MMPM_INIT(mmpm_spec), .prediction = MMPM_INIT(mmpm_prediction)};
    const mmpm_keygen_options making = {.allow_insecure = true, .seed = SEED};
    const mmpm_evaluator_options expanding = {.size = sizeof expanding, .kernel = kernel};
    SUCCEEDS(rig_keygen(spec, making, &keys.secret, &keys.eval, &error));
    mmpm_params_spec(mmpm_eval_key_params(keys.eval), &keys.spec);
    mmpm_params_predict(mmpm_eval_key_params(keys.eval), &keys.prediction);
    SUCCEEDS(mmpm_evaluator_create(keys.eval, &expanding, &keys.evaluator, &error));
    return keys;
}

void rig_close(rig *const keys) {
    mmpm_evaluator_free(keys->evaluator);
    mmpm_eval_key_free(keys->eval);
    mmpm_secret_key_free(keys->secret);
}

int64_t *rig_values(const size_t count, const uint64_t modulus, uint64_t seed) {
    int64_t *const values = calloc(count + 1, sizeof *values);
    assert_non_null(values);
    for (size_t i = 0; i < count; i++) {
        values[i] = (int64_t)(rig_random(&seed) % modulus);
    }
    return values;
}

mmpm_batch_info rig_describe(const mmpm_batch *const batch) {
    mmpm_batch_info info = MMPM_INIT(mmpm_batch_info);
    mmpm_batch_describe(batch, &info);
    return info;
}

mmpm_batch *rig_encrypt_with(const mmpm_secret_key *const secret, const int64_t *const values,
                             const size_t count, mmpm_encrypt_options options) {
    mmpm_batch *batch = NULL;
    options.size = sizeof options;
    SUCCEEDS(mmpm_encrypt(secret, values, count, &options, &batch, &error));
    return batch;
}

mmpm_batch *rig_encrypt(const rig *const keys, const int64_t *const values, const size_t count,
                        const uint64_t modulus) {
    return rig_encrypt_with(keys->secret, values, count,
                            (mmpm_encrypt_options){.modulus = modulus, .seed = SEED});
}

mmpm_batch *rig_bootstrap(const rig *const keys, const mmpm_batch *const inputs,
                          const int64_t *const table, const uint64_t out_modulus,
                          const mmpm_run_options *const options) {
    mmpm_table *made = NULL;
    mmpm_batch *outputs = NULL;
    SUCCEEDS(mmpm_table_create(table, rig_describe(inputs).modulus, out_modulus, MMPM_SIGN_AUTO,
                               &made, &error));
    const mmpm_table *const tables[] = {made};
    SUCCEEDS(mmpm_bootstrap(keys->evaluator, inputs, tables, 1, options, &outputs, &error));
    mmpm_table_free(made);
    return outputs;
}

size_t rig_wrong(const rig *const keys, const mmpm_batch *const outputs,
                 const int64_t *const inputs, const int64_t *const table) {
    const size_t words = (size_t)keys->spec.n + 1;
    size_t wrong = 0;
    /* One at a time, since a value outside the bounds fails the whole call. */
    for (size_t i = 0; i < rig_describe(outputs).count; i++) {
        const mmpm_decrypt_options options = {.size = sizeof options, .threads = 1};
        mmpm_batch *one = NULL;
        int64_t value = 0;
        SUCCEEDS(mmpm_batch_like(outputs, mmpm_batch_words(outputs) + i * words, 1, &one, &error));
        wrong += mmpm_decrypt(keys->secret, one, &options, &value, NULL) != MMPM_OK ||
                 value != table[inputs[i]];
        mmpm_batch_free(one);
    }
    return wrong;
}

mmpm_batch *rig_push(const rig *const keys, const mmpm_batch *const batch, const double cells) {
    const mmpm_batch_info info = rig_describe(batch);
    const size_t length = (size_t)keys->spec.n + 1;
    const double cell = ldexp(1 / (double)info.modulus, 63 + (int)keys->spec.domain);
    const uint64_t push = (uint64_t)(cells * cell);
    uint64_t *const words = calloc(info.count * length + 1, sizeof *words);
    assert_non_null(words);
    for (size_t i = 0; i < info.count * length; i++) {
        const uint64_t signed_push = i / length % 2 == 0 ? push : -push;
        words[i] = mmpm_batch_words(batch)[i] + (i % length == length - 1 ? signed_push : 0);
    }
    mmpm_batch *pushed = NULL;
    SUCCEEDS(mmpm_batch_like(batch, words, info.count, &pushed, &error));
    free(words);
    return pushed;
}

void rig_check(const rig *const keys, const int64_t *const inputs, const size_t count,
               const double push) {
    int64_t *const table = rig_values(keys->spec.modulus, keys->spec.out_modulus, count);
    mmpm_batch *const fresh = rig_encrypt(keys, inputs, count, 0);
    mmpm_batch *const pushed = rig_push(keys, fresh, push);
    mmpm_batch *const outputs = rig_bootstrap(keys, pushed, table, keys->spec.out_modulus, NULL);
    assert_int_equal(rig_describe(outputs).count, count);
    assert_int_equal(rig_wrong(keys, outputs, inputs, table), 0);
    mmpm_batch_free(outputs);
    mmpm_batch_free(pushed);
    mmpm_batch_free(fresh);
    free(table);
}

void rig_check_all(const rig *const keys, const double push) {
    const size_t copies = push > 0 ? 2 : 1;
    const size_t count = copies * keys->spec.modulus;
    int64_t *const inputs = rig_values(count, 1, 0);
    for (size_t i = 0; i < count; i++) {
        inputs[i] = (int64_t)(i / copies);
    }
    rig_check(keys, inputs, count, push);
    free(inputs);
}
