/* The block short secret: how it is drawn, and that every route works under it. */
#include "engine/keys/random.h"
#include "tests/support/kit.h"

#include <math.h>

static void each_block_is_uniform_among_its_cases(void **const state) {
    (void)state;
    enum { BLOCKS = 20000, LONGEST = 7 };
    static const uint8_t seed[MMPM_SEED_BYTES] = {1};
    static int8_t secret[BLOCKS * LONGEST];
    assert_ok(random_start(&why));
    for (size_t length = 1; length <= LONGEST; length++) {
        stream_blocks((stream){seed, PURPOSE_SHORT_SECRET, 0}, length, BLOCKS, secret);
        /* Counting pairs of neighbours also shows that blocks are independent. */
        double pairs[(LONGEST + 1) * (LONGEST + 1)] = {0};
        size_t previous = 0;
        for (size_t i = 0; i < BLOCKS; i++) {
            size_t place = length;
            for (size_t k = 0; k < length; k++) {
                assert_in_range(secret[i * length + k], 0, place == length);
                place = secret[i * length + k] == 1 ? k : place;
            }
            pairs[previous * (length + 1) + place] += (double)(i % 2);
            previous = place;
        }
        const size_t cases = (length + 1) * (length + 1);
        const double expected = BLOCKS / 2.0 / (double)cases;
        for (size_t k = 0; k < cases; k++) {
            assert_near(pairs[k], expected, 5 * sqrt(expected));
        }
    }
}

static void check_all(const mmpm_spec spec) {
    rig keys = rig_open(spec, MMPM_KERNEL_AUTO);
    rig_check_all(&keys, 0.1);
    rig_close(&keys);
}

/* Rows that mix and are pruned, folds, and rows apart; in both domains, and under a ternary s. */
static void every_route_works_at_every_length(void **const state) {
    (void)state;
    for (uint32_t length = 1; length <= 7; length++) {
        mmpm_spec specs[] = {toy_spec(length % 2 == 0 ? 64 : 45, length % 2),
                             toy_folded_spec(150, length / 2 % 2), toy_folded_spec(64, length / 4)};
        specs[2].route = (mmpm_route){4, 3, 64, true};
        for (size_t i = 0; i < COUNT(specs); i++) {
            specs[i].secret = (length + i) % 3 == 0 ? MMPM_SECRET_TERNARY : MMPM_SECRET_BINARY;
            check_all(toy_blocks(specs[i], length, 3));
        }
    }
}

static void a_length_that_was_not_estimated_needs_consent(void **const state) {
    (void)state;
    mmpm_spec spec =
        rig_plan((mmpm_plan_options){.modulus = 4, .short_secret = MMPM_SHORT_SECRET_BLOCK});
    spec.short_n += spec.step_bits;
    spec.p_fail = 0;
    const mmpm_keygen_options options = MMPM_INIT(mmpm_keygen_options);
    key_set keys = {0};
    assert_refused(kit_try_keys(spec, &options, &keys), MMPM_ERROR_INSECURE, "has been estimated");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_block_is_uniform_among_its_cases),
        cmocka_unit_test(every_route_works_at_every_length),
        cmocka_unit_test(a_length_that_was_not_estimated_needs_consent),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
