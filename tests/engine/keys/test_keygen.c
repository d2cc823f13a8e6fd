/* What the keys hold, where their randomness comes from, and imported secrets. */
#include "base/bytes.h"
#include "engine/keys/keys.h"
#include "engine/keys/lwe.h"
#include "engine/keys/random.h"
#include "tests/support/kit.h"

#include <math.h>

enum { DEGREE = 64, MOST_WORDS = 1 << 15 };

static const uint8_t SEED[MMPM_SEED_BYTES] = {1};

static mmpm_spec small_spec(void) {
    mmpm_spec spec = kit_folded_spec();
    spec.n = 16;
    spec.short_n = 12;
    spec.step_bits = 1;
    spec.short_gadget = (mmpm_gadget){1, 30};
    spec.log2_short_sigma = -12.5;
    spec.ring_bits = 59;
    spec.switch_bits = 62;
    spec.mask_gadget = (mmpm_gadget){16, 4}; /* the last digit is cut short */
    spec.switch_gadget = (mmpm_gadget){3, 16};
    spec.log2_ring_sigma = -40.5;
    spec.log2_lwe_sigma = -25.25;
    spec.p_fail = 0;
    return spec;
}

static uint64_t weight(const mmpm_gadget gadget, const size_t level, const uint32_t bits) {
    return (uint64_t)1 << (64 - gadget_depth(gadget, (uint32_t)level, bits));
}

static bool rgsw_bit(const mmpm_secret_key *const key, const size_t index) {
    const mmpm_spec *const spec = &key->params.spec;
    const int8_t *const s = spec->short_n > 0 ? key->u : key->s;
    if (spec->short_secret == MMPM_SHORT_SECRET_BLOCK) {
        return s[index] == 1;
    }
    if (spec->secret == MMPM_SECRET_TERNARY) {
        return s[index / 2] == (index % 2 == 0 ? 1 : -1);
    }
    const size_t keys = (1U << spec->step_bits) - 1;
    size_t pattern = 0;
    for (size_t bit = 0; bit < spec->step_bits; bit++) {
        pattern += (size_t)s[index / keys * spec->step_bits + bit] << bit;
    }
    return pattern == index % keys + 1;
}

/* The table at the top of engine/keys/keys.h. */
static void ring_message(const mmpm_secret_key *const key, const size_t row,
                         uint64_t message[const DEGREE]) {
    const mmpm_spec *const spec = &key->params.spec;
    const size_t digit = row % params_digits(spec);
    memset(message, 0, DEGREE * sizeof *message);
    size_t power = 1;
    uint64_t g = 0;
    if (row >= params_rotation_rows(spec)) {
        const size_t index = row - params_rotation_rows(spec);
        power += (size_t)1 << (index / spec->fold_gadget.levels + 1);
        g = weight(spec->fold_gadget, index % spec->fold_gadget.levels, spec->ring_bits);
    } else if (!rgsw_bit(key, row / params_digits(spec))) {
        return;
    } else if (digit < spec->mask_gadget.levels) {
        g = weight(spec->mask_gadget, digit, spec->ring_bits);
    } else {
        message[0] = weight(spec->body_gadget, digit - spec->mask_gadget.levels, spec->ring_bits);
    }
    for (size_t i = 0; i < DEGREE; i++) {
        const int sign = i * power / DEGREE % 2 == 0 ? 1 : -1;
        message[i * power % DEGREE] -= g * (uint64_t)(sign * key->z[i]);
    }
}

typedef struct words {
    uint64_t at[MOST_WORDS];
    size_t count;
} words;

typedef struct opened {
    words masks;
    words ring_noise;
    words switch_noise[SWITCH_KINDS];
} opened;

static void push(const uint64_t word, words *const list) {
    assert_true(list->count < MOST_WORDS);
    list->at[list->count++] = word;
}

static void open_ring_row(const key_set keys, const size_t row, opened *const found) {
    uint64_t mask[DEGREE];
    uint64_t body[DEGREE];
    uint64_t message[DEGREE];
    eval_key_ring_row(keys.eval, row, mask, body);
    ring_message(keys.secret, row, message);
    for (size_t k = 0; k < DEGREE; k++) {
        for (size_t i = 0; i < DEGREE; i++) {
            const uint64_t term = mask[i] * (uint64_t)keys.secret->z[(k + DEGREE - i) % DEGREE];
            body[k] -= i <= k ? term : -term;
        }
        push(mask[k], &found->masks);
        push(body[k] - message[k], &found->ring_noise);
    }
}

