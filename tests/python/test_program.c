/* Parameters for a program, through the C API. The Python tests run many more programs. */
#include "tests/support/rig.h"

#include <mmpm/program.h>

typedef struct example {
    int64_t weight;
    size_t runs;
    size_t last_run; /* after which it cancels, unless that is 0 */
} example;

/* weight * (x / 4), for three values x from 0 to 19. */
static mmpm_status scale_quotients(void *const context, mmpm_trial *const trial,
                                   mmpm_error *const error) {
    example *const self = context;
    if (++self->runs > self->last_run && self->last_run > 0) {
        return MMPM_ERROR_CANCELLED;
    }
    const mmpm_bounds bounds = {0, 19};
    int64_t quotients[20];
    for (size_t i = 0; i < COUNT_OF(quotients); i++) {
        quotients[i] = (int64_t)i / 4;
    }
    mmpm_spec spec = MMPM_INIT(mmpm_spec);
    mmpm_params_spec(mmpm_trial_params(trial), &spec);
    const mmpm_shape shape = {1, {3}};
    const mmpm_encrypt_options input = {.size = sizeof input, .bounds = &bounds, .shape = &shape};
    mmpm_batch *x = NULL;
    mmpm_batch *y = NULL;
    mmpm_batch *sum = NULL;
    mmpm_table *table = NULL;
    mmpm_status status = mmpm_trial_encrypt(trial, false, &input, &x, error);
    if (status == MMPM_OK) {
        status = mmpm_table_create_bounded(quotients, bounds, spec.out_modulus, MMPM_SIGN_AUTO,
                                           &table, error);
    }
    if (status == MMPM_OK) {
        const mmpm_table *const tables[] = {table};
        status = mmpm_trial_bootstrap(trial, x, tables, 1, false, NULL, &y, error);
    }
    if (status == MMPM_OK) {
        status = mmpm_linear(&(mmpm_term){self->weight, y}, 1, NULL, &sum, error);
    }
    mmpm_table_free(table);
    mmpm_batch_free(x);
    mmpm_batch_free(y);
    mmpm_batch_free(sum);
    return status;
}

static void the_moduli_follow_the_values(void **const state) {
    (void)state;
    example self = {.weight = 3};
    mmpm_params *params = NULL;
    double work = 0;
    SUCCEEDS(mmpm_program_plan(scale_quotients, &self, NULL, &params, &work, &error));
    mmpm_spec spec = MMPM_INIT(mmpm_spec);
    mmpm_prediction prediction = MMPM_INIT(mmpm_prediction);
    mmpm_params_spec(params, &spec);
    mmpm_params_predict(params, &prediction);
    mmpm_params_free(params);
    assert_in_range(spec.modulus, 20, 32);
    assert_in_range(spec.out_modulus, 13, 32);
    assert_true(spec.norm <= 3.1 && spec.p_fail == 64 && prediction.security_bits >= 128);
    assert_true(work > 0 && work <= 3.001 * prediction.work);
}

static void a_refusal_comes_from_the_program(void **const state) {
    (void)state;
    example self = {.weight = 1 << 19};
    mmpm_params *params = NULL;
    FAILS(mmpm_program_plan(scale_quotients, &self, NULL, &params, NULL, &error), MMPM_ERROR_RANGE,
          "overflows");
    assert_null(params);
    const mmpm_plan_options wrapping = {.size = sizeof wrapping, .domain = MMPM_DOMAIN_FULL};
    FAILS(mmpm_program_check(scale_quotients, &self, &wrapping, &error), MMPM_ERROR_ARGUMENT,
          "modulus is part of the program");
}

static void a_cancelled_search_runs_no_more(void **const state) {
    (void)state;
    example self = {.weight = 1, .last_run = 4};
    mmpm_params *params = NULL;
    FAILS(mmpm_program_plan(scale_quotients, &self, NULL, &params, NULL, &error),
          MMPM_ERROR_CANCELLED, "cancelled");
    assert_int_equal(self.runs, 5);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_moduli_follow_the_values),
        cmocka_unit_test(a_refusal_comes_from_the_program),
        cmocka_unit_test(a_cancelled_search_runs_no_more),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
