/* Sums between look-ups, with the cases that users of other libraries have tripped over. */
#include "engine/batch/batch.h"
#include "engine/keys/keys.h"
#include "tests/support/kit.h"

#include <math.h>

enum { MODULUS = 32 };

static key_set padded;
static key_set full;

static const mmpm_batch *within(const key_set keys, const int64_t value, const int64_t min,
                                const int64_t max) {
    const mmpm_encrypt_options options = {.threads = 1, .bounds = &(mmpm_bounds){min, max}};
    return kit_keep(kit_encrypt(keys, &value, 1, &options));
}

static const mmpm_batch *result;

static mmpm_status try_sum(const mmpm_term *const terms, const size_t count, const int64_t constant,
                           const mmpm_sign sign) {
    const mmpm_linear_options options = {
        .size = sizeof options, .constant = constant, .sign = sign};
    mmpm_batch *batch = NULL;
    const mmpm_status status = mmpm_linear(terms, count, &options, &batch, &why);
    result = kit_keep(batch);
    return status;
}

/* SUM(constant, {weight, batch}, ...) leaves its batch in `result`. */
#define SUM(constant, ...)                                                                         \
    try_sum((mmpm_term[]){__VA_ARGS__}, COUNT_OF(((mmpm_term[]){__VA_ARGS__})), constant,          \
            MMPM_SIGN_AUTO)

static void assert_result(const key_set keys, const int64_t value, const int64_t min,
                          const int64_t max) {
    kit_assert_values(keys, result, &value, 1);
    assert_int_equal(rig_describe(result).bounds.min, min);
    assert_int_equal(rig_describe(result).bounds.max, max);
}

/* Through the table (factor x + offset) mod 32. */
static const mmpm_batch *look_up(const key_set keys, const mmpm_batch *const batch,
                                 const int64_t factor, const int64_t offset) {
    int64_t table[MODULUS];
    for (int64_t x = 0; x < MODULUS; x++) {
        table[x] = (factor * x + offset) % MODULUS;
    }
    return kit_keep(kit_bootstrap(keys, batch, table, MODULUS));
}

static void related_terms_have_a_coarser_grid(void **const state) {
    (void)state;
    const mmpm_batch *const x = within(padded, 1, 0, 3);
    assert_ok(SUM(0, {4, x}));
    assert_int_equal(result->encoding.word_bits, 62);
    assert_ok(SUM(0, {3, x}, {1, x}));
    assert_int_equal(result->encoding.word_bits, 62);
    assert_ok(SUM(0, {4, x}, {1, within(padded, 1, 0, 3)}));
    assert_int_equal(result->encoding.word_bits, 64);
}

static void a_sum_past_the_modulus_wraps_or_is_refused(void **const state) {
    (void)state;
    assert_ok(SUM(0, {1, within(full, 29, 0, 31)}, {1, within(full, 7, 0, 31)}));
    assert_result(full, 4, 0, 31);
    kit_assert_values(full, look_up(full, result, 1, 0), (int64_t[]){4}, 1);
    assert_refused(SUM(0, {1, within(padded, 29, 0, 31)}, {1, within(padded, 7, 0, 31)}),
                   MMPM_ERROR_RANGE, "0 to 62");
    assert_refused(SUM(1, {1, within(padded, 0, 0, 31)}), MMPM_ERROR_RANGE, "full domain");
}

static void a_constant_wraps_in_the_full_domain(void **const state) {
    (void)state;
    const mmpm_batch *const x = kit_keep(kit_encrypt(full, (int64_t[]){0, 16, 31}, 3, NULL));
    kit_assert_values(full, look_up(full, x, 1, 4), (int64_t[]){4, 20, 3}, 3);
    assert_ok(SUM(4, {1, x}));
    kit_assert_values(full, result, (int64_t[]){4, 20, 3}, 3);
    kit_assert_values(full, look_up(full, result, 1, 0), (int64_t[]){4, 20, 3}, 3);
    assert_ok(SUM(-16, {1, x}));
    kit_assert_values(full, result, (int64_t[]){16, 0, 15}, 3);
}

static void a_fresh_eight_and_twice_four_look_up_alike(void **const state) {
    (void)state;
    const key_set sets[] = {padded, full};
    for (size_t i = 0; i < COUNT_OF(sets); i++) {
        const mmpm_batch *const eight = within(sets[i], 8, 0, 15);
        assert_ok(SUM(0, {2, within(sets[i], 4, 0, 15)}));
        kit_assert_values(sets[i], look_up(sets[i], eight, 3, 1), (int64_t[]){25}, 1);
        kit_assert_values(sets[i], look_up(sets[i], result, 3, 1), (int64_t[]){25}, 1);
    }
}

static void two_inputs_go_through_one_table(void **const state) {
    (void)state;
    assert_ok(SUM(0, {8, within(padded, 2, 0, 3)}, {1, within(padded, 5, 0, 7)}));
    assert_result(padded, 21, 0, 31);
    kit_assert_values(padded, look_up(padded, result, 5, 0), (int64_t[]){9}, 1);
}

