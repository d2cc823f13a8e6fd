/* The streams, the samplers and the exact arithmetic under the keys. Seeds are fixed, and each
 * statistic is allowed five standard errors. */
#include "base/bytes.h"
#include "engine/keys/gaussian.h"
#include "engine/keys/lwe.h"
#include "engine/keys/product.h"
#include "tests/support/kit.h"

#include <math.h>

enum { SAMPLES = 1 << 20 };

static const uint8_t KEY[MMPM_SEED_BYTES] = {7};

static uint64_t *draw(const double log2_sigma, const uint32_t bits, const size_t count) {
    uint64_t *const words = test_calloc(count, sizeof *words);
    gaussian_add(gaussian_for(log2_sigma, bits), (stream){KEY, PURPOSE_RING_NOISE, bits}, count,
                 words);
    return words;
}

static void assert_frequency(const size_t found, const size_t trials, const double probability) {
    const double mean = (double)trials * probability;
    assert_near((double)found, mean, 5 * sqrt(mean * (1 - probability)));
}

static void assert_normal(const uint64_t *const words, const double sigma) {
    double moments[5] = {0};
    double neighbours = 0;
    size_t beyond[5] = {0};
    for (size_t i = 0; i < SAMPLES; i++) {
        const double x = (double)(int64_t)words[i] * 0x1p-64 / sigma;
        neighbours += x * (double)(int64_t)words[(i + 1) % SAMPLES] * 0x1p-64 / sigma / SAMPLES;
        double power = 1;
        for (size_t k = 1; k < 5; k++) {
            power *= x;
            moments[k] += power / SAMPLES;
            beyond[k] += fabs(x) > (double)k;
        }
    }
    const double error = 5 / sqrt(SAMPLES);
    assert_near(moments[1], 0, error);
    assert_near(moments[2], 1, error * sqrt(2));
    assert_near(moments[3], 0, error * sqrt(15));
    assert_near(moments[4], 3, error * sqrt(96));
    assert_near(neighbours, 0, error);
    for (size_t k = 1; k < 5; k++) {
        assert_frequency(beyond[k], SAMPLES, erfc((double)k / sqrt(2)));
    }
}

static void moments_and_tails_are_normal(void **const state) {
    (void)state;
    uint64_t *const words = draw(-48.32, 64, SAMPLES);
    assert_normal(words, exp2(-48.32));
    test_free(words);
}

static void wide_noise_is_normal_and_has_no_gaps(void **const state) {
    (void)state;
    uint64_t *const words = draw(-7.3, 64, SAMPLES);
    assert_normal(words, exp2(-7.3));
    for (int bit = 0; bit < 52; bit++) {
        size_t ones = 0;
        for (size_t i = 0; i < SAMPLES / 16; i++) {
            ones += (words[i] >> bit) & 1;
        }
        assert_frequency(ones, SAMPLES / 16, 0.5);
    }
    test_free(words);
}

static void narrow_noise_is_a_rounded_normal_in_whole_units(void **const state) {
    (void)state;
    enum { BITS = 54, REACH = 12 };
    const double sigma = 3.2;
    uint64_t *const words = draw(log2(sigma) - BITS, BITS, SAMPLES);
    size_t histogram[2 * REACH + 1] = {0};
    uint64_t set = 0;
    for (size_t i = 0; i < SAMPLES; i++) {
        set |= words[i];
        const int64_t units = (int64_t)words[i] / (1 << (64 - BITS));
        if (llabs(units) <= REACH) {
            histogram[units + REACH]++;
        }
    }
    assert_int_equal(set, top_bits(BITS));
    for (int k = -REACH; k <= REACH; k++) {
        const double mass = erf((k + 0.5) / sigma / sqrt(2)) - erf((k - 0.5) / sigma / sqrt(2));
        assert_frequency(histogram[k + REACH], SAMPLES, mass / 2);
    }
    test_free(words);
}

/* No sample could show the far tails, so the map itself is compared with the C library's. */
static void the_polynomials_agree_with_the_maths_library(void **const state) {
    (void)state;
    uint64_t words[2 * 64 * 16];
    stream_words((stream){KEY, PURPOSE_RING_MASK, 0}, 64, COUNT_OF(words), words);
    for (size_t i = 0; i < COUNT_OF(words) / 2; i++) {
        const uint64_t radius_word = words[2 * i] >> (i % 64);
        const uint64_t angle_word = words[2 * i + 1] & ~(uint64_t)3;
        const double radius = sqrt(-2 * log(((double)radius_word + 0.5) * 0x1p-64));
        const double angle = (((double)(angle_word >> 13) + 0.5) * 0x1p-51 - 0.5) * M_PI_2;
        double pair[2];
        gaussian_pair(radius_word, angle_word, pair);
        assert_near(pair[0], radius * cos(angle), radius * 0x1p-49);
        assert_near(pair[1], radius * sin(angle), radius * 0x1p-49);
    }
    for (int step = -640; step < 250; step++) {
        assert_near(portable_exp2(step / 10.0) / exp2(step / 10.0), 1, 0x1p-50);
    }
}

static void the_radius_runs_from_zero_to_past_nine(void **const state) {
    (void)state;
    double pair[2];
    gaussian_pair(0, 0, pair);
    assert_near(hypot(pair[0], pair[1]), sqrt(130 * M_LN2), 1e-13);
    gaussian_pair(UINT64_MAX, UINT64_MAX, pair);
    assert_near(hypot(pair[0], pair[1]), 0, 1e-9);
}

