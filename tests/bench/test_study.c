/* The arithmetic of studies: lists, the paper's formulas, the scaling model and chance failures. */
#include "base/numbers.h"
#include "bench/document.h"
#include "bench/model.h"
#include "bench/paper.h"
#include "bench/record.h"
#include "bench/sweep.h"
#include "bench/workload.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

static void assert_expands(const char *const text, const char *const expected) {
    mmpm_error error;
    json_t *values = NULL;
    assert_int_equal(sweep_expand(text, &values, &error), MMPM_OK);
    char joined[128] = "";
    for (size_t i = 0; i < json_array_size(values); i++) {
        const size_t used = strlen(joined);
        (void)snprintf(joined + used, sizeof joined - used, "%s%s", i == 0 ? "" : "|",
                       json_string_value(json_array_get(values, i)));
    }
    assert_string_equal(joined, expected);
    json_decref(values);
}

static void lists_and_ranges_expand(void **const state) {
    (void)state;
    assert_expands("7", "7");
    assert_expands(" plain ,fold", "plain|fold");
    assert_expands("4, 8, 11 .. 13", "4|8|11|12|13");
    assert_expands("2..14 step 6, 1.5", "2|8|14|1.5");
    assert_expands("1..20 times 3", "1|3|9");
    assert_expands("-2..-1, 5..5", "-2|-1|5");
    assert_expands("2147483647..2147483647 times 2147483647", "2147483647");
}