static void open_switch(const key_set keys, const switch_kind kind, const int8_t *const from,
                        const int8_t *const to, opened *const found) {
    const switch_shape shape = params_switch(&keys.secret->params.spec, kind);
    const size_t levels = shape.gadget.levels;
    for (size_t row = 0; row < switch_rows(shape); row++) {
        uint64_t lwe[DEGREE];
        eval_key_switch_row(keys.eval, kind, row, lwe);
        const uint64_t message =
            weight(shape.gadget, row % levels, shape.bits) * (uint64_t)from[row / levels];
        push(lwe[0] + (lwe[1] >> 32), &found->masks);
        push(lwe[shape.to] - lwe_dot(lwe, to, shape.to) - message, &found->switch_noise[kind]);
    }
}

/* Takes every row apart into its mask and its noise, and frees the keys. */
static opened *open_keys(const key_set keys) {
    const mmpm_spec *const spec = &keys.secret->params.spec;
    opened *const found = test_calloc(1, sizeof *found);
    for (size_t row = 0; row < params_ring_rows(spec); row++) {
        open_ring_row(keys, row, found);
    }
    open_switch(keys, FINAL_SWITCH, keys.secret->z, keys.secret->s, found);
    open_switch(keys, SHORT_SWITCH, keys.secret->s, keys.secret->u, found);
    kit_free_keys(keys);
    return found;
}

static void assert_noise(const words *const noise, const double log2_sigma, const uint32_t bits) {
    const double count = (double)noise->count;
    double mean = 0;
    double variance = 0;
    uint64_t set = 0;
    for (size_t i = 0; i < noise->count; i++) {
        const double x = (double)(int64_t)noise->at[i] * exp2(-64 - log2_sigma);
        assert_near(x, 0, 6);
        mean += x / count;
        variance += x * x / count;
        set |= noise->at[i];
    }
    assert_near(mean, 0, 5 / sqrt(count));
    assert_near(variance, 1, 5 * sqrt(2 / count));
    assert_int_equal(set, top_bits(bits));
}

static void every_row_holds_its_message_and_the_stated_noise(void **const state) {
    (void)state;
    for (int kind = 0; kind < 5; kind++) {
        mmpm_spec spec = small_spec();
        spec.secret = kind == 0 ? MMPM_SECRET_TERNARY : MMPM_SECRET_BINARY;
        spec.step_bits = kind < 4 ? (uint32_t)kind : 3; /* 0 means 1 */
        spec.short_secret = kind < 4 ? MMPM_SHORT_SECRET_UNIFORM : MMPM_SHORT_SECRET_BLOCK;
        opened *const found = open_keys(kit_keys(spec, 1));
        assert_noise(&found->ring_noise, spec.log2_ring_sigma, spec.ring_bits);
        assert_noise(&found->switch_noise[FINAL_SWITCH], spec.log2_lwe_sigma, spec.switch_bits);
        assert_noise(&found->switch_noise[SHORT_SWITCH], spec.log2_short_sigma, SHORT_BITS);
        test_free(found);
    }
}

static void stored_words_come_back_at_every_width(void **const state) {
    (void)state;
    enum { LONGEST = 80 };
    uint64_t random = 1;
    for (uint32_t bits = 1; bits <= 64; bits++) {
        for (size_t count = 1; count <= LONGEST; count++) {
            uint64_t stored[LONGEST];
            uint64_t found[LONGEST];
            for (size_t i = 0; i < count; i++) {
                stored[i] = rig_random(&random) & top_bits(bits);
            }
            uint8_t *const bytes = malloc(packed_bytes(count, bits));
            assert_non_null(bytes);
            bits_pack(stored, 1, count, bits, bytes);
            bits_unpack(bytes, count, bits, found);
            assert_memory_equal(found, stored, count * sizeof *found);
            free(bytes);
        }
    }
}

static int compare_words(const void *const a, const void *const b) {
    const uint64_t x = *(const uint64_t *)a;
    const uint64_t y = *(const uint64_t *)b;
    return (x > y) - (x < y);
}

/* Three neighbouring words stand for a place in a stream: one alone can repeat by chance. */
static size_t add_places(const words *const list, uint64_t *const places) {
    for (size_t i = 0; i + 2 < list->count; i++) {
        places[i] = list->at[i] + 0x10001 * list->at[i + 1] + 0x10000000001 * list->at[i + 2];
    }
    return list->count - 2;
}

