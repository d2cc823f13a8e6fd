/* Seeded and packed ciphertexts, and the public key: their values, their noise and their files. */
#include "engine/batch/batch.h"
#include "tests/support/kit.h"

#include <math.h>

enum { DEGREE = 256, VALUES = 2 * DEGREE + 45, MODULUS = 10 };

typedef struct party {
    rig keys;
    mmpm_public_key *public_key;
} party;

static party parties[2];
static int64_t values[VALUES];

static const mmpm_encrypt_options SEEDED = {
    .size = sizeof SEEDED, .sign = MMPM_SIGN_SIGNED, .seeded = true};

static mmpm_batch *by_secret(const party *const one) {
    return KEPT(mmpm_encrypt, one->keys.secret, values, VALUES, &SEEDED);
}

static mmpm_batch *by_public(const party *const one) {
    return KEPT(mmpm_encrypt_public, one->public_key, values, VALUES, &SEEDED);
}

static void assert_values(const party *const one, const mmpm_batch *const batch, const size_t first,
                          const size_t count) {
    kit_assert_values((key_set){one->keys.secret, NULL}, batch, values + first, count);
}

static void any_range_of_a_small_file_can_be_read(void **const state) {
    (void)state;
    for (const party *one = parties; one < parties + COUNT_OF(parties); one++) {
        const mmpm_batch *const seeded = by_secret(one);
        const mmpm_batch *const forms[] = {seeded, by_public(one),
                                           KEPT(mmpm_pack, one->keys.evaluator, seeded, 2)};
        for (size_t f = 0; f < COUNT_OF(forms); f++) {
            mmpm_reader *reader = NULL;
            assert_ok(mmpm_batch_save(forms[f], disk_path("small"), &why));
            assert_ok(mmpm_reader_open(disk_path("small"), &reader, &why));
            const mmpm_batch *const whole = KEPT(mmpm_unpack, one->keys.evaluator, forms[f], 2);
            const size_t ranges[][2] = {{0, VALUES},     {0, 0},
                                        {1, 1},          {DEGREE - 1, DEGREE + 2},
                                        {VALUES - 1, 1}, {VALUES, 0}};
            for (size_t r = 0; r < COUNT_OF(ranges); r++) {
                const size_t first = ranges[r][0];
                const size_t count = ranges[r][1];
                const mmpm_batch *const piece = KEPT(mmpm_reader_read, reader, first, count);
                assert_values(one, piece, first, count);
                const mmpm_batch *const full = KEPT(mmpm_unpack, one->keys.evaluator, piece, 1);
                assert_values(one, full, first, count);
                assert_true(memcmp(full->words, whole->words + first * batch_width(full),
                                   count * batch_width(full) * sizeof(uint64_t)) == 0);
            }
            mmpm_reader_free(reader);
        }
    }
}

/* The peak of the errors' power spectrum is what the worst weights would gather. Its mean over the
 * trials is compared with the joint bound, and the errors' own mean square with each one's. */
static void assert_within_the_model(const party *const one,
                                    mmpm_batch *(*const make)(const party *)) {
    enum { TRIALS = 24 };
    double power[DEGREE / 2] = {0};
    double squares = 0;
    encoding kind = {0};
    for (size_t trial = 0; trial < TRIALS; trial++) {
        int64_t found[VALUES];
        double errors[VALUES];
        const mmpm_batch *const batch = make(one);
        assert_ok(mmpm_decrypt(one->keys.secret, batch,
                               &(mmpm_decrypt_options){sizeof(mmpm_decrypt_options), 1, errors},
                               found, &why));
        kind = batch->encoding;
        for (size_t k = 0; k < COUNT_OF(power); k++) {
            double parts[2] = {0};
            for (size_t i = 0; i < DEGREE; i++) {
                const double angle = M_PI * (double)((2 * k + 1) * reverse_bits(i, 8)) / DEGREE;
                parts[0] += errors[i] * cos(angle);
                parts[1] += errors[i] * sin(angle);
            }
            power[k] += (parts[0] * parts[0] + parts[1] * parts[1]) / DEGREE / TRIALS;
            squares += (errors[2 * k] * errors[2 * k] + errors[2 * k + 1] * errors[2 * k + 1]) /
                       DEGREE / TRIALS;
        }
    }
    assert_true(squares < 1.2 * kind.sigma * kind.sigma);
    assert_true(squares > 0.3 * kind.sigma * kind.sigma);
    for (size_t k = 0; k < COUNT_OF(power); k++) {
        assert_true(power[k] < 3 * kind.joint_sigma * kind.joint_sigma);
    }
}

static mmpm_batch *packed(const party *const one) {
    return KEPT(mmpm_pack, one->keys.evaluator, by_secret(one), 1);
}

static mmpm_batch *unpacked(const party *const one) {
    return KEPT(mmpm_unpack, one->keys.evaluator, by_public(one), 1);
}

static void each_form_has_the_noise_that_it_states_alone_and_jointly(void **const state) {
    (void)state;
    mmpm_batch *(*const makers[])(const party *) = {by_secret, by_public, packed, unpacked};
    for (const party *one = parties; one < parties + COUNT_OF(parties); one++) {
        for (size_t i = 0; i < COUNT_OF(makers); i++) {
            assert_within_the_model(one, makers[i]);
        }
    }
}

static void the_trees_own_noise_is_within_the_model(void **const state) {
    (void)state;
    mmpm_spec spec = parties->keys.spec;
    spec.pack_gadget = (mmpm_gadget){9, 2}; /* noisier than the cut */
    party coarse = {rig_open(spec, MMPM_KERNEL_AUTO), NULL};
    assert_within_the_model(&coarse, packed);
    rig_close(&coarse.keys);
}