static void bad_lists_are_refused(void **const state) {
    (void)state;
    static const char *const cases[][2] = {
        {"1,,2", "empty item"}, {"1,", "empty item"},
        {"9..5", "write 5..9"}, {"5-9", "did you mean '5..9'"},
        {"1..3, 2", "twice"},   {"1..9 step 0", "0"},
        {"0..9 times 2", "0"},  {"1..2000000000", "at most 1000"},
        {"a..b", "'a'"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        mmpm_error error;
        json_t *values = NULL;
        assert_int_not_equal(sweep_expand(cases[i][0], &values, &error), MMPM_OK);
        assert_null(values);
        assert_non_null(strstr(error.message, cases[i][1]));
    }
}

static void formulas_give_the_printed_sizes(void **const state) {
    (void)state;
    static const struct {
        size_t platform;
        double bits;
        bool large_ring;
        double bootstrap; /* in GiB, as the paper prints them */
        double key_switch;
    } printed[] = {
        {0, 5, false, 0.25, 2.35}, {0, 11, false, 0.25, 2.35}, {0, 6, true, 0.5, 4.70},
        {0, 7, true, 1, 9.39},     {1, 15, false, 0.5, 4.69},  {1, 6, true, 1, 9.38},
        {1, 7, true, 2, 18.8},     {1, 8, true, 4, 37.5},      {1, 9, true, 8, 75.1},
        {1, 10, true, 16, 150},    {1, 11, true, 32, 300},
    };
    for (size_t i = 0; i < COUNT_OF(printed); i++) {
        const paper_platform *const platform = paper_platform_at(printed[i].platform);
        const double first =
            paper_bootstrap_key_bytes(platform, printed[i].bits, printed[i].large_ring);
        const double second =
            paper_switch_key_bytes(platform, printed[i].bits, printed[i].large_ring);
        assert_string_equal(spell(first / 0x1p30, AS_REAL).text,
                            spell(printed[i].bootstrap, AS_REAL).text);
        assert_string_equal(spell(second / 0x1p30, AS_REAL).text,
                            spell(printed[i].key_switch, AS_REAL).text);
    }
}

static void bytes_have_decimal_units(void **const state) {
    (void)state;
    assert_string_equal(spell(6.125, AS_BYTES).text, "6.12 B");
    assert_string_equal(spell(10392, AS_BYTES).text, "10.4 kB");
    assert_string_equal(spell(999900, AS_BYTES).text, "1.00 MB");
    assert_string_equal(spell(0x1p30, AS_BYTES).text, "1.07 GB");
}

/* Those of the last table; they last until the next call. */
static table_entries entries_of(const char *const function, recipe made) {
    static int64_t values[64];
    mmpm_error error;
    mmpm_params *params = NULL;
    unsigned short random[3] = {0};
    table_set set = {0};
    assert_int_equal(mmpm_params_preset("paper-pc-6", &params, &error), MMPM_OK);
    assert_int_equal(recipe_set_function(&made, function, &error), MMPM_OK);
    assert_int_equal(recipe_tabulate(&made, params, random, &set, &error), MMPM_OK);
    table_entries last = set.entries[set.count - 1];
    assert_int_equal(last.count, COUNT_OF(values));
    last.values = memcpy(values, last.values, sizeof values);
    table_set_release(&set);
    mmpm_params_free(params);
    return last;
}

/* The set of outputs, and the set of inputs whose output differs from the one before. */
static void assert_table(const table_entries entries, const int outputs, const uint64_t edges) {
    uint64_t seen = 0;
    uint64_t found = 0;
    for (size_t i = 0; i < entries.count; i++) {
        assert_in_range(entries.values[i], 0, entries.out_modulus - 1);
        seen |= UINT64_C(1) << entries.values[i];
        found |= (uint64_t)(i > 0 && entries.values[i] != entries.values[i - 1]) << i;
    }
    assert_int_equal(__builtin_popcountll(seen), outputs);
    assert_true(edges == 0 ? __builtin_popcountll(found) > 40 : found == edges);
}

static void each_kind_of_table_has_its_shape(void **const state) {
    (void)state;
    assert_table(entries_of("random", (recipe){0}), 64, 0);
    assert_table(entries_of("Random", (recipe){.table_bits = 3}), 8, 0);
    assert_table(entries_of("identity", (recipe){.table_bits = 2}), 4, ~UINT64_C(1));
    assert_table(entries_of("blocks:16", (recipe){0}), 4, 0x0001000100010000);
    assert_table(entries_of("threshold:9", (recipe){0}), 2, 1 << 9);
    assert_table(entries_of("threshold:9", (recipe){.tables = 4}), 2, 1 << 12);
    assert_table(entries_of("square", (recipe){.input_values = 4}), 4, 0xE);
}

static void time_without_a_cpu_disturbs_a_run(void **const state) {
    (void)state;
    assert_false(load_disturbs((run_load){.lost_seconds = 0.04}, 1));
    assert_true(load_disturbs((run_load){.lost_seconds = 0.06}, 1));
    assert_false(load_disturbs((run_load){.lost_seconds = 0.0005}, 0.001));
    /* Two threads claim 100 seconds of work each, for which the process was not charged. */
    load_mark mark;
    load_begin(&mark);
    const mmpm_stats stats = {.threads = 2, .seconds = 150, .rotate_seconds = 200};
    assert_in_range((uint64_t)load_since(&mark, &stats).lost_seconds, 99, 100);
}

static mmpm_prediction predict_preset(const uint32_t bits, const bool large_ring) {
    mmpm_params *small = NULL;
    mmpm_params *large = NULL;
    mmpm_error error;
    assert_int_equal(
        mmpm_params_preset(paper_preset(paper_platform_at(1), bits).text, &small, &error), MMPM_OK);
    assert_true(!large_ring || paper_enlarge_ring(small, &large, &error) == MMPM_OK);
    mmpm_prediction prediction = MMPM_INIT(mmpm_prediction);
    mmpm_params_predict(large_ring ? large : small, &prediction);
    mmpm_params_free(small);
    mmpm_params_free(large);
    return prediction;
}

static void only_the_large_ring_grows_with_r(void **const state) {
    (void)state;
    const mmpm_prediction least = predict_preset(5, false);
    const mmpm_prediction large = predict_preset(11, true);
    assert_int_equal(predict_preset(15, false).eval_key_bytes, least.eval_key_bytes);
    assert_int_equal(large.ring_key_bytes, 64 * least.ring_key_bytes);
    /* Double precision is negligible at N = 2^11, and over a quarter of the variance at 2^17. */
    assert_true(least.log2_fft_sigma < least.log2_output_sigma - 10);
    assert_true(large.log2_fft_sigma > large.log2_output_sigma - 1);
}

static void assert_seconds(const model_costs costs, const model_job job, const uint32_t threads,
                           const double expected) {
    assert_true(fabs(model_seconds(&costs, &job, threads, 4) / expected - 1) < 1e-9);
}

static void the_model_charges_each_cost(void **const state) {
    (void)state;
    mmpm_params *params = NULL;
    assert_int_equal(mmpm_params_preset("paper-pc-9", &params, NULL), MMPM_OK);
    double work[9];
    double barriers[9];
    for (uint32_t gang = 1; gang < COUNT_OF(work); gang++) {
        assert_int_equal(mmpm_predict_gang(params, gang, &work[gang], &barriers[gang], NULL),
                         MMPM_OK);
    }
    assert_true(work[8] < work[4] && work[4] < work[1] / 2);
    model_job one = model_job_of(params, &(mmpm_forecast){.route.rows = 16}, 1,
                                 (mmpm_run_options){.schedule = MMPM_SCHEDULE_ROWS});
    one.work = one.prediction.work;
    const model_costs plain = {.work = 1};
    const model_costs meeting = {.work = 1, .barrier_level = 1e6};
    assert_seconds(plain, one, 1, work[1]);
    assert_seconds(plain, one, 4, work[4]);
    assert_seconds(meeting, one, 4, work[4] + barriers[4] * 2e6);
    assert_seconds(meeting, one, 8, work[8] + barriers[8] * 3e6 * 2); /* on two sockets */
    const double key_bytes = (double)one.prediction.evaluator_bytes;
    assert_seconds((model_costs){.work = 1, .memory_byte = 1}, one, 4, key_bytes);

    /* Four rows fit the cache. */
    const model_costs caches = {
        .work = 1, .step_in_cache = 2, .step_out_of_cache = 3, .l2_bytes = 1 << 17};
    const double serial_share = one.prediction.serial_work / one.prediction.work;
    assert_seconds(caches, one, 2, work[2] * (1.5 - serial_share / 2));
    assert_seconds(caches, one, 4, work[4]);

    model_job many = one;
    many.one_gang = false;
    assert_seconds(meeting, many, 8, work[1]); /* such barriers are not worth meeting at */
    many.batch = 9;
    assert_seconds(plain, many, 4, 2 * work[1] + work[4]); /* the last one has all four threads */
    many.widest_gang = 1;
    many.work /= 2; /* a table that takes half the work */
    assert_seconds(plain, many, 4, 3 * work[1] / 2);
    many.batch = 8; /* two inputs in a tile read the keys once */
    assert_seconds((model_costs){.memory_byte = 1, .l2_bytes = 1 << 30}, many, 4,
                   4 * key_bytes / 2);
    mmpm_params_free(params);
}

static bool is_plausible(const uint64_t checked, const uint64_t wrong, const double log2_p_fail) {
    mmpm_error error;
    json_t *const record = json_pack("{sf}", "log2_p_fail", log2_p_fail);
    assert_int_equal(tally_record((tally){checked, wrong, 0}, record, &error), MMPM_OK);
    const bool plausible = tally_is_plausible(record);
    json_decref(record);
    return plausible;
}

static void chance_explains_only_so_many_failures(void **const state) {
    (void)state;
    assert_true(is_plausible(20000, 0, -64));
    assert_false(is_plausible(20000, 1, -64));
    assert_false(is_plausible(1, 1, -1074));
    assert_true(is_plausible(3, 1, -8.5));
    assert_true(is_plausible(25600, 130, -8));
    assert_false(is_plausible(25600, 200, -8));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lists_and_ranges_expand),
        cmocka_unit_test(bad_lists_are_refused),
        cmocka_unit_test(formulas_give_the_printed_sizes),
        cmocka_unit_test(bytes_have_decimal_units),
        cmocka_unit_test(each_kind_of_table_has_its_shape),
        cmocka_unit_test(time_without_a_cpu_disturbs_a_run),
        cmocka_unit_test(only_the_large_ring_grows_with_r),
        cmocka_unit_test(the_model_charges_each_cost),
        cmocka_unit_test(chance_explains_only_so_many_failures),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
