#include "bench/workload.h"

#include "base/clock.h"
#include "base/error.h"
#include "bench/host.h"
#include "bench/record.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void start_random(workload *const work, const uint64_t seed, const unsigned short purpose) {
    work->random[0] = (unsigned short)seed;
    work->random[1] = (unsigned short)(seed >> 16);
    work->random[2] = purpose;
}

static void draw_seed(workload *const work, uint8_t seed[MMPM_SEED_BYTES]) {
    for (size_t i = 0; i < MMPM_SEED_BYTES; i++) {
        seed[i] = (uint8_t)draw_below(work->random, 256);
    }
}

mmpm_status workload_keygen(workload *const work, const mmpm_params *const params,
                            const uint64_t seed, const bool allow_insecure,
                            mmpm_error *const error) {
    uint8_t bytes[MMPM_SEED_BYTES];
    start_random(work, seed, 1);
    draw_seed(work, bytes);
    const mmpm_keygen_options options = {
        .size = sizeof options, .allow_insecure = allow_insecure, .seed = bytes};
    const double start = clock_now();
    TRY(mmpm_keygen(params, &options, &work->secret, &work->eval, error));
    work->keygen_seconds = clock_now() - start;
    return MMPM_OK;
}

mmpm_status workload_expand(workload *const work, mmpm_evaluator_options options, const bool keep,
                            mmpm_error *const error) {
    mmpm_evaluator_free(work->evaluator);
    work->evaluator = NULL;
    options.size = sizeof options;
    TRY(mmpm_evaluator_create(work->eval, &options, &work->evaluator, error));
    if (!keep) {
        mmpm_eval_key_free(work->eval);
        work->eval = NULL;
    }
    return MMPM_OK;
}

static void release_tables(workload *const work) {
    for (size_t k = 0; k < work->table_count; k++) {
        mmpm_table_free(work->tables[k]);
        free(work->entries[k].values);
        work->tables[k] = NULL;
        work->entries[k] = (table_entries){0};
    }
}

mmpm_status workload_tabulate(workload *const work, const uint64_t seed, const recipe *const made,
                              mmpm_error *const error) {
    start_random(work, seed, 2);
    release_tables(work);
    work->table_count = recipe_tables(made);
    for (uint32_t k = 0; k < work->table_count; k++) {
        table_entries *const entries = &work->entries[k];
        TRY(recipe_entries(made, mmpm_secret_key_params(work->secret), k, work->random, entries,
                           error));
        TRY(mmpm_table_create(entries->values, entries->count, entries->out_modulus,
                              entries->out_sign, &work->tables[k], error));
    }
    return recipe_bounds(made, work->entries[0].count, &work->bounds, error);
}

void workload_release(workload *const work) {
    mmpm_secret_key_free(work->secret);
    mmpm_eval_key_free(work->eval);
    mmpm_evaluator_free(work->evaluator);
    release_tables(work);
    *work = (workload){0};
}

mmpm_status sample_encrypt(workload *const work, const size_t count, sample *const inputs,
                           mmpm_error *const error) {
    *inputs = (sample){.count = count};
    mmpm_prediction prediction = MMPM_INIT(mmpm_prediction);
    mmpm_params_predict(mmpm_secret_key_params(work->secret), &prediction);
    const double bytes =
        (double)((1 + work->table_count) * count) * (double)prediction.ciphertext_bytes;
    if (bytes > (double)mmpm_memory_available()) {
        return FAIL(error, MMPM_ERROR_MEMORY,
                    "%zu inputs and their outputs need %s, more than is available; use fewer",
                    count, spell(bytes, AS_BYTES).text);
    }
    inputs->values = calloc(count, sizeof *inputs->values);
    if (inputs->values == NULL) {
        return OUT_OF_MEMORY(error, "inputs");
    }
    for (size_t i = 0; i < count; i++) {
        inputs->values[i] = (int64_t)draw_below(work->random, (uint64_t)work->bounds.max + 1);
    }
    uint8_t seed[MMPM_SEED_BYTES];
    draw_seed(work, seed);
    const mmpm_encrypt_options options = {
        .size = sizeof options, .threads = 1, .bounds = &work->bounds, .seed = seed};
    mmpm_batch *batch = NULL;
    TRY(mmpm_encrypt(work->secret, inputs->values, count, &options, &batch, error));
    inputs->batch = batch;
    return MMPM_OK;
}

mmpm_status sample_copy(const sample *const whole, const size_t count, sample *const copy,
                        mmpm_error *const error) {
    *copy = (sample){.count = count, .values = calloc(count, sizeof *copy->values)};
    if (copy->values == NULL) {
        return OUT_OF_MEMORY(error, "inputs");
    }
    memcpy(copy->values, whole->values, count * sizeof *copy->values);
    mmpm_batch *batch = NULL;
    TRY(mmpm_batch_like(whole->batch, mmpm_batch_words(whole->batch), count, &batch, error));
    copy->batch = batch;
    return MMPM_OK;
}

