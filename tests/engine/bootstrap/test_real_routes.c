/* Routes that follow the table, under secure planned keys and on the outputs of a bootstrap. */
#include "tests/engine/bootstrap/routes.h"

#include <stdlib.h>

enum { EDGES = 3, INPUTS = 2 + 2 * EDGES };

/* Both ends, and both sides of the first, a middle and the last edge. */
static void pick_inputs(const sample *made, int64_t inputs[INPUTS]) {
    const int64_t last = made->bounds.max - made->bounds.min;
    const int64_t starts[EDGES] = {1, last / 4, last};
    inputs[0] = made->bounds.min;
    inputs[1] = made->bounds.max;
    for (size_t k = 0; k < EDGES; k++) {
        int64_t m = starts[k];
        while (made->values[m] == made->values[m - 1]) {
            m += k + 1 < EDGES ? 1 : -1;
        }
        inputs[2 + 2 * k] = made->bounds.min + m - 1;
        inputs[3 + 2 * k] = made->bounds.min + m;
    }
}

/* The inputs, as a look-up gives them. Its table also holds the bounds, which its outputs get. */
static mmpm_batch *worn_inputs(const rig *keys, const int64_t values[INPUTS]) {
    const int64_t *const places = (const int64_t[INPUTS]){0, 1, 2, 3, 4, 5, 6, 7};
    const mmpm_bounds bounds = {0, INPUTS - 1};
    mmpm_table *table = NULL;
    SUCCEEDS(mmpm_table_create_bounded(values, bounds, keys->spec.modulus, 0, &table, &error));
    mmpm_batch *fresh = routes_encrypt(keys, places, INPUTS, bounds);
    mmpm_batch *worn = routes_run(keys, fresh, table);
    mmpm_batch_free(fresh);
    mmpm_table_free(table);
    return worn;
}

static void check_routes(mmpm_plan_options request) {
    rig keys = rig_open(rig_plan(request), MMPM_KERNEL_AUTO);
    const int64_t t = (int64_t)request.modulus;
    const mmpm_bounds all = {0, t - 1};
    const mmpm_bounds all_signed = {-t / 2, t - 1 - t / 2};
    const recipe cases[] = {{RANDOM, {-t / 40, t / 30}, request.modulus, 0, 0, 1},
                            {THRESHOLD, all, request.modulus, 0, t / 3, 0},
                            {SMOOTH, all_signed, 256, 0, 0, 1},
                            {RANDOM, all, 16, 0, 0, 0},
                            {BLOCKS, all_signed, 1024, 48, 7, 0}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const sample made = routes_sample(cases[i]);
        int64_t values[INPUTS];
        pick_inputs(&made, values);
        mmpm_batch *inputs = worn_inputs(&keys, values);
        const mmpm_forecast forecast = routes_predict(inputs, made.table);
        print_message("%s\n", forecast.summary);
        assert_true(forecast.work < keys.prediction.work || i + 1 == COUNT_OF(cases));
        mmpm_batch *outputs = routes_run(&keys, inputs, made.table);
        assert_int_equal(routes_wrong(&keys, outputs, values, &made), 0);
        mmpm_batch_free(outputs);
        mmpm_batch_free(inputs);
        routes_free(made);
    }
    rig_close(&keys);
}

static void fifteen_bits(void **state) {
    (void)state;
    check_routes((mmpm_plan_options){.modulus = 1 << 15});
    check_routes((mmpm_plan_options){.modulus = 1 << 15, .short_secret = MMPM_SHORT_SECRET_BLOCK});
}

static void other_keys(void **state) {
    (void)state;
    check_routes((mmpm_plan_options){.modulus = 10007, .domain = MMPM_DOMAIN_FULL});
    check_routes((mmpm_plan_options){.modulus = 3 << 12, .secret = MMPM_SECRET_TERNARY});
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fifteen_bits),
        cmocka_unit_test(other_keys),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
