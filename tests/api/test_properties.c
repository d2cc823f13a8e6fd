/* Seeded random parameters, tables, batches and schedules. Results are right, and their bytes
 * depend on neither the threads nor the topology. */
#include "engine/bootstrap/evaluator.h"
#include "tests/support/rig.h"
#include "tests/support/toy.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static uint32_t below(uint64_t *state, uint32_t limit) {
    return (uint32_t)(rig_random(state) % limit);
}

static mmpm_spec random_spec(uint64_t *state) {
    const uint64_t modulus = 2 + below(state, 90);
    const mmpm_domain domain = below(state, 2);
    mmpm_spec spec =
        below(state, 2) == 0 ? toy_folded_spec(modulus, domain) : toy_spec(modulus, domain);
    spec.step_bits = below(state, 4);
    spec.secret = spec.step_bits == 0;
    spec.n = (1 + below(state, 4)) * (spec.step_bits + spec.secret);
    if (below(state, 2) == 0) {
        spec = toy_shortened(spec, spec.n);
        spec.n = 1 + below(state, 150);
    }
    if (below(state, 6) == 0) {
        spec.secret = MMPM_SECRET_BINARY;
        spec = toy_blocks(spec, 4 + below(state, 4), 1 + below(state, 3));
    }
    spec.out_modulus = 2 + below(state, 200);
    spec.route.rows += below(state, 4);
    if (spec.route.folds > 0 && below(state, 2) == 0) {
        spec.route = (mmpm_route){2U << below(state, 4), 3, 64, true};
    }
    spec.body_gadget = (mmpm_gadget){13 + below(state, 2), 2 + below(state, 2)};
    if (below(state, 2) == 0) {
        spec.switch_bits = 32;
        spec.log2_lwe_sigma = -30;
        spec.switch_gadget = (mmpm_gadget){4, 6};
    }
    return spec;
}

static void check_schedules(const rig *keys, uint64_t *state, size_t count, uint32_t most_threads) {
    int64_t *values = rig_values(count, keys->spec.modulus, *state);
    int64_t *table = rig_values(keys->spec.modulus, keys->spec.out_modulus, *state + 1);
    /* Half the tables are constant on blocks, and half the inputs have narrow bounds. */
    const uint32_t modulus = (uint32_t)keys->spec.modulus;
    const uint32_t block = below(state, 2) == 0 ? 1 : 1 + below(state, modulus);
    const uint32_t shift = below(state, block);
    for (uint32_t m = 1; m < modulus; m++) {
        table[m] = m % block == shift ? table[m] : table[m - 1];
    }
    const uint32_t width = below(state, 2) == 0 ? modulus : 1 + below(state, modulus);
    const int64_t lowest = below(state, modulus - width + 1);
    for (size_t i = 0; i < count; i++) {
        values[i] = lowest + values[i] % width;
    }
    static const uint8_t seed[MMPM_SEED_BYTES] = {5};
    const mmpm_bounds bounds = {lowest, lowest + width - 1};
    mmpm_batch *inputs = rig_encrypt_with(keys->secret, values, count,
                                          (mmpm_encrypt_options){.bounds = &bounds, .seed = seed});
    mmpm_run_options options = {.size = sizeof options, .threads = 1};
    mmpm_batch *reference = rig_bootstrap(keys, inputs, table, keys->spec.out_modulus, &options);
    assert_int_equal(rig_wrong(keys, reference, values, table), 0);
    for (options.schedule = 0; options.schedule <= MMPM_SCHEDULE_HYBRID; options.schedule++) {
        options.threads = most_threads - below(state, most_threads > 8 ? 1 : most_threads - 1);
        options.gang = options.schedule == MMPM_SCHEDULE_HYBRID ? 1 + below(state, 2) : 0;
        mmpm_batch *outputs = rig_bootstrap(keys, inputs, table, keys->spec.out_modulus, &options);
        assert_memory_equal(mmpm_batch_words(outputs), mmpm_batch_words(reference),
                            count * keys->prediction.ciphertext_bytes);
        mmpm_batch_free(outputs);
    }
    mmpm_batch_free(reference);
    mmpm_batch_free(inputs);
    free(table);
    free(values);
}

static void random_jobs(void **unused) {
    (void)unused;
    for (uint64_t seed = 0; seed < 32; seed++) {
        uint64_t state = seed;
        rig keys = rig_open(random_spec(&state), MMPM_KERNEL_AUTO);
        check_schedules(&keys, &state, 1 + below(&state, seed % 4 == 0 ? 40 : 6), 5);
        rig_close(&keys);
    }
}

