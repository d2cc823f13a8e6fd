/* Every input of random tables, at toy sizes, through the production code. */
#include "tests/engine/bootstrap/routes.h"

#include <stdlib.h>

typedef enum step_kind { TERNARY, ONE_BIT, TWO_BITS, THREE_BITS, STEP_KINDS } step_kind;

static mmpm_spec with_steps(mmpm_spec spec, step_kind kind) {
    spec.secret = kind == TERNARY ? MMPM_SECRET_TERNARY : MMPM_SECRET_BINARY;
    spec.step_bits = kind;
    spec.n -= kind == THREE_BITS ? spec.n % 3 : 0;
    return spec;
}

static void check_all(mmpm_spec spec, double push) {
    rig keys = routes_open_pinned(spec);
    rig_check_all(&keys, push);
    rig_close(&keys);
}

static void any_number_of_rows(void **state) {
    (void)state;
    const uint32_t rows[] = {1, 2, 3, 5, 8, 12};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        for (step_kind kind = 0; kind < STEP_KINDS; kind++) {
            const mmpm_spec spec = with_steps(toy_spec(16 * rows[i], MMPM_DOMAIN_PADDED), kind);
            assert_int_equal(spec.route.rows, rows[i]);
            check_all(spec, 0);
        }
    }
}

static void any_modulus_in_both_domains(void **state) {
    (void)state;
    const uint64_t moduli[] = {2, 3, 7, 32, 45};
    for (size_t i = 0; i < COUNT_OF(moduli); i++) {
        for (mmpm_domain domain = 0; domain <= MMPM_DOMAIN_FULL; domain++) {
            check_all(with_steps(toy_spec(moduli[i], domain), i % STEP_KINDS), 0);
        }
    }
}

static void folds_of_any_number_of_rows(void **state) {
    (void)state;
    const uint64_t moduli[] = {7, 100, 256, 300};
    for (size_t i = 0; i < COUNT_OF(moduli); i++) {
        check_all(with_steps(toy_folded_spec(moduli[i], MMPM_DOMAIN_PADDED), i % STEP_KINDS), 0);
    }
    check_all(toy_folded_spec(37, MMPM_DOMAIN_FULL), 0);
}

static void a_short_secret_serves_every_route(void **state) {
    (void)state;
    for (step_kind kind = 0; kind < STEP_KINDS; kind++) {
        check_all(toy_shortened(with_steps(toy_spec(45, kind % 2), kind), 12), 0.1);
        check_all(toy_shortened(with_steps(toy_folded_spec(150, kind / 2), kind), 6), 0.1);
    }
}

/* At N = 64 a fold quarters the rows: to one from 2 or 4, through 2 from 8, and through 8 and 2. */
static void rows_apart(void **state) {
    (void)state;
    const uint32_t rows[] = {2, 4, 8, 32};
    for (size_t i = 0; i < COUNT_OF(rows) * STEP_KINDS; i++) {
        const uint32_t count = rows[i / STEP_KINDS];
        mmpm_spec spec = toy_folded_spec(64 * count - (i % 3 == 2 ? 30 * count : 0), i % 5 == 0);
        spec.n = 6;
        spec.N = 64;
        spec.route = (mmpm_route){count, 7, 16, true};
        spec.sign_route = spec.domain == MMPM_DOMAIN_FULL ? spec.route : (mmpm_route){0};
        spec = with_steps(i % 3 == 0 ? toy_shortened(spec, 6) : spec, i % STEP_KINDS);
        rig keys = routes_open_pinned(spec);
        enum { INPUTS = 40 };
        int64_t *inputs = rig_values(INPUTS, spec.modulus, i);
        inputs[0] = (int64_t)spec.modulus - 1;
        inputs[1] = 0;
        rig_check(&keys, inputs, INPUTS, 0.1);
        free(inputs);
        rig_close(&keys);
    }
}

static void any_ring_degree(void **state) {
    (void)state;
    for (uint32_t degree = 8; degree <= 8192; degree *= 4) {
        mmpm_spec spec = toy_spec(8, MMPM_DOMAIN_PADDED);
        spec.N = degree;
        spec.route.rows = degree < 128 ? 128 / degree : 1;
        check_all(spec, 0);
    }
}

static void other_output_moduli(void **state) {
    (void)state;
    const uint64_t moduli[] = {2, 5, 1000};
    for (size_t i = 0; i < COUNT_OF(moduli); i++) {
        for (mmpm_domain domain = 0; domain <= MMPM_DOMAIN_FULL; domain++) {
            mmpm_spec spec = toy_spec(12, domain);
            spec.out_modulus = moduli[i];
            check_all(spec, 0);
        }
    }
}