static int compare_words(const void *const a, const void *const b) {
    return memcmp(a, b, sizeof(uint64_t));
}

/* Not even if a caller forgets the position of a piece, or gives one seed for other values. */
static void no_mask_serves_two_values(void **const state) {
    (void)state;
    static const uint8_t seed[MMPM_SEED_BYTES] = {7};
    static const int64_t zeros[VALUES];
    static uint64_t masks[4 * VALUES];
    mmpm_encrypt_options options = {
        .size = sizeof options, .threads = 2, .sign = MMPM_SIGN_SIGNED, .seeded = true};
    for (size_t call = 0; call < 4; call++) {
        options.seed = call < 2 ? NULL : seed;
        const mmpm_batch *const batch =
            KEPT(mmpm_encrypt, parties->keys.secret, call < 3 ? zeros : values, VALUES, &options);
        options.follows = call == 0 ? batch : NULL;
        for (size_t i = 0; i < VALUES; i++) {
            masks[call * VALUES + i] = batch->words[i * batch_width(batch)];
        }
    }
    qsort(masks, COUNT_OF(masks), sizeof *masks, compare_words);
    for (size_t i = 1; i < COUNT_OF(masks); i++) {
        assert_true(masks[i] != masks[i - 1]);
    }
    const mmpm_batch *const first =
        KEPT(mmpm_encrypt_public, parties->public_key, zeros, VALUES, &options);
    const mmpm_batch *const second =
        KEPT(mmpm_encrypt_public, parties->public_key, values, VALUES, &options);
    assert_memory_not_equal(first->words, first->words + 2 * DEGREE, DEGREE);
    assert_memory_not_equal(first->words, second->words, DEGREE);
}

static void small_files_are_written_in_whole_blocks_of_one_form(void **const state) {
    (void)state;
    const mmpm_batch *const small = by_public(parties);
    mmpm_writer *writer = NULL;
    const mmpm_writer_options shard = {.size = sizeof shard, .first = 1, .total = VALUES + 1};
    assert_refused(mmpm_writer_open(disk_path("out"), small, VALUES, &shard, &writer, &why),
                   MMPM_ERROR_ARGUMENT, "blocks of 256");
    assert_ok(mmpm_writer_open(disk_path("out"), small, 2 * VALUES, NULL, &writer, &why));
    assert_refused(mmpm_writer_append(writer, small, &why), MMPM_ERROR_MISMATCH, "blocks of 256");
    mmpm_writer_free(writer);
    assert_refused(mmpm_sum(small, NULL, NULL, &kit_made, &why), MMPM_ERROR_MISMATCH, "unpack");
    assert_refused(mmpm_linear(&(mmpm_term){1, small}, 1, NULL, &kit_made, &why),
                   MMPM_ERROR_MISMATCH, "unpack");
    assert_refused(mmpm_slice(small, 0, 0, 1, &kit_made, &why), MMPM_ERROR_MISMATCH, "unpack");
    assert_refused(mmpm_join(&small, 1, 0, &kit_made, &why), MMPM_ERROR_MISMATCH, "unpack");
    assert_refused(mmpm_unpack(parties[1].keys.evaluator, small, 1, &kit_made, &why),
                   MMPM_ERROR_MISMATCH, "key set");
    assert_null(mmpm_batch_words(small));
}

static void keys_without_packing_keys_say_so_but_unpack(void **const state) {
    (void)state;
    party old = {rig_open(toy_spec(MODULUS, MMPM_DOMAIN_PADDED), MMPM_KERNEL_AUTO), NULL};
    assert_ok(mmpm_public_key_create(old.keys.secret, &old.public_key, &why));
    assert_refused(mmpm_pack(old.keys.evaluator, by_secret(&old), 1, &kit_made, &why),
                   MMPM_ERROR_UNSUPPORTED, "cannot pack");
    assert_values(&old, unpacked(&old), 0, VALUES);
    mmpm_public_key_free(old.public_key);
    rig_close(&old.keys);
}

int main(void) {
    mmpm_spec specs[] = {toy_spec(MODULUS, MMPM_DOMAIN_PADDED),
                         toy_spec(MODULUS, MMPM_DOMAIN_FULL)};
    specs[1].secret = MMPM_SECRET_TERNARY;
    specs[1].ciphertext_bits = 28;
    for (size_t i = 0; i < COUNT_OF(parties); i++) {
        parties[i].keys = rig_open(toy_packing(specs[i]), MMPM_KERNEL_AUTO);
        assert_ok(mmpm_public_key_create(parties[i].keys.secret, &parties[i].public_key, &why));
    }
    uint64_t random = 1;
    for (size_t i = 0; i < VALUES; i++) {
        values[i] = (int64_t)(rig_random(&random) % MODULUS) - MODULUS / 2;
    }
    const struct CMUnitTest tests[] = {
        KIT_TEST(any_range_of_a_small_file_can_be_read),
        KIT_TEST(each_form_has_the_noise_that_it_states_alone_and_jointly),
        KIT_TEST(the_trees_own_noise_is_within_the_model),
        KIT_TEST(no_mask_serves_two_values),
        KIT_TEST(small_files_are_written_in_whole_blocks_of_one_form),
        KIT_TEST(keys_without_packing_keys_say_so_but_unpack),
    };
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    for (size_t i = 0; i < COUNT_OF(parties); i++) {
        mmpm_public_key_free(parties[i].public_key);
        rig_close(&parties[i].keys);
    }
    return failed != 0;
}