/* One thread walks the cycle of a ternary step; so do two or three, and more do not. */
static void many_ternary_rows(void **unused) {
    (void)unused;
    const uint32_t rows[] = {64, 75, 100};
    for (uint64_t state = 0; state < COUNT_OF(rows); state++) {
        mmpm_spec spec = toy_folded_spec(100, MMPM_DOMAIN_PADDED);
        spec.secret = MMPM_SECRET_TERNARY;
        spec.n = 8;
        spec.N = 32;
        spec.route = (mmpm_route){rows[state], state == 2, state == 2 ? 16 : 0, false};
        rig keys = rig_open(spec, MMPM_KERNEL_AUTO);
        check_schedules(&keys, &(uint64_t){state}, 12, 2 + (uint32_t)state);
        rig_close(&keys);
    }
}

static void each_node_has_its_own_keys(void **unused) {
    (void)unused;
    static const struct {
        const char *description;
        uint32_t nodes;
        uint32_t threads;
    } machines[] = {{"package:2 numa:1 core:28 pu:1", 2, 56}, {"numa:8 core:2 pu:1", 8, 16}};
    for (uint64_t state = 0; state < 2 * COUNT_OF(machines); state++) {
        mmpm_spec spec = toy_spec(80, MMPM_DOMAIN_PADDED);
        spec.n = 4;
        spec.step_bits = 1 + state % 2;
        spec.route.rows = state < 2 ? 60 : 5;
        assert_int_equal(setenv("HWLOC_SYNTHETIC", machines[state / 2].description, 1), 0);
        rig keys = rig_open(spec, MMPM_KERNEL_AUTO);
        const mmpm_evaluator_options options = {.size = sizeof options,
                                                .threads = machines[state / 2].threads};
        mmpm_evaluator_free(keys.evaluator);
        SUCCEEDS(mmpm_evaluator_create(keys.eval, &options, &keys.evaluator, &error));
        assert_int_equal(keys.evaluator->copy_count, machines[state / 2].nodes);
        for (int32_t node = 0; node < (int32_t)keys.evaluator->copy_count; node++) {
            assert_int_equal(evaluator_copy(keys.evaluator, node)->node, node);
        }
        check_schedules(&keys, &(uint64_t){state}, 3, options.threads);
        rig_close(&keys);
    }
    assert_int_equal(unsetenv("HWLOC_SYNTHETIC"), 0);
}

typedef struct caller {
    pthread_t thread;
    const rig *keys;
    const mmpm_batch *inputs;
    const mmpm_table *table;
    mmpm_run_options options;
    mmpm_batch *outputs;
    mmpm_status status;
} caller;

static void *call(void *context) {
    caller *self = context;
    self->status = mmpm_bootstrap(self->keys->evaluator, self->inputs, &self->table, 1,
                                  &self->options, &self->outputs, NULL);
    return NULL;
}

static void eight_callers_share_one_key(void **unused) {
    (void)unused;
    enum { CALLERS = 8, INPUTS = 3, MODULUS = 200 };
    rig keys = rig_open(toy_folded_spec(MODULUS, MMPM_DOMAIN_FULL), MMPM_KERNEL_AUTO);
    int64_t *values = rig_values(INPUTS, MODULUS, 1);
    int64_t *entries = rig_values(MODULUS, MODULUS, 2);
    mmpm_batch *inputs = rig_encrypt(&keys, values, INPUTS, 0);
    mmpm_table *table = NULL;
    SUCCEEDS(mmpm_table_create(entries, MODULUS, 0, MMPM_SIGN_AUTO, &table, &error));
    caller callers[CALLERS];
    for (uint32_t i = 0; i < CALLERS; i++) {
        const mmpm_run_options options = {
            .size = sizeof options, .threads = 1 + i % 3, .schedule = i % 4};
        callers[i] = (caller){.keys = &keys, .inputs = inputs, .table = table, .options = options};
        assert_int_equal(pthread_create(&callers[i].thread, NULL, call, &callers[i]), 0);
    }
    for (size_t i = 0; i < CALLERS; i++) {
        assert_int_equal(pthread_join(callers[i].thread, NULL), 0);
        assert_int_equal(callers[i].status, MMPM_OK);
        assert_int_equal(rig_wrong(&keys, callers[i].outputs, values, entries), 0);
        mmpm_batch_free(callers[i].outputs);
    }
    mmpm_table_free(table);
    mmpm_batch_free(inputs);
    free(entries);
    free(values);
    rig_close(&keys);
}

static void two_key_sets_in_turn(void **unused) {
    (void)unused;
    mmpm_spec other = toy_folded_spec(5, MMPM_DOMAIN_FULL);
    other.N = 512;
    rig keys[] = {rig_open(toy_spec(6, MMPM_DOMAIN_PADDED), MMPM_KERNEL_AUTO),
                  rig_open(other, MMPM_KERNEL_AUTO)};
    for (size_t turn = 0; turn < 4; turn++) {
        rig_check_all(&keys[turn % 2], 0);
    }
    rig_close(&keys[0]);
    rig_close(&keys[1]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_jobs),
        cmocka_unit_test(many_ternary_rows),
        cmocka_unit_test(each_node_has_its_own_keys),
        cmocka_unit_test(eight_callers_share_one_key),
        cmocka_unit_test(two_key_sets_in_turn),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
