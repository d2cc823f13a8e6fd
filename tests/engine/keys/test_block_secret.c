/* The block short secret: how it is drawn, its noise, and that every route works under it. */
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
        mmpm_spec specs[] = {toy_spec(length % 2 == 0 ? 32 : 37, length % 2),
                             toy_folded_spec(length == 5 ? 130 : 19, length / 2 % 2),
                             toy_folded_spec(16, length / 4)};
        specs[2].route = (mmpm_route){4, 3, 64, true};
        for (size_t i = 0; i < COUNT_OF(specs); i++) {
            specs[i].secret = (length + i) % 3 == 0 ? MMPM_SECRET_TERNARY : MMPM_SECRET_BINARY;
            check_all(toy_blocks(specs[i], length, 3));
        }
    }
}

/* The model allows 12% for an unlucky key. */
static void check_stage(const rig *const keys, const mmpm_stage stage, const uint32_t trials) {
    mmpm_noise noise = MMPM_INIT(mmpm_noise);
    SUCCEEDS(mmpm_measure_noise(keys->secret, keys->evaluator, stage, trials, &noise, &error));
    print_message("blocks of %u, stage %d: measured / predicted = %.2f\n", keys->spec.step_bits,
                  stage, noise.measured / noise.predicted);
    assert_true(noise.measured - 4 * noise.standard_error <= noise.predicted);
    assert_true(noise.measured >= noise.predicted / 2);
}

/* Real gadgets. Fewer blocks keep it quick, and the noise is linear in their number. */
static void each_stage_has_the_predicted_noise(void **const state) {
    (void)state;
    static const mmpm_plan_options requests[] = {
        {.modulus = 1 << 8, .short_secret = MMPM_SHORT_SECRET_BLOCK},
        {.modulus = 1 << 15, .short_secret = MMPM_SHORT_SECRET_BLOCK},
        {.modulus = 1 << 11,
         .short_secret = MMPM_SHORT_SECRET_BLOCK,
         .secret = MMPM_SECRET_TERNARY},
    };
    for (size_t i = 0; i < COUNT_OF(requests); i++) {
        mmpm_spec spec = rig_plan(requests[i]);
        spec.n = 96;
        spec.short_n = 24 * spec.step_bits;
        spec.p_fail = 0;
        rig keys = rig_open(spec, MMPM_KERNEL_AUTO);
        check_stage(&keys, MMPM_STAGE_MODULUS_SWITCH, 4000);
        check_stage(&keys, MMPM_STAGE_SHORT_SWITCH, 1000);
        check_stage(&keys, MMPM_STAGE_ROTATION, 16);
        if (spec.route.apart) {
            check_stage(&keys, MMPM_STAGE_ROTATION_APART, 16);
        }
        rig_close(&keys);
    }
}

/* The rounding of so many blocks to so few positions crosses a cell's edge once in about 60 times.
 * The model's 12% alone lowers that rate by a third. */
static void weakened_parameters_fail_at_the_predicted_rate(void **const state) {
    (void)state;
    enum { T = 4 };
    static const int64_t table[T] = {0, 1, 2, 3};
    static const uint32_t shapes[][2] = {{4, 45}, {7, 38}};
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        mmpm_spec spec = toy_blocks(toy_spec(T, MMPM_DOMAIN_PADDED), shapes[i][0], shapes[i][1]);
        spec.n = 8;
        spec.N = 32;
        spec.mask_gadget = spec.body_gadget = (mmpm_gadget){22, 1};
        rig keys = rig_open(spec, MMPM_KERNEL_AUTO);
        const double expected = 150;
        const size_t count = (size_t)(expected / exp2(keys.prediction.log2_p_fail));
        assert_in_range(count, 5000, 20000);
        int64_t *const values = rig_values(count, T, 1);
        mmpm_batch *const inputs = rig_encrypt(&keys, values, count, 0);
        mmpm_batch *const outputs = rig_bootstrap(&keys, inputs, table, 0, NULL);
        const double wrong = (double)rig_wrong(&keys, outputs, values, table);
        print_message("%.0f wrong of %zu, %.0f predicted\n", wrong, count, expected);
        assert_true(wrong <= expected + 4 * sqrt(expected) && wrong >= expected / 4);
        mmpm_batch_free(outputs);
        mmpm_batch_free(inputs);
        free(values);
        rig_close(&keys);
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
        cmocka_unit_test(each_stage_has_the_predicted_noise),
        cmocka_unit_test(weakened_parameters_fail_at_the_predicted_rate),
        cmocka_unit_test(a_length_that_was_not_estimated_needs_consent),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
