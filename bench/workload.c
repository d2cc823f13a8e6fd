#include "bench/workload.h"

#include "base/clock.h"
#include "base/error.h"
#include "bench/host.h"
#include "bench/record.h"

#include <math.h>
#include <stdlib.h>

/* POSIX fixes the sequence of nrand48, so a seed means the same everywhere. Nothing here is secret.
 */
static void start_random(workload *const work, const uint64_t seed, const unsigned short purpose) {
    work->random[0] = (unsigned short)seed;
    work->random[1] = (unsigned short)(seed >> 16);
    work->random[2] = purpose;
}

static uint64_t draw_below(workload *const work, const uint64_t limit) {
    return ((uint64_t)nrand48(work->random) * limit) >> 31;
}

static void draw_seed(workload *const work, uint8_t seed[MMPM_SEED_BYTES]) {
    for (size_t i = 0; i < MMPM_SEED_BYTES; i++) {
        seed[i] = (uint8_t)draw_below(work, 256);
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

mmpm_status workload_tabulate(workload *const work, const uint64_t seed, const bool identity,
                              mmpm_error *const error) {
    mmpm_spec spec = MMPM_INIT(mmpm_spec);
    mmpm_params_spec(mmpm_secret_key_params(work->secret), &spec);
    start_random(work, seed, 2);
    mmpm_table_free(work->table);
    work->table = NULL;
    free(work->entries);
    work->modulus = spec.modulus;
    work->entries = calloc(spec.modulus, sizeof *work->entries);
    if (work->entries == NULL) {
        return OUT_OF_MEMORY(error, "a table");
    }
    for (uint64_t i = 0; i < spec.modulus; i++) {
        const uint64_t place = identity ? i : draw_below(work, i + 1);
        work->entries[i] = work->entries[place];
        work->entries[place] = (int64_t)(i % spec.out_modulus);
    }
    return mmpm_table_create(work->entries, spec.modulus, spec.out_modulus, MMPM_SIGN_UNSIGNED,
                             &work->table, error);
}

void workload_release(workload *const work) {
    mmpm_secret_key_free(work->secret);
    mmpm_eval_key_free(work->eval);
    mmpm_evaluator_free(work->evaluator);
    mmpm_table_free(work->table);
    free(work->entries);
    *work = (workload){0};
}

mmpm_status sample_encrypt(workload *const work, const size_t count, sample *const inputs,
                           mmpm_error *const error) {
    *inputs = (sample){.count = count};
    mmpm_prediction prediction = MMPM_INIT(mmpm_prediction);
    mmpm_params_predict(mmpm_secret_key_params(work->secret), &prediction);
    const double bytes = 2.0 * (double)count * (double)prediction.ciphertext_bytes;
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
        inputs->values[i] = (int64_t)draw_below(work, work->modulus);
    }
    uint8_t seed[MMPM_SEED_BYTES];
    draw_seed(work, seed);
    const mmpm_encrypt_options options = {.size = sizeof options, .threads = 1, .seed = seed};
    mmpm_batch *batch = NULL;
    TRY(mmpm_encrypt(work->secret, inputs->values, count, &options, &batch, error));
    inputs->batch = batch;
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
        held->values[index] = value; /* so that a chain counts one failure once */
    }
    return MMPM_OK;
}

mmpm_status sample_bootstrap(const workload *const work, sample *const held,
                             mmpm_run_options options, mmpm_stats *const stats, tally *const sum,
                             mmpm_error *const error) {
    *stats = (mmpm_stats)MMPM_INIT(mmpm_stats);
    options.size = sizeof options;
    options.stats = stats;
    const mmpm_table *const table = work->table;
    mmpm_batch *outputs = NULL;
    const double start = clock_now();
    TRY(mmpm_bootstrap(work->evaluator, held->batch, &table, 1, &options, &outputs, error));
    stats->seconds = clock_now() - start; /* as a caller sees it, set-up included */
    mmpm_batch_free(held->batch);
    held->batch = outputs;
    for (size_t i = 0; i < held->count; i++) {
        held->values[i] = work->entries[held->values[i]];
        TRY(check(work, held, i, sum, error));
    }
    return MMPM_OK;
}

void sample_release(sample *const held) {
    free(held->values);
    mmpm_batch_free(held->batch);
    *held = (sample){0};
}

mmpm_status workload_run(workload *const work, const size_t count, const mmpm_run_options options,
                         mmpm_stats *const stats, tally *const sum, mmpm_error *const error) {
    sample held;
    mmpm_status status = sample_encrypt(work, count, &held, error);
    if (status == MMPM_OK) {
        status = sample_bootstrap(work, &held, options, stats, sum, error);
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