static void small_moduli_and_narrow_words(void **state) {
    (void)state;
    mmpm_spec spec = with_steps(toy_spec(16, MMPM_DOMAIN_FULL), TERNARY);
    spec.route.rows = spec.sign_route.rows = 2;
    spec.ciphertext_bits = 11;
    spec.ring_bits = 54;
    spec.mask_gadget = spec.body_gadget = (mmpm_gadget){15, 4};
    check_all(spec, 0);

    spec = toy_spec(16, MMPM_DOMAIN_PADDED);
    spec.switch_bits = 32;
    spec.log2_lwe_sigma = -30;
    spec.switch_gadget = (mmpm_gadget){3, 7};
    spec.body_gadget = (mmpm_gadget){20, 1};
    check_all(spec, 0);
}

/* Half the words are ties. Rounding those up would shift every output by n/4 units, past its cell.
 */
static void the_final_switch_has_no_bias(void **state) {
    (void)state;
    mmpm_spec spec = toy_spec(2, MMPM_DOMAIN_PADDED);
    spec.n = 2048;
    spec.N = 32;
    spec.route.rows = 8;
    spec.switch_bits = 20;
    spec.ciphertext_bits = 19;
    spec.log2_lwe_sigma = -20;
    spec.switch_gadget = (mmpm_gadget){2, 10};
    spec.out_modulus = 512;
    spec.p_fail = 40;
    check_all(spec, 0.01);
}

/* With n = 2 the rounding moves a binary phase by at most 1/2 + 2/4 positions, and a cell is 16
 * wide. So a push of just under 7 never leaves the cell, and one of just over 9 always does: a
 * rotation that is off by one position fails. */
static void the_margin_is_exact(void **state) {
    (void)state;
    const mmpm_route routes[] = {{3, 0, 0, false},  {3, 1, 64, false}, {3, 2, 64, false},
                                 {2, 2, 64, false}, {2, 2, 64, true},  {16, 4, 64, true}};
    for (size_t i = 0; i < 2 * COUNT_OF(routes); i++) {
        const mmpm_route route = routes[i / 2];
        const uint64_t modulus = 16U * (route.apart ? 1 : route.rows) << 2 * route.folds;
        mmpm_spec spec = toy_folded_spec(modulus, MMPM_DOMAIN_PADDED);
        spec.n = i % 2 == 0 ? 2 : 9;
        spec.route = route;
        rig keys = routes_open_pinned(i % 2 == 0 ? spec : toy_shortened(spec, 2));
        enum { INPUTS = 96 };
        int64_t *inputs = rig_values(INPUTS, modulus, 1);
        inputs[1] = 0;
        inputs[2] = (int64_t)modulus - 1;
        rig_check(&keys, inputs, INPUTS, 6.95 / 16);

        int64_t *identity = rig_values(modulus, 1, 0);
        for (size_t m = 0; m < modulus; m++) {
            identity[m] = (int64_t)m;
        }
        /* The value does not change past either end of the table. */
        for (size_t k = 0; k < INPUTS; k++) {
            inputs[k] = 1 + inputs[k] % ((int64_t)modulus - 2);
        }
        mmpm_batch *fresh = rig_encrypt(&keys, inputs, INPUTS, 0);
        mmpm_batch *pushed = rig_push(&keys, fresh, 9.05 / 16);
        mmpm_batch *outputs = rig_bootstrap(&keys, pushed, identity, 0, NULL);
        assert_int_equal(rig_wrong(&keys, outputs, inputs, identity), INPUTS);
        mmpm_batch_free(outputs);
        mmpm_batch_free(pushed);
        mmpm_batch_free(fresh);
        free(identity);
        free(inputs);
        rig_close(&keys);
    }
}

static void the_sign_pass_keeps_the_margin(void **state) {
    (void)state;
    mmpm_spec spec = toy_spec(32, MMPM_DOMAIN_FULL);
    spec.n = 2;
    check_all(spec, 6.95 / 16);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_number_of_rows),
        cmocka_unit_test(any_modulus_in_both_domains),
        cmocka_unit_test(folds_of_any_number_of_rows),
        cmocka_unit_test(a_short_secret_serves_every_route),
        cmocka_unit_test(rows_apart),
        cmocka_unit_test(any_ring_degree),
        cmocka_unit_test(other_output_moduli),
        cmocka_unit_test(small_moduli_and_narrow_words),
        cmocka_unit_test(the_final_switch_has_no_bias),
        cmocka_unit_test(the_margin_is_exact),
        cmocka_unit_test(the_sign_pass_keeps_the_margin),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
