/* No rounding of a mask leaves a drift that the mask gives away, or a bias that grows in a sum. */
#include "engine/keys/lwe.h"
#include "engine/keys/rounding.h"
#include "engine/plan/noise.h"
#include "tests/support/kit.h"

#include <math.h>

enum { LENGTH = 128 };

/* A word whose remainder, when it is rounded to `bits`, is nearly half a unit on the given side. */
static uint64_t drifting_word(uint64_t *const state, const uint32_t bits, const bool up) {
    const uint64_t unit = UINT64_C(1) << (64 - bits);
    const uint64_t remainder = unit / 100 * 49;
    return (rig_random(state) & -unit) + (up ? remainder : -remainder);
}

/* Half a cell is 16 units of the short gadget, and these masks drift by 31. */
static void inputs_chosen_for_their_drift_are_looked_up_rightly(void **const state) {
    (void)state;
    enum { T = 4, INPUTS = 64, DEPTH = 8 };
    static const int64_t table[T] = {2, 0, 3, 1};
    mmpm_spec spec = toy_shortened(toy_spec(T, MMPM_DOMAIN_PADDED), 4);
    spec.n = LENGTH;
    spec.short_gadget = (mmpm_gadget){DEPTH / 2, 2};
    rig keys = rig_open(spec, MMPM_KERNEL_AUTO);
    assert_true(keys.prediction.log2_p_fail < -40);
    int64_t secret[LENGTH];
    SUCCEEDS(mmpm_secret_key_export(keys.secret, LENGTH, secret, &error));
    int64_t *const values = rig_values(INPUTS, T, 1);
    static uint64_t words[INPUTS][LENGTH + 1];
    uint64_t random = 1;
    for (size_t i = 0; i < INPUTS; i++) {
        words[i][LENGTH] = lwe_encode((uint64_t)values[i], 2 * (uint64_t)T);
        for (size_t k = 0; k < LENGTH; k++) {
            words[i][k] = drifting_word(&random, DEPTH, i % 2 == 0);
            words[i][LENGTH] += words[i][k] * (uint64_t)secret[k];
        }
    }
    mmpm_batch *const model = rig_encrypt(&keys, values, 1, 0);
    mmpm_batch *inputs = NULL;
    SUCCEEDS(mmpm_batch_like(model, words[0], INPUTS, &inputs, &error));
    mmpm_batch *const outputs = rig_bootstrap(&keys, inputs, table, 0, NULL);
    assert_int_equal(rig_wrong(&keys, outputs, values, table), 0);
    mmpm_batch_free(outputs);
    mmpm_batch_free(inputs);
    mmpm_batch_free(model);
    free(values);
    rig_close(&keys);
}

/* Under a secret of exactly half ones, equal remainders cancel altogether. */
static void rounding_a_ciphertext_leaves_no_drift(void **const state) {
    (void)state;
    enum { BITS = 12 };
    const mmpm_spec spec = {.n = LENGTH};
    int8_t secret[LENGTH];
    uint64_t words[LENGTH + 1];
    uint64_t random = 1;
    for (int up = 0; up <= 1; up++) {
        for (size_t k = 0; k < LENGTH; k++) {
            secret[k] = (int8_t)(k % 2);
            words[k] = drifting_word(&random, BITS, up);
        }
        words[LENGTH] = lwe_dot(words, secret, LENGTH);
        ciphertext_round(&spec, words, BITS, words);
        assert_int_equal(words[LENGTH] - lwe_dot(words, secret, LENGTH), 0);
    }
}

/* Half of all remainders are ties when one bit is dropped. Rounding them all up would move every
 * phase by a quarter of the secret's distance from the weight n/2, here 5 units. */
static void ties_leave_no_bias(void **const state) {
    (void)state;
    enum { BITS = 12, TRIALS = 10000 };
    const mmpm_spec spec = {.n = LENGTH};
    int8_t secret[LENGTH];
    uint64_t words[LENGTH + 1];
    uint64_t random = 1;
    double mean = 0;
    double square = 0;
    for (size_t trial = 0; trial < TRIALS; trial++) {
        for (size_t k = 0; k < LENGTH; k++) {
            secret[k] = (int8_t)(k % 3 == 0);
            words[k] = rig_random(&random) & top_bits(BITS + 1);
        }
        words[LENGTH] = lwe_dot(words, secret, LENGTH);
        ciphertext_round(&spec, words, BITS, words);
        const double moved = (double)(int64_t)(words[LENGTH] - lwe_dot(words, secret, LENGTH));
        const double scaled = 0x1p-64 * moved / sqrt(noise_centred_rounding(&spec, BITS + 1, BITS));
        mean += scaled / TRIALS;
        square += scaled * scaled / TRIALS;
    }
    assert_near(mean, 0, 4 / sqrt(TRIALS));
    assert_near(square, 1, 4 * sqrt(2.0 / TRIALS));
}

/* The mean and the mean square of many outputs' errors, in predicted deviations. A mean of 4% would
 * be four deviations of their sum. */
static void check_outputs(const mmpm_spec spec) {
    enum { OUTPUTS = 10000 };
    static const int64_t table[] = {1, 1};
    static double errors[OUTPUTS];
    rig keys = rig_open(spec, MMPM_KERNEL_AUTO);
    int64_t *const values = rig_values(OUTPUTS, 2, 1);
    mmpm_batch *const inputs = rig_encrypt(&keys, values, OUTPUTS, 0);
    mmpm_batch *const outputs = rig_bootstrap(&keys, inputs, table, 0, NULL);
    const mmpm_decrypt_options options = {.size = sizeof options, .errors = errors};
    SUCCEEDS(mmpm_decrypt(keys.secret, outputs, &options, values, &error));
    double mean = 0;
    double square = 0;
    for (size_t i = 0; i < OUTPUTS; i++) {
        const double scaled = errors[i] / exp2(keys.prediction.log2_output_sigma);
        mean += scaled / OUTPUTS;
        square += scaled * scaled / OUTPUTS;
    }
    print_message("mean %.3f, measured / predicted = %.2f\n", mean, square);
    assert_near(mean, 0, 4 / sqrt(OUTPUTS));
    assert_true(square > 0.75 && square < 1 + 4 * sqrt(2.0 / OUTPUTS));
    mmpm_batch_free(outputs);
    mmpm_batch_free(inputs);
    free(values);
    rig_close(&keys);
}

/* The noise is nearly all the final switch's rounding, and then that to q, which has ties.
 * Either would have twice the predicted variance if it were not centred. */
static void outputs_are_centred_and_have_no_bias(void **const state) {
    (void)state;
    mmpm_spec spec = toy_spec(2, MMPM_DOMAIN_PADDED);
    spec.N = 32;
    spec.switch_gadget = (mmpm_gadget){4, 3};
    check_outputs(spec);
    spec.switch_gadget = (mmpm_gadget){1, 16};
    spec.switch_bits = 16;
    spec.log2_lwe_sigma = -16;
    spec.ciphertext_bits = 9;
    check_outputs(spec);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(inputs_chosen_for_their_drift_are_looked_up_rightly),
        cmocka_unit_test(rounding_a_ciphertext_leaves_no_drift),
        cmocka_unit_test(ties_leave_no_bias),
        cmocka_unit_test(outputs_are_centred_and_have_no_bias),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
