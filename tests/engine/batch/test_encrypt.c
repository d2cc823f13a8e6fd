/* Encryption, decryption and raw ciphertexts. */
#include "engine/batch/batch.h"
#include "engine/keys/keys.h"
#include "engine/keys/lwe.h"
#include "tests/support/kit.h"

#include <math.h>

enum { WIDTH = 17, MANY = 6000 };

static const uint8_t SEED[MMPM_SEED_BYTES] = {9};
static const int64_t ZEROS[MANY];

static void check_round_trip(const key_set keys, const uint64_t modulus, const mmpm_sign sign) {
    int64_t values[100];
    const int64_t lowest = sign == MMPM_SIGN_SIGNED ? -(int64_t)(modulus / 2) : 0;
    for (size_t i = 0; i < modulus; i++) {
        values[i] = lowest + (int64_t)i;
    }
    mmpm_batch *const batch = kit_encrypt(
        keys, values, modulus, &(mmpm_encrypt_options){.modulus = modulus, .sign = sign});
    kit_assert_values(keys, batch, values, modulus);
    const mmpm_batch_info info = rig_describe(batch);
    assert_int_equal(info.bounds.min, lowest);
    assert_int_equal(info.bounds.max, values[modulus - 1]);
    assert_int_equal(info.is_signed, sign == MMPM_SIGN_SIGNED);
    mmpm_batch_free(batch);
}

static void every_value_comes_back(void **const state) {
    (void)state;
    const uint64_t moduli[] = {2, 3, 7, 32, 100};
    for (int kind = 0; kind < 4; kind++) {
        mmpm_spec spec = toy_spec(128, (mmpm_domain)(kind % 2));
        spec.secret = (mmpm_secret_kind)(kind / 2);
        spec.ciphertext_bits = kind < 2 ? 64 : 21;
        const key_set keys = kit_keys(spec, 1);
        for (size_t i = 0; i < COUNT_OF(moduli); i++) {
            check_round_trip(keys, moduli[i], MMPM_SIGN_UNSIGNED);
            check_round_trip(keys, moduli[i], MMPM_SIGN_SIGNED);
        }
        kit_free_keys(keys);
    }
}

/* 2/14 lies 0.57 of a unit past a whole one, so plain rounding would leave a mean. */
static void fresh_noise_is_as_stated_and_has_no_bias(void **const state) {
    (void)state;
    mmpm_spec spec = toy_spec(7, MMPM_DOMAIN_PADDED);
    spec.ciphertext_bits = 14;
    const key_set keys = kit_keys(spec, 1);
    static int64_t values[MANY];
    static double errors[MANY];
    for (size_t i = 0; i < MANY; i++) {
        values[i] = 2;
    }
    mmpm_batch *const batch =
        kit_encrypt(keys, values, MANY, &(mmpm_encrypt_options){.seed = SEED});
    const mmpm_decrypt_options options = {.size = sizeof options, .errors = errors};
    assert_ok(mmpm_decrypt(keys.secret, batch, &options, values, &why));
    double mean = 0;
    double variance = 0;
    for (size_t i = 0; i < MANY; i++) {
        const double x = errors[i] / exp2(rig_describe(batch).log2_sigma);
        mean += x / MANY;
        variance += x * x / MANY;
    }
    assert_near(mean, 0, 4 / sqrt(MANY));
    assert_near(variance, 1, 5 * sqrt(2.0 / MANY));
    assert_near(rig_describe(batch).log2_sigma, 1.75 - 14, 0.03);
    uint64_t set = 0;
    for (size_t i = 0; i < (size_t)MANY * WIDTH; i++) {
        set |= mmpm_batch_words(batch)[i];
    }
    assert_int_equal(set, UINT64_MAX << (64 - 14));
    mmpm_batch_free(batch);
    kit_free_keys(keys);
}

