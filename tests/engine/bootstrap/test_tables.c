/* What a call can ask for: several tables, a table each, negacyclic and signed ones, other moduli.
 */
#include "tests/support/rig.h"
#include "tests/support/toy.h"

#include <stdlib.h>
#include <string.h>

enum { T = 8, TABLES = 5 };

static const int64_t INPUTS[T] = {0, 1, 2, 3, 4, 5, 6, 7};
static const int64_t VALUES[TABLES][T] = {
    {3, 1, 4, 1, 5, 0, 2, 6}, {1, 2, 0, 5, 7, 6, 0, 3}, /* negacyclic */
    {2, 7, 1, 0, 2, 0, 1, 0}, {0, 0, 0, 0, 1, 1, 1, 1}, /* negacyclic but for a constant */
    {0, 1, 2, 3, 4, 5, 6, 7},
};

typedef struct fixture {
    rig keys;
    mmpm_batch *inputs;
    mmpm_table *tables[TABLES];
} fixture;

static int set_up(void **state) {
    static fixture f;
    f.keys = rig_open(toy_spec(T, MMPM_DOMAIN_FULL), MMPM_KERNEL_AUTO);
    f.inputs = rig_encrypt(&f.keys, INPUTS, T, 0);
    for (size_t k = 0; k < TABLES; k++) {
        SUCCEEDS(mmpm_table_create(VALUES[k], T, 0, MMPM_SIGN_AUTO, &f.tables[k], &error));
    }
    *state = &f;
    return 0;
}

static int tear_down(void **state) {
    fixture *f = *state;
    for (size_t k = 0; k < TABLES; k++) {
        mmpm_table_free(f->tables[k]);
    }
    mmpm_batch_free(f->inputs);
    rig_close(&f->keys);
    return 0;
}

static void negacyclic_tables_are_detected(void **state) {
    const fixture *f = *state;
    for (size_t k = 0; k < TABLES; k++) {
        mmpm_forecast forecast = MMPM_INIT(mmpm_forecast);
        SUCCEEDS(mmpm_bootstrap_predict(NULL, f->inputs, (const mmpm_table *const *)f->tables + k,
                                        1, false, &forecast, &error));
        assert_int_equal(forecast.sign_route.rows == 0, k % 2);
    }
}

static void several_tables_agree_with_each_alone(void **state) {
    const fixture *f = *state;
    mmpm_batch *together[TABLES];
    SUCCEEDS(mmpm_bootstrap(f->keys.evaluator, f->inputs, (const mmpm_table *const *)f->tables,
                            TABLES, NULL, together, &error));
    for (size_t k = 0; k < TABLES; k++) {
        mmpm_batch *alone = rig_bootstrap(&f->keys, f->inputs, VALUES[k], 0, NULL);
        assert_int_equal(rig_wrong(&f->keys, alone, INPUTS, VALUES[k]), 0);
        assert_memory_equal(mmpm_batch_words(alone), mmpm_batch_words(together[k]),
                            T * f->keys.prediction.ciphertext_bytes);
        mmpm_batch_free(alone);
        mmpm_batch_free(together[k]);
    }
}

static void a_table_for_each_ciphertext(void **state) {
    const fixture *f = *state;
    for (size_t negacyclic = 0; negacyclic < 2; negacyclic++) {
        const mmpm_table *tables[T];
        int64_t expected[T];
        for (size_t i = 0; i < T; i++) {
            const size_t k = negacyclic ? 1 + i % 2 * 2 : i % TABLES;
            tables[i] = f->tables[k];
            expected[i] = VALUES[k][i];
        }
        mmpm_batch *outputs = NULL;
        FAILS(mmpm_bootstrap_each(f->keys.evaluator, f->inputs, tables, 3, NULL, &outputs, &error),
              MMPM_ERROR_MISMATCH, "3 tables for 8");
        SUCCEEDS(
            mmpm_bootstrap_each(f->keys.evaluator, f->inputs, tables, T, NULL, &outputs, &error));
        assert_int_equal(rig_wrong(&f->keys, outputs, INPUTS, expected), 0);
        mmpm_batch_free(outputs);
    }
}

static void signed_outputs_carry_the_tables_bounds(void **state) {
    const fixture *f = *state;
    const int64_t values[T] = {-3, 5, 0, -1, 2, 2, -2, 4};
    mmpm_batch *outputs = rig_bootstrap(&f->keys, f->inputs, values, 11, NULL);
    mmpm_batch_info info = MMPM_INIT(mmpm_batch_info);
    mmpm_batch_describe(outputs, &info);
    assert_true(info.is_signed && info.modulus == 11);
    assert_true(info.bounds.min == -3 && info.bounds.max == 5);
    assert_int_equal(rig_wrong(&f->keys, outputs, INPUTS, values), 0);
    mmpm_batch_free(outputs);
}

static void one_key_serves_other_moduli(void **state) {
    const fixture *f = *state;
    const uint64_t moduli[] = {2, 5, 50};
    for (size_t i = 0; i < COUNT_OF(moduli); i++) {
        int64_t *values = rig_values(T, moduli[i], 1);
        int64_t *table = rig_values(moduli[i], moduli[i], 2);
        mmpm_batch *inputs = rig_encrypt(&f->keys, values, T, moduli[i]);
        mmpm_batch *outputs = rig_bootstrap(&f->keys, inputs, table, 0, NULL);
        assert_int_equal(rig_wrong(&f->keys, outputs, values, table), 0);
        mmpm_batch_free(outputs);
        mmpm_batch_free(inputs);
        free(table);
        free(values);
    }
}

