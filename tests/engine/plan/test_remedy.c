/* Keys made as a refusal advises accept what it refused. */
#include "engine/plan/remedy.h"
#include "engine/plan/route.h"
#include "tests/support/rig.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool accepts(const mmpm_plan_options request, const remedy_need *const need) {
    const mmpm_spec spec = rig_plan(request);
    const noise_sources from = need->sources;
    const double output = noise_output(&spec, spec.route) + noise_packing_allowance(&spec);
    const double sigma = sqrt(from.fresh * from.fresh * exp2(2 * spec.log2_lwe_sigma) +
                              from.looked_up * from.looked_up * output) +
                         from.given;
    const route_input input = {need->modulus, sigma * sigma, need->word_bits};
    route_pair routes;
    return noise_check_decryptable(&spec, need->modulus, sigma, NULL) == MMPM_OK &&
           (!need->looks_up || route_choose(&spec, input, false, &routes, NULL) == MMPM_OK);
}

static mmpm_error advice(const mmpm_plan_options request, const remedy_need *const need) {
    const mmpm_spec spec = rig_plan(request);
    mmpm_error error = {MMPM_ERROR_NOISE, "refused"};
    remedy_append(&spec, need, &error);
    print_message("%s\n", error.message);
    return error;
}

static double option(const mmpm_error *const error, const char *const flag, const double absent) {
    const char *const found = strstr(error->message, flag);
    return found == NULL ? absent : strtod(found + strlen(flag), NULL);
}

/* Returns the request with the options that the advice names. */
static mmpm_plan_options follow(mmpm_plan_options request, const remedy_need need) {
    assert_false(accepts(request, &need));
    const mmpm_error error = advice(request, &need);
    assert_non_null(strstr(error.message, "; keys planned with --"));
    request.norm = option(&error, "--norm ", request.norm);
    request.log2_in_sigma = option(&error, "--log2-in-sigma ", request.log2_in_sigma);
    request.modulus = (uint64_t)option(&error, "--modulus ", (double)request.modulus);
    request.modulus =
        (uint64_t)llround(exp2(option(&error, "--bits ", log2((double)request.modulus))));
    request.out_modulus = (uint64_t)exp2(option(&error, "--out-bits ", -1));
    assert_true(accepts(request, &need));
    return request;
}

static void the_norm_named_is_the_least_that_does(void **const state) {
    (void)state;
    static const mmpm_plan_options requests[] = {
        {.modulus = 16},
        {.modulus = 256, .norm = 1.5},
        {.modulus = 16, .domain = MMPM_DOMAIN_FULL, .p_fail = 128},
        {.modulus = 16, .n = 1000},
        {.modulus = 64, .method = MMPM_METHOD_PLAIN},
        {.modulus = 256, .short_secret = MMPM_SHORT_SECRET_BLOCK},
    };
    for (size_t i = 0; i < COUNT_OF(requests); i++) {
        const remedy_need need = {requests[i].modulus, true, 0, 32, {.looked_up = 8.5}};
        mmpm_plan_options request = follow(requests[i], need);
        assert_true(request.norm <= 9);
        while (--request.norm > requests[i].norm) {
            assert_false(accepts(request, &need));
        }
    }
}

/* A fresh ciphertext is far quieter than a look-up's output. */
static void large_weights_are_bisected(void **const state) {
    (void)state;
    const mmpm_plan_options request = {.modulus = 16};
    assert_true(follow(request, (remedy_need){16, true, 0, 32, {.looked_up = 1000}}).norm <= 1000);
    const mmpm_plan_options rows = {.modulus = 1 << 13};
    assert_true(follow(rows, (remedy_need){1 << 13, true, 0, 32, {.looked_up = 29.5}}).norm == 30);
    assert_true(follow(request, (remedy_need){16, true, 0, 64, {.fresh = 30000}}).norm <= 100);
}

static void wider_values_name_the_modulus(void **const state) {
    (void)state;
    const mmpm_plan_options request = {.modulus = 16};
    assert_int_equal(follow(request, (remedy_need){16384, true, 0, 64, {.fresh = 1}}).modulus,
                     16384);
    assert_int_equal(follow(request, (remedy_need){9000, true, 0, 64, {.fresh = 1}}).modulus, 9000);
    const mmpm_plan_options out =
        follow(request, (remedy_need){512, false, 0, 32, {.looked_up = 1}});
    assert_true(out.modulus == 16 && out.out_modulus == 512 && out.norm == 0);
}

static void imports_name_their_noise(void **const state) {
    (void)state;
    const mmpm_plan_options peer = {.modulus = 2, .secret = MMPM_SECRET_TERNARY, .n = 820};
    const mmpm_plan_options alone =
        follow(peer, (remedy_need){2, true, 0, 12, {.given = exp2(-6.3)}});
    assert_true(alone.log2_in_sigma == -6.3 && alone.norm == 0);
    (void)follow(peer, (remedy_need){2, true, 0, 12, {.looked_up = 5, .given = exp2(-7.5)}});
}

static void what_no_keys_can_do_is_said(void **const state) {
    (void)state;
    const remedy_need needs[] = {{16, true, 0, 32, {.given = 0x1p-7}},
                                 {16, true, 0, 32, {.looked_up = 100000}}};
    for (size_t i = 0; i < COUNT_OF(needs); i++) {
        const mmpm_error error = advice((mmpm_plan_options){.modulus = 16, .n = 900}, &needs[i]);
        assert_non_null(strstr(error.message, "no keys for this secret would do"));
    }
}

static void the_keys_that_refused_are_never_advised(void **const state) {
    (void)state;
    const remedy_need need = {16, true, 0, 32, {.looked_up = 1}};
    assert_string_equal(advice((mmpm_plan_options){.modulus = 16}, &need).message, "refused");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_norm_named_is_the_least_that_does),
        cmocka_unit_test(large_weights_are_bisected),
        cmocka_unit_test(wider_values_name_the_modulus),
        cmocka_unit_test(imports_name_their_noise),
        cmocka_unit_test(what_no_keys_can_do_is_said),
        cmocka_unit_test(the_keys_that_refused_are_never_advised),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