static void no_mask_or_noise_repeats(void **const state) {
    (void)state;
    enum { EACH = 130, BATCHES = 5 };
    mmpm_spec spec = toy_spec(2, MMPM_DOMAIN_PADDED);
    spec.log2_lwe_sigma = -24;
    spec.switch_gadget = (mmpm_gadget){3, 6};
    const key_set keys[] = {kit_keys(spec, 1), kit_keys(spec, 2)};
    const mmpm_encrypt_options options[BATCHES] = {{.threads = 3},
                                                   {.threads = 3},
                                                   {.seed = SEED},
                                                   {.seed = SEED, .first = EACH},
                                                   {.seed = SEED}};
    uint64_t masks[BATCHES * EACH];
    uint64_t noises[BATCHES * EACH];
    for (size_t b = 0; b < BATCHES; b++) {
        const key_set owner = keys[b == BATCHES - 1];
        mmpm_batch *const batch = kit_encrypt(owner, ZEROS, EACH, &options[b]);
        for (size_t i = 0; i < EACH; i++) {
            const uint64_t *const words = mmpm_batch_words(batch) + i * WIDTH;
            masks[b * EACH + i] = words[0];
            noises[b * EACH + i] = words[spec.n] - lwe_dot(words, owner.secret->s, spec.n);
        }
        mmpm_batch_free(batch);
    }
    size_t repeats = 0;
    for (size_t i = 0; i < COUNT_OF(masks); i++) {
        for (size_t j = 0; j < i; j++) {
            repeats += (size_t)(masks[i] == masks[j]) + (size_t)(noises[i] == noises[j]);
        }
    }
    assert_int_equal(repeats, 0);
    kit_free_keys(keys[0]);
    kit_free_keys(keys[1]);
}

static void seeded_words_depend_on_neither_pieces_nor_threads(void **const state) {
    const key_set keys = *(key_set *)*state;
    mmpm_encrypt_options options = {.size = sizeof options, .seed = SEED, .threads = 4};
    mmpm_batch *const whole = kit_encrypt(keys, ZEROS, 300, &options);
    options.threads = 1;
    options.follows = whole;
    options.first = 77;
    mmpm_batch *piece = kit_encrypt(keys, ZEROS, 223, &options);
    assert_memory_equal(mmpm_batch_words(piece), mmpm_batch_words(whole) + (size_t)77 * WIDTH,
                        sizeof(uint64_t) * 223 * WIDTH);
    mmpm_batch_free(piece);
    options.sign = MMPM_SIGN_SIGNED;
    assert_refused(mmpm_encrypt(keys.secret, ZEROS, 1, &options, &piece, &why), MMPM_ERROR_MISMATCH,
                   "signedness");
    mmpm_batch_free(whole);
}

static mmpm_status encrypt_one(const key_set keys, const int64_t value, const size_t count,
                               mmpm_encrypt_options options) {
    const int64_t values[] = {value};
    mmpm_batch *batch = NULL;
    options.size = sizeof options;
    const mmpm_status status = mmpm_encrypt(keys.secret, values, count, &options, &batch, &why);
    assert_int_equal(batch == NULL, status != MMPM_OK);
    mmpm_batch_free(batch);
    return status;
}

static void wrong_values_and_moduli_are_refused(void **const state) {
    const key_set keys = *(key_set *)*state;
    typedef mmpm_encrypt_options with;
    assert_refused(encrypt_one(keys, 32, 1, (with){0}), MMPM_ERROR_RANGE, "larger modulus");
    assert_refused(encrypt_one(keys, -1, 1, (with){.first = 4}), MMPM_ERROR_RANGE,
                   "number 5 is -1");
    assert_refused(encrypt_one(keys, INT64_MIN, 1, (with){0}), MMPM_ERROR_RANGE, "signed");
    assert_refused(encrypt_one(keys, INT64_MAX, 1, (with){.sign = MMPM_SIGN_SIGNED}),
                   MMPM_ERROR_RANGE, "-16 to 15");
    assert_refused(encrypt_one(keys, 8, 1, (with){.bounds = &(mmpm_bounds){0, 7}}),
                   MMPM_ERROR_RANGE, "wider bounds");
    assert_refused(encrypt_one(keys, 0, 0, (with){.bounds = &(mmpm_bounds){-1, 16}}),
                   MMPM_ERROR_RANGE, "do not fit");
    assert_refused(encrypt_one(keys, 0, 0, (with){.bounds = &(mmpm_bounds){2, 1}}),
                   MMPM_ERROR_ARGUMENT, "above");
    assert_refused(encrypt_one(keys, 0, 0, (with){.modulus = 1}), MMPM_ERROR_ARGUMENT, "least 2");
    assert_refused(encrypt_one(keys, 0, 0, (with){.modulus = UINT64_MAX}), MMPM_ERROR_LIMIT,
                   "limit");
    assert_refused(encrypt_one(keys, 0, 0, (with){.sign = (mmpm_sign)3}), MMPM_ERROR_ARGUMENT, "3");
    assert_ok(encrypt_one(keys, 99, 0, (with){0}));
    assert_ok(encrypt_one(keys, -3, 1, (with){.bounds = &(mmpm_bounds){-3, -3}}));
}