static void bad_tables_are_refused(void **state) {
    (void)state;
    mmpm_table *table = NULL;
    const int64_t negative[] = {0, -1};
    FAILS(mmpm_table_create(INPUTS, 1, 0, 0, &table, &error), MMPM_ERROR_ARGUMENT, "length");
    FAILS(mmpm_table_create(INPUTS, T, 1, 0, &table, &error), MMPM_ERROR_ARGUMENT, "modulus");
    FAILS(mmpm_table_create(INPUTS, T, 7, 0, &table, &error), MMPM_ERROR_RANGE, "entry 7");
    FAILS(mmpm_table_create(negative, 2, 0, MMPM_SIGN_UNSIGNED, &table, &error), MMPM_ERROR_RANGE,
          "is -1");
    assert_null(table);
}

static void refuse(const mmpm_evaluator *evaluator, const mmpm_batch *inputs, size_t length,
                   uint64_t out_modulus, mmpm_status status, const char *words) {
    mmpm_table *table = NULL;
    mmpm_batch *outputs = NULL;
    SUCCEEDS(mmpm_table_create(INPUTS, length, out_modulus, 0, &table, &error));
    const mmpm_table *const tables[] = {table};
    FAILS(mmpm_bootstrap(evaluator, inputs, tables, 1, NULL, &outputs, &error), status, words);
    assert_null(outputs);
    mmpm_table_free(table);
}

static void mismatched_calls_are_refused(void **state) {
    const fixture *f = *state;
    mmpm_spec noisy = toy_spec(T, MMPM_DOMAIN_FULL);
    noisy.log2_lwe_sigma = -28;
    rig other = rig_open(noisy, MMPM_KERNEL_AUTO);
    mmpm_batch *empty = rig_encrypt(&other, INPUTS, 0, 0);
    refuse(f->keys.evaluator, f->inputs, T - 1, 0, MMPM_ERROR_MISMATCH, "7 entries");
    refuse(other.evaluator, f->inputs, T, 0, MMPM_ERROR_MISMATCH, "key");
    refuse(other.evaluator, empty, T, 1 << 20, MMPM_ERROR_NOISE, "too noisy");
    mmpm_batch_free(rig_bootstrap(&other, empty, INPUTS, 0, NULL));
    mmpm_batch_free(empty);
    rig_close(&other);
}

static void a_result_struct_needs_its_size(void **state) {
    const fixture *f = *state;
    mmpm_stats stats = {0};
    mmpm_noise noise = {0};
    mmpm_team team = {0};
    mmpm_topology *topology = NULL;
    mmpm_batch *outputs = NULL;
    const mmpm_run_options options = {.size = sizeof options, .stats = &stats};
    FAILS(mmpm_bootstrap(f->keys.evaluator, f->inputs, (const mmpm_table *const *)f->tables, 1,
                         &options, &outputs, &error),
          MMPM_ERROR_ARGUMENT, "MMPM_INIT");
    FAILS(mmpm_measure_noise(f->keys.secret, f->keys.evaluator, 0, 2, &noise, &error),
          MMPM_ERROR_ARGUMENT, "MMPM_INIT");
    SUCCEEDS(mmpm_topology_create(1, &topology, &error));
    FAILS(mmpm_topology_team(topology, 0, &team, &error), MMPM_ERROR_ARGUMENT, "MMPM_INIT");
    mmpm_topology_free(topology);
    assert_int_equal(mmpm_evaluator_kernel(NULL), MMPM_KERNEL_AUTO);
}

static bool stop(void *context, uint64_t done, uint64_t total) {
    *(uint64_t *)context = done;
    return done > total;
}

static void a_cancelled_call_gives_nothing(void **state) {
    const fixture *f = *state;
    uint64_t done = 0;
    const mmpm_run_options options = {
        .size = sizeof options, .threads = 1, .progress = stop, .context = &done};
    int64_t *values = rig_values(100, T, 1);
    mmpm_batch *inputs = rig_encrypt(&f->keys, values, 100, 0);
    mmpm_batch *outputs = NULL;
    FAILS(mmpm_bootstrap(f->keys.evaluator, inputs, (const mmpm_table *const *)f->tables, 1,
                         &options, &outputs, &error),
          MMPM_ERROR_CANCELLED, "");
    assert_null(outputs);
    assert_in_range(done, 1, 99);
    mmpm_batch_free(inputs);
    free(values);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(negacyclic_tables_are_detected),
        cmocka_unit_test(several_tables_agree_with_each_alone),
        cmocka_unit_test(a_table_for_each_ciphertext),
        cmocka_unit_test(signed_outputs_carry_the_tables_bounds),
        cmocka_unit_test(one_key_serves_other_moduli),
        cmocka_unit_test(bad_tables_are_refused),
        cmocka_unit_test(mismatched_calls_are_refused),
        cmocka_unit_test(a_result_struct_needs_its_size),
        cmocka_unit_test(a_cancelled_call_gives_nothing),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