static void no_stream_is_used_twice(void **const state) {
    (void)state;
    mmpm_spec other = small_spec();
    other.norm = 2;
    const int64_t secrets[2][16] = {{1, 0, 1, 1, 0, 0, 1, 0, 1, 1}, {0, 0, 1, 1, 0, 0, 1, 0, 1, 1}};
    key_set sets[7] = {kit_keys(small_spec(), 1), kit_keys(small_spec(), 2), kit_keys(other, 1)};
    for (size_t i = 0; i < 2; i++) {
        const mmpm_keygen_options importing = {
            .allow_insecure = true, .seed = SEED, .secret = secrets[i], .secret_length = 16};
        const mmpm_keygen_options unseeded = {.allow_insecure = true};
        assert_ok(kit_try_keys(small_spec(), &importing, &sets[3 + i]));
        assert_ok(kit_try_keys(small_spec(), &unseeded, &sets[5 + i]));
    }
    uint64_t *const places = test_malloc(COUNT_OF(sets) * sizeof(opened));
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(sets); i++) {
        places[count++] = bytes_load(sets[i].eval->key_id);
        places[count++] = bytes_load(sets[i].eval->mask_seed);
        opened *const found = open_keys(sets[i]);
        count += add_places(&found->masks, places + count);
        count += add_places(&found->ring_noise, places + count);
        count += add_places(&found->switch_noise[FINAL_SWITCH], places + count);
        count += add_places(&found->switch_noise[SHORT_SWITCH], places + count);
        test_free(found);
    }
    qsort(places, count, sizeof *places, compare_words);
    for (size_t i = 1; i < count; i++) {
        assert_int_not_equal(places[i - 1], places[i]);
    }
    test_free(places);
}

static void the_public_seed_does_not_give_the_secret(void **const state) {
    (void)state;
    const key_set keys = kit_keys(small_spec(), 1);
    int8_t guess[DEGREE];
    stream_secret((stream){keys.eval->mask_seed, PURPOSE_RING_SECRET, 0}, MMPM_SECRET_BINARY,
                  DEGREE, guess);
    assert_memory_not_equal(guess, keys.secret->z, DEGREE);
    assert_memory_not_equal(keys.eval->mask_seed, SEED, MMPM_SEED_BYTES);
    assert_memory_not_equal(keys.secret->s, keys.secret->z, keys.secret->params.spec.n);
    assert_memory_not_equal(keys.secret->u, keys.secret->s, keys.secret->params.spec.short_n);
    assert_memory_not_equal(keys.secret->u, keys.secret->z, keys.secret->params.spec.short_n);
    kit_free_keys(keys);
}

/* Each value's count is within five deviations of its mean, and there are no other values. */
static void assert_uniform(const int8_t *const secret, const size_t length,
                           const mmpm_secret_kind kind) {
    const int lowest = kind == MMPM_SECRET_TERNARY ? -1 : 0;
    const double share = 1.0 / (2 - lowest);
    const double mean = share * (double)length;
    size_t total = 0;
    for (int value = lowest; value <= 1; value++) {
        size_t count = 0;
        for (size_t i = 0; i < length; i++) {
            count += secret[i] == value;
        }
        assert_near((double)count, mean, 5 * sqrt(mean * (1 - share)));
        total += count;
    }
    assert_int_equal(total, length);
}

static void all_three_secrets_are_uniform_and_follow_the_seed(void **const state) {
    (void)state;
    mmpm_spec spec = toy_shortened(toy_spec(2, MMPM_DOMAIN_PADDED), 200);
    spec.n = 300;
    for (spec.secret = MMPM_SECRET_BINARY; spec.secret <= MMPM_SECRET_TERNARY; spec.secret++) {
        const key_set keys = kit_keys(spec, 1);
        const key_set others = kit_keys(spec, 2);
        assert_uniform(keys.secret->s, spec.n, spec.secret);
        assert_uniform(keys.secret->z, spec.N, spec.secret);
        assert_uniform(keys.secret->u, spec.short_n, spec.secret);
        assert_memory_not_equal(keys.secret->s, others.secret->s, spec.n);
        assert_memory_not_equal(keys.secret->z, others.secret->z, spec.N);
        assert_memory_not_equal(keys.secret->u, others.secret->u, spec.short_n);
        kit_free_keys(others);
        kit_free_keys(keys);
    }
}