/* They would decrypt, but so small a ring would need more rows than the limit. */
static void a_modulus_that_the_key_cannot_bootstrap_is_refused(void **const state) {
    (void)state;
    mmpm_spec spec = toy_spec(2, MMPM_DOMAIN_PADDED);
    spec.N = LEAST_DEGREE;
    spec.route.rows = 4;
    const key_set keys = kit_keys(spec, 1);
    assert_refused(encrypt_one(keys, 0, 0, (mmpm_encrypt_options){.modulus = LIMIT_MODULUS}),
                   MMPM_ERROR_NOISE, "cannot bootstrap");
    kit_free_keys(keys);
}

static void another_key_set_is_refused(void **const state) {
    const key_set keys = *(key_set *)*state;
    const key_set other = kit_keys(toy_spec(32, MMPM_DOMAIN_PADDED), 2);
    mmpm_batch *const batch = kit_encrypt(keys, ZEROS, 0, NULL);
    assert_ok(mmpm_decrypt(keys.secret, batch, NULL, NULL, &why));
    assert_refused(mmpm_decrypt(other.secret, batch, NULL, NULL, &why), MMPM_ERROR_MISMATCH,
                   "key set");
    batch->params.spec.n++;
    assert_refused(mmpm_decrypt(keys.secret, batch, NULL, NULL, &why), MMPM_ERROR_MISMATCH,
                   "other parameters");
    mmpm_batch_free(batch);
    kit_free_keys(other);
}

static void raw_ciphertexts_are_imported(void **const state) {
    const key_set keys = *(key_set *)*state;
    enum { BITS = 24 };
    const uint64_t messages[] = {0, 9, 10};
    uint64_t words[3][WIDTH];
    for (size_t k = 0; k < 3; k++) {
        for (size_t i = 0; i + 1 < WIDTH; i++) {
            words[k][i] = (k + 1) * (i + 1) * 0x9E3779 % (1 << BITS);
        }
        const uint64_t product = lwe_dot(words[k], keys.secret->s, WIDTH - 1);
        words[k][WIDTH - 1] = (product + (messages[k] << BITS) / 20 + 3) % (1 << BITS);
    }
    mmpm_import_options options = {
        .size = sizeof options, .modulus = 10, .sign = MMPM_SIGN_SIGNED, .word_bits = BITS};
    mmpm_batch *batch = NULL;
    assert_ok(mmpm_batch_import(keys.eval, words[0], 2, &options, &batch, &why));
    kit_assert_values(keys, batch, (int64_t[]){-5, 4}, 2);
    mmpm_batch *copy = NULL;
    assert_ok(mmpm_batch_like(batch, mmpm_batch_words(batch) + WIDTH, 1, &copy, &why));
    kit_assert_values(keys, copy, (int64_t[]){4}, 1);
    mmpm_batch_free(copy);
    mmpm_batch_free(batch);

    /* The third has overflowed into the padding. */
    int64_t values[3] = {7, 7, 7};
    assert_ok(mmpm_batch_import(keys.eval, words[0], 3, &options, &batch, &why));
    assert_refused(mmpm_decrypt(keys.secret, batch, NULL, values, &why), MMPM_ERROR_RANGE,
                   "ciphertext 3");
    assert_int_equal(values[0], 7);
    mmpm_batch_free(batch);

    words[1][2] = 1 << BITS;
    assert_refused(mmpm_batch_import(keys.eval, words[0], 2, &options, &batch, &why),
                   MMPM_ERROR_RANGE, "word 3 of ciphertext 2");
}

