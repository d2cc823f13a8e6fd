/* A key file that loads can be used, whatever parameters it states. */
#include "tests/fuzz/sealed.h"

/* The most memory, and words moved, that a bootstrap here may take. */
enum { MOST_BYTES = 1 << 24, MOST_WORDS = 1 << 16, MOST_MODULUS = 256 };

static void use_secret(const mmpm_secret_key *const secret) {
    const mmpm_encrypt_options encrypt = {.size = sizeof encrypt, .threads = 1, .seeded = true};
    const mmpm_decrypt_options decrypt = {.size = sizeof decrypt, .threads = 1};
    const int64_t values[] = {0, 1};
    int64_t found[2];
    mmpm_batch *batch = NULL;
    if (mmpm_encrypt(secret, values, 2, &encrypt, &batch, NULL) != MMPM_OK) {
        return;
    }
    const mmpm_status status = mmpm_decrypt(secret, batch, &decrypt, found, NULL);
    mmpm_spec spec = MMPM_INIT(mmpm_spec);
    mmpm_params_spec(mmpm_secret_key_params(secret), &spec);
    EXPECT(spec.p_fail < 40 || (status == MMPM_OK && found[0] == 0 && found[1] == 1));
    mmpm_batch_free(batch);
}

static void use_public(const mmpm_public_key *const key) {
    mmpm_batch *batch = NULL;
    if (mmpm_encrypt_public(key, (int64_t[]){0, 1}, 2, NULL, &batch, NULL) == MMPM_OK) {
        EXPECT(mmpm_batch_save(batch, "/dev/null", NULL) == MMPM_OK);
    }
    mmpm_batch_free(batch);
}

static bool is_small(const mmpm_params *const params, const mmpm_spec *const spec) {
    mmpm_prediction prediction = MMPM_INIT(mmpm_prediction);
    mmpm_params_predict(params, &prediction);
    const uint64_t rows = (uint64_t)spec->route.rows + spec->sign_route.rows;
    return prediction.evaluator_bytes <= MOST_BYTES && spec->modulus <= MOST_MODULUS &&
           rows * (spec->n + spec->short_n) * spec->N <= MOST_WORDS;
}

static void bootstrap_one(const mmpm_eval_key *const eval, const mmpm_batch *const batch,
                          const uint64_t modulus) {
    static const int64_t values[MOST_MODULUS] = {1};
    const mmpm_evaluator_options expand = {.size = sizeof expand, .threads = 1};
    const mmpm_run_options run = {.size = sizeof run, .threads = 1};
    mmpm_table *table = NULL;
    mmpm_evaluator *evaluator = NULL;
    mmpm_batch *output = NULL;
    mmpm_error error;
    EXPECT(mmpm_table_create(values, modulus, 2, MMPM_SIGN_AUTO, &table, NULL) == MMPM_OK);
    const mmpm_table *const tables[] = {table};
    if (mmpm_evaluator_create(eval, &expand, &evaluator, &error) == MMPM_OK &&
        mmpm_bootstrap(evaluator, batch, tables, 1, &run, &output, NULL) == MMPM_OK) {
        EXPECT(mmpm_batch_save(output, "/dev/null", NULL) == MMPM_OK);
        mmpm_batch *packed = NULL;
        mmpm_batch *full = NULL;
        if (mmpm_pack(evaluator, output, 1, &packed, NULL) == MMPM_OK) {
            (void)mmpm_unpack(evaluator, packed, 1, &full, NULL);
        }
        mmpm_batch_free(packed);
        mmpm_batch_free(full);
    }
    mmpm_batch_free(output);
    mmpm_evaluator_free(evaluator);
    mmpm_table_free(table);
}

static void use_eval(const mmpm_eval_key *const eval) {
    mmpm_spec spec = MMPM_INIT(mmpm_spec);
    mmpm_params_spec(mmpm_eval_key_params(eval), &spec);
    uint64_t *const words = malloc((spec.n + 1) * sizeof *words);
    EXPECT(words != NULL);
    for (size_t i = 0; i <= spec.n; i++) {
        words[i] = (i + 1) * 0x9E3779B97F4A7C15;
    }
    const mmpm_import_options options = {.size = sizeof options, .log2_sigma = -60};
    mmpm_batch *batch = NULL;
    if (mmpm_batch_import(eval, words, 1, &options, &batch, NULL) == MMPM_OK &&
        is_small(mmpm_eval_key_params(eval), &spec)) {
        bootstrap_one(eval, batch, spec.modulus);
    }
    mmpm_batch_free(batch);
    free(words);
}

static void try_file(const uint8_t *const bytes, const size_t length) {
    const char *const path = fuzz_file(bytes, length);
    mmpm_file_info info = MMPM_INIT(mmpm_file_info);
    mmpm_params *params = NULL;
    mmpm_secret_key *secret = NULL;
    mmpm_eval_key *eval = NULL;
    mmpm_error error;
    const mmpm_status status = mmpm_file_inspect(path, &info, &params, &error);
    if (status != MMPM_OK) {
        expect_refusal(status, &error);
        return;
    }
    mmpm_prediction prediction = MMPM_INIT(mmpm_prediction);
    mmpm_params_predict(params, &prediction);
    if (mmpm_secret_key_load(path, &secret, &error) == MMPM_OK) {
        use_secret(secret);
    }
    if (mmpm_eval_key_load(path, 1, &eval, &error) == MMPM_OK) {
        EXPECT(info.version == 1 || prediction.eval_key_bytes == length);
        use_eval(eval);
    }
    mmpm_public_key *public_key = NULL;
    if (mmpm_public_key_from_bytes(bytes, length, &public_key, &error) == MMPM_OK) {
        use_public(public_key);
    }
    mmpm_public_key_free(public_key);
    mmpm_secret_key_free(secret);
    mmpm_eval_key_free(eval);
    mmpm_params_free(params);
}

int LLVMFuzzerTestOneInput(const uint8_t *const data, const size_t size) {
    return try_raw_and_sealed(data, size, try_file);
}
