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

mmpm_status workload_tabulate(workload *const work, const uint64_t seed, const recipe *const made,
                              mmpm_error *const error) {
    start_random(work, seed, 2);
    return recipe_tabulate(made, mmpm_secret_key_params(work->secret), work->random, &work->set,
                           error);
}

void workload_release(workload *const work) {
    mmpm_secret_key_free(work->secret);
    mmpm_eval_key_free(work->eval);
    mmpm_evaluator_free(work->evaluator);
    table_set_release(&work->set);
    *work = (workload){0};
}

mmpm_status sample_encrypt(workload *const work, const size_t count, sample *const inputs,
                           mmpm_error *const error) {
    *inputs = (sample){.count = count};
    mmpm_prediction prediction = MMPM_INIT(mmpm_prediction);
    mmpm_params_predict(mmpm_secret_key_params(work->secret), &prediction);
    const double bytes =
        (double)((1 + work->set.count) * count) * (double)prediction.ciphertext_bytes;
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
        inputs->values[i] = (int64_t)draw_below(work->random, (uint64_t)work->set.inputs.max + 1);
    }
    uint8_t seed[MMPM_SEED_BYTES];
    draw_seed(work, seed);
    const mmpm_encrypt_options options = {
        .size = sizeof options, .threads = 1, .bounds = &work->set.inputs, .seed = seed};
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

static void count_result(const sample *const held, const size_t index, const int64_t value,
                         const double noise, tally *const sum) {
    const bool right = value == held->values[index];
    tally_add(sum, (tally){1, !right, right ? noise * noise : 0});
    held->values[index] = value;
}

/* A result so wrong that it is out of range fails a whole call, so each is decrypted alone. */
static mmpm_status check_singly(const workload *const work, const sample *const held,
                                tally *const sum, mmpm_error *const error) {
    mmpm_spec spec = MMPM_INIT(mmpm_spec);
    mmpm_params_spec(mmpm_batch_params(held->batch), &spec);
    mmpm_batch *full = NULL;
    mmpm_status status = mmpm_unpack(work->evaluator, held->batch, 1, &full, error);
    for (size_t i = 0; i < held->count && status == MMPM_OK; i++) {
        mmpm_batch *one = NULL;
        int64_t value = 0;
        double noise = 0;
        const mmpm_decrypt_options options = {
            .size = sizeof options, .threads = 1, .errors = &noise};
        status = mmpm_batch_like(full, mmpm_batch_words(full) + i * (spec.n + 1), 1, &one, error);
        status =
            status == MMPM_OK ? mmpm_decrypt(work->secret, one, &options, &value, error) : status;
        mmpm_batch_free(one);
        if (status == MMPM_OK) {
            count_result(held, i, value, noise, sum);
        } else if (status == MMPM_ERROR_RANGE) {
            tally_add(sum, (tally){.checked = 1, .wrong = 1});
            status = MMPM_OK;
        }
    }
    mmpm_batch_free(full);
    return status;
}

mmpm_status sample_check(const workload *const work, const sample *const held, tally *const sum,
                         mmpm_error *const error) {
    int64_t *const values = calloc(held->count, sizeof *values);
    double *const noises = calloc(held->count, sizeof *noises);
    const mmpm_decrypt_options options = {.size = sizeof options, .threads = 1, .errors = noises};
    const mmpm_status status =
        values == NULL || noises == NULL
            ? OUT_OF_MEMORY(error, "results")
            : mmpm_decrypt(work->secret, held->batch, &options, values, error);
    for (size_t i = 0; i < held->count && status == MMPM_OK; i++) {
        count_result(held, i, values[i], noises[i], sum);
    }
    free(values);
    free(noises);
    return status == MMPM_ERROR_RANGE ? check_singly(work, held, sum, error) : status;
}

/* The first table comes last, so that `results` ends up with its values. */
static mmpm_status check_tables(const workload *const work, const sample *const inputs,
                                mmpm_batch *const *const outputs, sample *const results,
                                tally *const sum, mmpm_error *const error) {
    if (results->values == NULL) {
        return OUT_OF_MEMORY(error, "results");
    }
    for (size_t k = work->set.count; k-- > 0;) {
        for (size_t i = 0; i < inputs->count; i++) {
            results->values[i] = work->set.entries[k].values[inputs->values[i]];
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
    TRY(table_set_forecast(&work->set, NULL, held->batch, &run->forecast, error));
    load_mark mark;
    load_begin(&mark);
    const double start = clock_now();
    TRY(mmpm_bootstrap(work->evaluator, held->batch, (const mmpm_table *const *)work->set.tables,
                       work->set.count, &options, outputs, error));
    run->stats.seconds = clock_now() - start;
    run->load = load_since(&mark, &run->stats);

    sample results = {held->count, calloc(held->count, sizeof *results.values), outputs[0]};
    mmpm_status status = mmpm_batch_to_bytes(outputs[0], 0, NULL, &run->output_bytes, error);
    status = status == MMPM_OK ? check_tables(work, held, outputs, &results, sum, error) : status;
    for (size_t k = 1; k < work->set.count; k++) {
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