static void secrets_are_uniform(void **const state) {
    (void)state;
    static int8_t coefficients[1 << 16];
    for (int ternary = 0; ternary < 2; ternary++) {
        stream_secret((stream){KEY, PURPOSE_LWE_SECRET, 0}, (mmpm_secret_kind)ternary,
                      sizeof coefficients, coefficients);
        size_t counts[3] = {0};
        for (size_t i = 0; i < sizeof coefficients; i++) {
            assert_in_range(coefficients[i] + 1, 1 - ternary, 2);
            counts[coefficients[i] + 1]++;
        }
        assert_frequency(counts[1], sizeof coefficients, 1.0 / (2 + ternary));
        assert_frequency(counts[2], sizeof coefficients, 1.0 / (2 + ternary));
    }
}

static void words_survive_packing_at_every_width(void **const state) {
    (void)state;
    for (uint32_t bits = 1; bits <= 64; bits++) {
        for (size_t count = 1; count <= 10; count++) {
            uint64_t words[10];
            uint64_t back[10];
            stream_words((stream){KEY, PURPOSE_RING_MASK, count}, bits, count, words);
            uint8_t *const bytes = test_malloc(count * word_bytes(bits));
            stream_bytes((stream){KEY, PURPOSE_RING_MASK, count}, 0, count * word_bytes(bits),
                         bytes);
            words_unpack(bytes, count, bits, back);
            assert_memory_equal(back, words, count * sizeof *words);
            words_pack(words, count, bits, bytes);
            words_unpack(bytes, count, 8 * (uint32_t)word_bytes(bits), back);
            assert_memory_equal(back, words, count * sizeof *words);
            assert_int_equal(words[count - 1] & ~top_bits(bits), 0);
            test_free(bytes);
        }
    }
}

static void messages_are_rounded_to_the_nearest(void **const state) {
    (void)state;
    __extension__ typedef unsigned __int128 wide;
    const uint64_t scales[] = {2, 3, 7, 64, 1000, 2097150, 2097152};
    for (size_t i = 0; i < COUNT_OF(scales); i++) {
        const uint64_t scale = scales[i];
        const uint64_t inside = UINT64_MAX / scale / 2 - 2;
        for (uint64_t left = scale; left > 0; left -= 1 + left / 8) {
            const uint64_t phase = lwe_encode(left - 1, scale);
            assert_int_equal(phase, (uint64_t)((((wide)(left - 1) << 64) + scale / 2) / scale));
            assert_int_equal(lwe_decode(phase + inside, scale), left - 1);
            assert_int_equal(lwe_decode(phase - inside, scale), left - 1);
            assert_int_equal(lwe_decode(phase + inside + 8, scale), left % scale);
        }
    }
}

static uint64_t schoolbook(const uint64_t *const a, const int8_t *const z, const size_t degree,
                           const size_t k) {
    uint64_t sum = 0;
    for (size_t i = 0; i < degree; i++) {
        const uint64_t term = a[i] * (uint64_t)z[(k + degree - i) % degree];
        sum += i <= k ? term : -term;
    }
    return sum;
}

/* The extreme case has every limb at its most negative and every coefficient of z at 1. */
static void check_product(const uint32_t degree, const uint32_t bits, const bool extreme) {
    uint64_t *const a = test_malloc(2 * sizeof *a * degree);
    int8_t *const z = test_malloc(degree);
    stream_words((stream){KEY, PURPOSE_RING_MASK, degree}, bits, degree, a);
    stream_secret((stream){KEY, PURPOSE_RING_SECRET, 0}, MMPM_SECRET_TERNARY, degree, z);
    if (extreme) {
        const int limb_bits = 43 - __builtin_ctz(degree);
        uint64_t halves = 0;
        for (int bit = limb_bits - 1; bit < 64; bit += limb_bits) {
            halves |= (uint64_t)1 << bit;
        }
        for (size_t i = 0; i < degree; i++) {
            a[i] = -halves;
            z[i] = 1;
        }
    }
    multiplier by;
    void *const scratch = aligned_alloc(64, multiplier_scratch_bytes(degree));
    assert_ok(multiplier_init(z, degree, &by, &why));
    multiplier_apply(&by, a, bits, scratch, a + degree);
    for (size_t k = 0; k < degree; k += extreme ? 1 : 1 + degree / 16) {
        const uint64_t expected =
            extreme ? a[0] * (2 * (k + 1) - degree) : schoolbook(a, z, degree, k);
        assert_int_equal(a[degree + k], expected);
    }
    multiplier_release(&by);
    free(scratch);
    test_free(z);
    test_free(a);
}

static void products_are_exact_up_to_the_largest_ring(void **const state) {
    (void)state;
    for (uint32_t bits = 8; bits <= 64; bits++) {
        check_product(8, bits, false);
    }
    const uint32_t degrees[] = {256, 2048, 1 << 18};
    for (size_t i = 0; i < COUNT_OF(degrees); i++) {
        check_product(degrees[i], 54, false);
        check_product(degrees[i], 64, true);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(moments_and_tails_are_normal),
        cmocka_unit_test(wide_noise_is_normal_and_has_no_gaps),
        cmocka_unit_test(narrow_noise_is_a_rounded_normal_in_whole_units),
        cmocka_unit_test(the_polynomials_agree_with_the_maths_library),
        cmocka_unit_test(the_radius_runs_from_zero_to_past_nine),
        cmocka_unit_test(secrets_are_uniform),
        cmocka_unit_test(words_survive_packing_at_every_width),
        cmocka_unit_test(messages_are_rounded_to_the_nearest),
        cmocka_unit_test(products_are_exact_up_to_the_largest_ring),
    };
    return random_start(NULL) != MMPM_OK || cmocka_run_group_tests(tests, NULL, NULL) != 0;
}