static void signedness_follows_the_bounds(void **const state) {
    (void)state;
    const mmpm_batch *const x = within(padded, 3, 0, 15);
    const mmpm_batch *const y = within(padded, -7, -8, 7);
    assert_ok(SUM(0, {1, x}, {-1, within(padded, 12, 0, 16)}));
    assert_result(padded, -9, -16, 15);
    assert_ok(SUM(1, {-2, y}, {0, x}, {-1, within(padded, 2, 2, 2)}));
    assert_result(padded, 13, -15, 15);
    assert_ok(SUM(8, {1, y}));
    assert_true(rig_describe(result).is_signed);
    assert_ok(SUM(9, {1, y}, {1, x}));
    assert_result(padded, 5, 1, 31);
    assert_false(rig_describe(result).is_signed);
    assert_refused(try_sum(&(mmpm_term){1, y}, 1, 0, MMPM_SIGN_UNSIGNED), MMPM_ERROR_RANGE, "-8");
    assert_ok(try_sum(&(mmpm_term){1, within(full, 29, 0, 31)}, 1, 0, MMPM_SIGN_SIGNED));
    assert_result(full, -3, -16, 15);
}

static void extreme_weights_neither_overflow_nor_add_noise(void **const state) {
    (void)state;
    const mmpm_batch *const x = within(padded, 1, 0, 4);
    assert_refused(SUM(0, {(int64_t)1 << 62, x}), MMPM_ERROR_RANGE, "padded");
    assert_refused(SUM(INT64_MIN, {INT64_MIN, x}, {INT64_MAX, x}), MMPM_ERROR_RANGE, "padded");
    assert_ok(SUM(INT64_MIN + 5, {INT64_MAX, within(padded, 1, 1, 1)}));
    assert_result(padded, 4, 4, 4);
    const mmpm_batch *const y = within(full, -5, -16, 15);
    assert_ok(SUM(INT64_MIN, {INT64_MAX, y}));
    assert_result(full, 5, -16, 15);
    assert_near(rig_describe(result).log2_sigma, rig_describe(y).log2_sigma, 1e-9);
    assert_ok(SUM(3, {64, y}));
    assert_result(full, 3, -16, 15);
    assert_near(rig_describe(result).log2_sigma, -64, 0);
}

static void random_sums_agree_with_the_integers(void **const state) {
    mmpm_spec spec = toy_spec(21, MMPM_DOMAIN_FULL);
    spec.ciphertext_bits = 22;
    const key_set keys = kit_keys(spec, 3);
    unsigned seed = 1;
    for (int trial = 0; trial < 100; trial++) {
        mmpm_term terms[3];
        const int64_t constant = rand_r(&seed) - RAND_MAX / 2;
        int64_t sum = constant;
        for (size_t i = 0; i < COUNT_OF(terms); i++) {
            const int64_t lowest = rand_r(&seed) % 2 == 0 ? 0 : -10;
            const int64_t value = lowest + rand_r(&seed) % 21;
            terms[i] =
                (mmpm_term){rand_r(&seed) - RAND_MAX / 2, within(keys, value, lowest, lowest + 20)};
            sum += terms[i].weight * value;
        }
        const int64_t lowest = trial % 2 == 0 ? 0 : -10;
        assert_ok(try_sum(terms, COUNT_OF(terms), constant, (mmpm_sign)(1 + trial % 2)));
        assert_result(keys, ((sum - lowest) % 21 + 21) % 21 + lowest, lowest, lowest + 20);
        kit_free_kept(state);
    }
    kit_free_keys(keys);
}

static void assert_growth(const mmpm_batch *const from, const double factor) {
    assert_near(exp2(rig_describe(result).log2_sigma - rig_describe(from).log2_sigma), factor,
                1e-9);
}

static void related_noise_adds_linearly(void **const state) {
    (void)state;
    const mmpm_batch *const x = within(full, 1, 0, 1);
    const mmpm_batch *const y = within(full, 1, 0, 1);
    const mmpm_batch *const z = within(full, 1, 0, 1);
    assert_ok(SUM(0, {1, x}, {1, x}));
    assert_growth(x, 2);
    assert_ok(SUM(0, {1, x}, {4, y}, {-2, x}));
    assert_growth(x, 5);
    assert_ok(SUM(0, {3, x}, {4, y}));
    assert_growth(x, 5);
    const mmpm_batch *const bridge = result;
    assert_ok(SUM(0, {1, x}, {12, z}, {3, y}, {1, bridge}));
    assert_growth(x, 15);

    const mmpm_batch *const once = look_up(full, x, 1, 0);
    assert_ok(SUM(0, {1, once}, {1, look_up(full, x, 1, 0)}));
    assert_growth(once, 2);
    assert_ok(SUM(0, {1, once}, {1, look_up(full, y, 1, 0)}));
    assert_growth(once, M_SQRT2);
}