static void insecure_or_huge_parameters_are_refused(void **const state) {
    (void)state;
    key_set keys = {0};
    assert_refused(kit_try_keys(small_spec(), &(mmpm_keygen_options){0}, &keys),
                   MMPM_ERROR_INSECURE, "--allow-insecure");
    mmpm_spec spec = small_spec();
    spec.n = spec.short_n = LIMIT_DIMENSION;
    spec.N = LIMIT_DEGREE;
    spec.secret = MMPM_SECRET_TERNARY;
    spec.mask_gadget = spec.body_gadget = (mmpm_gadget){3, LIMIT_LEVELS};
    assert_refused(kit_try_keys(spec, &(mmpm_keygen_options){.allow_insecure = true}, &keys),
                   MMPM_ERROR_MEMORY, "MB");
    assert_null(keys.secret);
    assert_null(keys.eval);
}

enum { LENGTH = 300 };

/* Imports `pattern`, repeated, and reports whether it was taken as skewed. */
static mmpm_status import(const mmpm_secret_kind kind, const int64_t pattern[const 6],
                          const size_t length, const bool allow_insecure, bool *const skewed) {
    mmpm_spec spec = kit_ternary_spec();
    spec.secret = kind;
    spec.n = LENGTH;
    spec.p_fail = 0;
    int64_t secret[LENGTH];
    int64_t exported[LENGTH];
    for (size_t i = 0; i < LENGTH; i++) {
        secret[i] = pattern[i % 6];
    }
    const mmpm_keygen_options options = {
        .allow_insecure = allow_insecure, .secret = secret, .secret_length = length};
    key_set keys = {0};
    const mmpm_status status = kit_try_keys(spec, &options, &keys);
    if (status == MMPM_OK) {
        assert_refused(mmpm_secret_key_export(keys.secret, LENGTH - 1, exported, &why),
                       MMPM_ERROR_MISMATCH, "300");
        assert_ok(mmpm_secret_key_export(keys.secret, LENGTH, exported, &why));
        assert_memory_equal(exported, secret, sizeof secret);
        *skewed = keys.eval->params.spec.skewed_secret;
        assert_int_equal(keys.secret->params.spec.skewed_secret, *skewed);
    }
    kit_free_keys(keys);
    return status;
}

static void imported_secrets_are_checked(void **const state) {
    (void)state;
    const mmpm_secret_kind binary = MMPM_SECRET_BINARY;
    const mmpm_secret_kind ternary = MMPM_SECRET_TERNARY;
    const int64_t even[] = {0, 1, 1, 0, 0, 1};
    const int64_t thirds[] = {-1, 0, 1, 1, 0, -1};
    const int64_t sparse[] = {0, 0, 0, 0, 0, 1};
    const int64_t dense[] = {1, -1, 1, -1, 1, -1};
    const int64_t ones[] = {1, 1, 1, 1, 1, 0};
    const int64_t huge[] = {0, 1, INT64_MIN, 0, 257, 1};
    bool skewed = true;
    assert_ok(import(binary, even, LENGTH, true, &skewed));
    assert_false(skewed);
    assert_ok(import(ternary, thirds, LENGTH, true, &skewed));
    assert_false(skewed);
    assert_ok(import(binary, sparse, LENGTH, true, &skewed));
    assert_true(skewed);
    assert_ok(import(ternary, even, LENGTH, true, &skewed));
    assert_true(skewed);
    assert_refused(import(binary, sparse, LENGTH, false, &skewed), MMPM_ERROR_INSECURE, "uniform");
    assert_refused(import(ternary, dense, LENGTH, true, &skewed), MMPM_ERROR_NOISE, "two thirds");
    assert_refused(import(binary, ones, LENGTH, true, &skewed), MMPM_ERROR_NOISE, "half");
    assert_refused(import(binary, thirds, LENGTH, true, &skewed), MMPM_ERROR_RANGE, "ternary");
    assert_refused(import(ternary, huge, LENGTH, true, &skewed), MMPM_ERROR_RANGE, "coefficient 3");
    assert_refused(import(binary, even, 299, true, &skewed), MMPM_ERROR_MISMATCH, "n = 299");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stored_words_come_back_at_every_width),
        cmocka_unit_test(every_row_holds_its_message_and_the_stated_noise),
        cmocka_unit_test(no_stream_is_used_twice),
        cmocka_unit_test(the_public_seed_does_not_give_the_secret),
        cmocka_unit_test(all_three_secrets_are_uniform_and_follow_the_seed),
        cmocka_unit_test(insecure_or_huge_parameters_are_refused),
        cmocka_unit_test(imported_secrets_are_checked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL) != 0;
}
