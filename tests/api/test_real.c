/* Secure, planned parameters. With the argument "long", the runs that take minutes; a second
 * argument selects tests by name. */
#include "engine/plan/noise.h"
#include "tests/support/rig.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The edges of the table and `random` more inputs, each pushed towards the edge of its cell as far
 * as leaves 6.5 deviations of the rounding: the room that the plan keeps for a worn input. */
static void check_edges(mmpm_plan_options request, size_t random) {
    rig keys = rig_open(rig_plan(request), MMPM_KERNEL_AUTO);
    const mmpm_spec *spec = &keys.spec;
    const int64_t t = (int64_t)spec->modulus;
    const mmpm_route route = spec->route;
    const double stretch = route.folds > 0 ? pow((double)spec->N / route.window, route.folds) : 1;
    const double cell = (double)spec->N * route.rows / (double)t;
    const double slip = cell == floor(cell) ? 0 : 0.5;
    const double last_positions = (double)stage_positions(spec, route, route.folds);
    const double rounding = sqrt(noise_modulus_switch(spec, INFINITY) +
                                 noise_short_switch(spec, INFINITY) * pow(last_positions, 2)) *
                            (route.apart ? route.rows : 1);
    const double sign_noise = spec->domain == MMPM_DOMAIN_FULL
                                  ? exp2(keys.prediction.log2_output_sigma) * 2.4 * (double)t
                                  : 0;
    const double push = 0.5 - slip / cell - 6.5 * hypot(rounding / stretch / cell, sign_noise);
    assert_true(push > 0);
    int64_t *inputs = rig_values(4 + random, spec->modulus, spec->modulus);
    /* Even places are pushed up, and odd ones down. */
    memcpy(inputs, (int64_t[]){t - 1, 0, t / 2 - 1, t / 2}, 4 * sizeof *inputs);
    rig_check(&keys, inputs, 4 + random, push);
    free(inputs);
    rig_close(&keys);
}

static void check_chain(mmpm_plan_options request, size_t length) {
    enum { WIDTH = 2 };
    rig keys = rig_open(rig_plan(request), MMPM_KERNEL_AUTO);
    int64_t *values = rig_values(WIDTH, request.modulus, 1);
    mmpm_batch *batch = rig_encrypt(&keys, values, WIDTH, 0);
    for (size_t link = 0; link < length; link++) {
        int64_t *table = rig_values(request.modulus, request.modulus, link);
        mmpm_batch *next = rig_bootstrap(&keys, batch, table, 0, NULL);
        assert_int_equal(rig_wrong(&keys, next, values, table), 0);
        for (size_t i = 0; i < WIDTH; i++) {
            values[i] = table[values[i]];
        }
        mmpm_batch_free(batch);
        batch = next;
        free(table);
    }
    mmpm_batch_free(batch);
    free(values);
    rig_close(&keys);
}

static void plain_edges(void **state) {
    (void)state;
    check_edges((mmpm_plan_options){.modulus = 1 << 7, .method = MMPM_METHOD_PLAIN}, 2);
    check_edges((mmpm_plan_options){.modulus = 1 << 5, .domain = 1, .secret = 1}, 0);
}

static void folded_edges(void **state) {
    (void)state;
    check_edges((mmpm_plan_options){.modulus = 1000, .domain = MMPM_DOMAIN_FULL}, 2);
    check_edges((mmpm_plan_options){.modulus = 1 << 15}, 0);
}

static void a_chain_of_twenty(void **state) {
    (void)state;
    check_chain((mmpm_plan_options){.modulus = 1 << 8}, 20);
}

static void every_input_of_eleven_bits(void **state) {
    (void)state;
    rig keys = rig_open(rig_plan((mmpm_plan_options){.modulus = 1 << 11}), MMPM_KERNEL_AUTO);
    rig_check_all(&keys, 0);
    rig_close(&keys);
}

static void every_size_in_both_domains(void **state) {
    (void)state;
    for (uint32_t bits = 2; bits <= 16; bits++) {
        check_edges((mmpm_plan_options){.modulus = 1U << bits}, 2);
        check_edges((mmpm_plan_options){.modulus = 1U << bits, .domain = MMPM_DOMAIN_FULL}, 2);
    }
    check_edges((mmpm_plan_options){.modulus = 30011, .p_fail = 128}, 2);
    check_edges((mmpm_plan_options){.modulus = 1 << 11, .method = MMPM_METHOD_PLAIN}, 0);
}

static void twenty_bits(void **state) {
    (void)state;
    check_edges((mmpm_plan_options){.modulus = 1 << 20}, 2);
    check_edges((mmpm_plan_options){.modulus = 1 << 20, .domain = MMPM_DOMAIN_FULL}, 2);
}

static void a_chain_at_fifteen_bits(void **state) {
    (void)state;
    check_chain((mmpm_plan_options){.modulus = 1 << 15, .domain = MMPM_DOMAIN_FULL}, 8);
}

int main(int argc, char **argv) {
    const struct CMUnitTest quick[] = {
        cmocka_unit_test(plain_edges),
        cmocka_unit_test(folded_edges),
        cmocka_unit_test(a_chain_of_twenty),
    };
    const struct CMUnitTest slow[] = {
        cmocka_unit_test(every_input_of_eleven_bits),
        cmocka_unit_test(every_size_in_both_domains),
        cmocka_unit_test(twenty_bits),
        cmocka_unit_test(a_chain_at_fifteen_bits),
    };
    if (argc > 2) {
        cmocka_set_test_filter(argv[2]);
    }
    if (argc > 1 && strcmp(argv[1], "long") == 0) {
        return cmocka_run_group_tests(slow, NULL, NULL);
    }
    return cmocka_run_group_tests(quick, NULL, NULL);
}