static void unknown_lineage_is_related_to_everything(void **const state) {
    (void)state;
    mmpm_term terms[49];
    for (size_t i = 0; i < COUNT_OF(terms); i++) {
        terms[i] = (mmpm_term){1, within(full, 1, 0, 1)};
    }
    const mmpm_batch *const x = terms[48].batch;
    assert_ok(try_sum(terms, COUNT_OF(terms), 0, MMPM_SIGN_AUTO));
    assert_result(full, 49 % MODULUS, 0, 31);
    assert_growth(x, 7);
    assert_ok(SUM(0, {1, result}, {1, within(full, 1, 0, 1)}));
    assert_growth(x, 8);

    const mmpm_import_options options = {.size = sizeof options,
                                         .log2_sigma = rig_describe(x).log2_sigma};
    mmpm_batch *imported = NULL;
    assert_ok(mmpm_batch_import(full.eval, mmpm_batch_words(x), 1, &options, &imported, &why));
    assert_ok(SUM(0, {1, x}, {1, kit_keep(imported)}));
    assert_growth(x, 2);
}

static void noise_is_refused_before_it_gives_a_wrong_value(void **const state) {
    (void)state;
    const mmpm_batch *x = within(full, 1, 0, 31);
    int64_t value = 1;
    while (SUM(0, {3, x}) == MMPM_OK) {
        x = result;
        value = 3 * value % MODULUS;
    }
    assert_refused(why.status, MMPM_ERROR_NOISE, "--norm");
    assert_true(rig_describe(x).log2_sigma > -14);
    kit_assert_values(full, look_up(full, x, 1, 0), &value, 1);
}

static void keys_without_a_target_still_give_valid_files(void **const state) {
    (void)state;
    const key_set keys = kit_keys(toy_spec(MODULUS, MMPM_DOMAIN_FULL), 1);
    keys.secret->params.spec.p_fail = 0;
    result = within(keys, 1, 0, 31);
    for (int i = 0; i < 20; i++) {
        assert_ok(SUM(0, {15, result}));
    }
    assert_near(rig_describe(result).log2_sigma, 0, 0);
    assert_ok(mmpm_batch_save(result, disk_path("sum"), &why));
    kit_free_keys(keys);
}

static void terms_must_belong_together(void **const state) {
    (void)state;
    const mmpm_batch *const x = within(full, 1, 0, 1);
    const mmpm_batch *const empty = kit_keep(kit_encrypt(full, NULL, 0, NULL));
    const mmpm_batch *const narrow =
        kit_keep(kit_encrypt(full, (int64_t[]){1}, 1, &(mmpm_encrypt_options){.modulus = 16}));
    assert_refused(SUM(0, {1, x}, {1, within(padded, 1, 0, 1)}), MMPM_ERROR_MISMATCH, "key set");
    assert_refused(SUM(0, {1, x}, {1, narrow}), MMPM_ERROR_MISMATCH, "modulus 16");
    const mmpm_batch *const pair = kit_keep(kit_encrypt(full, (int64_t[]){1, 2}, 2, NULL));
    assert_refused(SUM(0, {1, pair}, {1, empty}), MMPM_ERROR_MISMATCH, "(2,) and (0,)");
    assert_refused(SUM(0, {1, x}, {1, NULL}), MMPM_ERROR_ARGUMENT, "NULL");
    assert_refused(try_sum(&(mmpm_term){1, x}, 0, 0, MMPM_SIGN_AUTO), MMPM_ERROR_ARGUMENT, "one");
    assert_ok(SUM(1, {1, empty}, {1, empty}));
    assert_int_equal(rig_describe(result).count, 0);
}

static int make_keys(void **const state) {
    (void)state;
    padded = kit_keys(toy_spec(MODULUS, MMPM_DOMAIN_PADDED), 1);
    full = kit_keys(toy_spec(MODULUS, MMPM_DOMAIN_FULL), 1);
    return 0;
}

static int free_keys(void **const state) {
    (void)state;
    kit_free_keys(padded);
    kit_free_keys(full);
    return 0;
}

int main(void) {
    const struct CMUnitTest tests[] = {
        KIT_TEST(a_sum_past_the_modulus_wraps_or_is_refused),
        KIT_TEST(related_terms_have_a_coarser_grid),
        KIT_TEST(a_constant_wraps_in_the_full_domain),
        KIT_TEST(a_fresh_eight_and_twice_four_look_up_alike),
        KIT_TEST(two_inputs_go_through_one_table),
        KIT_TEST(signedness_follows_the_bounds),
        KIT_TEST(extreme_weights_neither_overflow_nor_add_noise),
        KIT_TEST(random_sums_agree_with_the_integers),
        KIT_TEST(related_noise_adds_linearly),
        KIT_TEST(unknown_lineage_is_related_to_everything),
        KIT_TEST(noise_is_refused_before_it_gives_a_wrong_value),
        KIT_TEST(keys_without_a_target_still_give_valid_files),
        KIT_TEST(terms_must_belong_together),
    };
    return cmocka_run_group_tests(tests, make_keys, free_keys) != 0;
}