/* One ciphertext at a time, since a result so wrong that it is out of range fails a whole call. */
static mmpm_status check(const workload *const work, const sample *const held, const size_t index,
                         tally *const sum, mmpm_error *const error) {
    mmpm_spec spec = MMPM_INIT(mmpm_spec);
    mmpm_params_spec(mmpm_batch_params(held->batch), &spec);
    const uint64_t *const words = mmpm_batch_words(held->batch) + index * (spec.n + 1);
    mmpm_batch *one = NULL;
    TRY(mmpm_batch_like(held->batch, words, 1, &one, error));
    int64_t value = -1;
    double noise = 0;
    const mmpm_decrypt_options options = {.size = sizeof options, .threads = 1, .errors = &noise};
    const mmpm_status status = mmpm_decrypt(work->secret, one, &options, &value, error);
    mmpm_batch_free(one);
    if (status != MMPM_OK && status != MMPM_ERROR_RANGE) {
        return status;
    }
    sum->checked++;
    if (status == MMPM_OK && value == held->values[index]) {
        sum->squared_noise += noise * noise;
        return MMPM_OK;
    }
    sum->wrong++;
    if (status == MMPM_OK) {
        held->values[index] = value;
    }
    return MMPM_OK;
}

mmpm_status sample_check(const workload *const work, const sample *const held, tally *const sum,
                         mmpm_error *const error) {
    for (size_t i = 0; i < held->count; i++) {
        TRY(check(work, held, i, sum, error));
    }
    return MMPM_OK;
}

/* The first table comes last, so that `results` ends up with its values. */
static mmpm_status check_tables(const workload *const work, const sample *const inputs,
                                mmpm_batch *const *const outputs, sample *const results,
                                tally *const sum, mmpm_error *const error) {
    if (results->values == NULL) {
        return OUT_OF_MEMORY(error, "results");
    }
    for (size_t k = work->table_count; k-- > 0;) {
        for (size_t i = 0; i < inputs->count; i++) {
            results->values[i] = work->entries[k].values[inputs->values[i]];
        }
        TRY(sample_check(work, &(sample){inputs->count, results->values, outputs[k]}, sum, error));
    }
    return MMPM_OK;
}

mmpm_status sample_bootstrap(const workload *const work, sample *const held,
                             mmpm_run_options options, timed_run *const run, tally *const sum,
                             mmpm_error *const error) {
    *run = (timed_run){.stats = MMPM_INIT(mmpm_stats)};
    options.size = sizeof options;
    options.stats = &run->stats;
    mmpm_batch *outputs[RECIPE_MOST_TABLES] = {NULL};
    load_mark mark;
    load_begin(&mark);
    const double start = clock_now();
    TRY(mmpm_bootstrap(work->evaluator, held->batch, (const mmpm_table *const *)work->tables,
                       work->table_count, &options, outputs, error));
    run->stats.seconds = clock_now() - start;
    run->load = load_since(&mark, &run->stats);

    sample results = {held->count, calloc(held->count, sizeof *results.values), outputs[0]};
    const mmpm_status status = check_tables(work, held, outputs, &results, sum, error);
    for (size_t k = 1; k < work->table_count; k++) {
        mmpm_batch_free(outputs[k]);
    }
    sample_release(held);
    *held = results;
    return status;
}

void sample_release(sample *const held) {
    free(held->values);
    mmpm_batch_free(held->batch);
    *held = (sample){0};
}

mmpm_status workload_run(workload *const work, const size_t count, const mmpm_run_options options,
                         timed_run *const run, tally *const sum, mmpm_error *const error) {
    sample held;
    mmpm_status status = sample_encrypt(work, count, &held, error);
    if (status == MMPM_OK) {
        status = sample_bootstrap(work, &held, options, run, sum, error);
    }
    sample_release(&held);
    return status;
}

void tally_add(tally *const sum, const tally more) {
    sum->checked += more.checked;
    sum->wrong += more.wrong;
    sum->squared_noise += more.squared_noise;
}

double tally_log2_sigma(const tally sum) {
    const uint64_t right = sum.checked - sum.wrong;
    return right == 0 ? NAN : log2(sum.squared_noise / (double)right) / 2;
}

mmpm_status tally_record(const tally sum, json_t *const record, mmpm_error *const error) {
    return record_set(record, error, "{sI sI so}", "checked", (json_int_t)sum.checked, "wrong",
                      (json_int_t)sum.wrong, "log2_measured_sigma", number(tally_log2_sigma(sum)));
}

bool tally_is_plausible(const json_t *const record) {
    const double wrong = field_number(record, "wrong");
    const double mean = field_number(record, "checked") * exp2(field_number(record, "log2_p_fail"));
    /* Chernoff: P(X >= k) <= exp(k - mean) * (mean / k)^k for k above the mean. */
    return wrong <= mean || wrong - mean + wrong * log(mean / wrong) >= log(1e-6);
}