static void a_modulus_that_the_masks_belie_is_refused(void **const state) {
    const key_set keys = *(key_set *)*state;
    enum { ROWS = 8 };
    const int64_t values[ROWS] = {0};
    mmpm_batch *const fresh = kit_encrypt(keys, values, ROWS, NULL);
    const uint64_t *const whole = mmpm_batch_words(fresh);
    uint64_t narrow[ROWS * WIDTH];
    uint64_t coarse[ROWS * WIDTH];
    uint64_t fine[ROWS * WIDTH];
    for (size_t i = 0; i < COUNT_OF(narrow); i++) {
        narrow[i] = whole[i] >> 32;
        coarse[i] = whole[i] >> 52 << 52;
        fine[i] = whole[i] >> 24 << 24;
    }
    mmpm_batch *batch = NULL;
    assert_refused(mmpm_batch_import(keys.eval, narrow, ROWS, NULL, &batch, &why), MMPM_ERROR_RANGE,
                   "--word-bits 32");
    assert_refused(mmpm_batch_import(keys.eval, coarse, ROWS, NULL, &batch, &why), MMPM_ERROR_RANGE,
                   "--word-bits 12");
    assert_ok(mmpm_batch_import(keys.eval, fine, ROWS, NULL, &batch, &why));
    kit_assert_values(keys, batch, values, ROWS);
    mmpm_batch_free(batch);
    mmpm_batch_free(fresh);

    /* The default noise includes rounding n / 2 + 1 words. */
    const mmpm_import_options options = {.size = sizeof options, .word_bits = 16};
    assert_ok(mmpm_batch_import(keys.eval, NULL, 0, &options, &batch, &why));
    assert_true(rig_describe(batch).log2_sigma > log2((WIDTH + 1) / 24.0) / 2 - 16);
    mmpm_batch_free(batch);
}

static void impossible_imports_are_refused_even_when_empty(void **const state) {
    const key_set keys = *(key_set *)*state;
    const struct {
        mmpm_import_options options;
        mmpm_status status;
    } cases[] = {
        {{.modulus = 1}, MMPM_ERROR_ARGUMENT},
        {{.word_bits = 65}, MMPM_ERROR_ARGUMENT},
        {{.log2_sigma = 1.7}, MMPM_ERROR_ARGUMENT},
        {{.log2_sigma = NAN}, MMPM_ERROR_ARGUMENT},
        {{.log2_sigma = -8}, MMPM_ERROR_NOISE},
        {{.word_bits = 5}, MMPM_ERROR_NOISE},
        {{.modulus = 1 << 20}, MMPM_ERROR_NOISE},
        {{.word_bits = 16, .log2_sigma = -19}, MMPM_ERROR_NOISE},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        mmpm_import_options options = cases[i].options;
        options.size = sizeof options;
        mmpm_batch *batch = NULL;
        assert_refused(mmpm_batch_import(keys.eval, NULL, 0, &options, &batch, &why),
                       cases[i].status, "");
    }
}

static void the_noise_of_each_small_form_can_be_measured(void **const state) {
    (void)state;
    rig keys = rig_open(toy_packing(toy_spec(4, MMPM_DOMAIN_PADDED)), MMPM_KERNEL_AUTO);
    const mmpm_stage by_noise[] = {MMPM_STAGE_SEEDED, MMPM_STAGE_PUBLIC, MMPM_STAGE_PACKED,
                                   MMPM_STAGE_UNPACKED};
    double less = 0;
    for (size_t i = 0; i < COUNT_OF(by_noise); i++) {
        mmpm_noise noise = MMPM_INIT(mmpm_noise);
        assert_ok(mmpm_measure_noise(keys.secret, keys.evaluator, by_noise[i], 256, &noise, &why));
        assert_true(noise.predicted > less);
        assert_true(noise.measured > noise.predicted / 4 && noise.measured < 2 * noise.predicted);
        less = noise.predicted;
    }
    rig_close(&keys);
}

static int make_keys(void **const state) {
    static key_set keys;
    keys = kit_keys(toy_spec(32, MMPM_DOMAIN_PADDED), 1);
    *state = &keys;
    return 0;
}

static int free_keys(void **const state) {
    kit_free_keys(*(key_set *)*state);
    return 0;
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_value_comes_back),
        cmocka_unit_test(fresh_noise_is_as_stated_and_has_no_bias),
        cmocka_unit_test(no_mask_or_noise_repeats),
        cmocka_unit_test(seeded_words_depend_on_neither_pieces_nor_threads),
        cmocka_unit_test(wrong_values_and_moduli_are_refused),
        cmocka_unit_test(a_modulus_that_the_key_cannot_bootstrap_is_refused),
        cmocka_unit_test(another_key_set_is_refused),
        cmocka_unit_test(raw_ciphertexts_are_imported),
        cmocka_unit_test(a_modulus_that_the_masks_belie_is_refused),
        cmocka_unit_test(impossible_imports_are_refused_even_when_empty),
        cmocka_unit_test(the_noise_of_each_small_form_can_be_measured),
    };
    return cmocka_run_group_tests(tests, make_keys, free_keys) != 0;
}
