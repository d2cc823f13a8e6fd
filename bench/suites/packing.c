/* What each form of ciphertext takes in a file, and what packing costs. */
#include "base/clock.h"
#include "base/error.h"
#include "base/numbers.h"
#include "bench/suites/suite.h"

enum { FILE_VALUES = 8192, SMALL_BITS = 8, SMALL_BATCH = 128, LARGE_BATCH = 16 };

/* All that one size allocates. Start it at zero. */
typedef struct specimens {
    mmpm_public_key *public_key;
    sample results;
    mmpm_batch *repeated;
    mmpm_batch *measured;
    int64_t values[FILE_VALUES];
    tally sum;
} specimens;

/* Checks `measured` against the first `count` values, records its bytes a value and frees it. */
static mmpm_status record_form(const workload *const work, specimens *const held,
                               const size_t count, const char *const field, json_t *const record,
                               mmpm_error *const error) {
    size_t bytes = 0;
    TRY(mmpm_batch_to_bytes(held->measured, 0, NULL, &bytes, error));
    TRY(sample_check(work, &(sample){count, held->values, held->measured}, &held->sum, error));
    mmpm_batch_free(held->measured);
    held->measured = NULL;
    return record_set(record, error, "{so}", field,
                      count == 1 ? whole_number((double)bytes)
                                 : number((double)bytes / (double)count));
}

static mmpm_status measure_fresh(workload *const work, specimens *const held, json_t *const record,
                                 mmpm_error *const error) {
    for (size_t i = 0; i < FILE_VALUES; i++) {
        held->values[i] = (int64_t)draw_below(work->random, (uint64_t)work->set.inputs.max + 1);
    }
    const mmpm_encrypt_options seeded = {.size = sizeof seeded, .seeded = true};
    TRY(mmpm_encrypt(work->secret, held->values, FILE_VALUES, NULL, &held->measured, error));
    TRY(record_form(work, held, FILE_VALUES, "full_file_bytes_per_value", record, error));
    TRY(mmpm_encrypt(work->secret, held->values, FILE_VALUES, &seeded, &held->measured, error));
    TRY(record_form(work, held, FILE_VALUES, "seeded_file_bytes_per_value", record, error));
    TRY(mmpm_public_key_create(work->secret, &held->public_key, error));
    TRY(mmpm_encrypt_public(held->public_key, held->values, FILE_VALUES, NULL, &held->measured,
                            error));
    return record_form(work, held, FILE_VALUES, "public_file_bytes_per_value", record, error);
}

/* Looking up a whole file would take many minutes, so one result is repeated and then packed. */
static mmpm_status measure_results(const suite_run *const run, workload *const work,
                                   specimens *const held, json_t *const record,
                                   mmpm_error *const error) {
    timed_run timed;
    TRY(sample_encrypt(work, 1, &held->results, error));
    TRY(sample_bootstrap(work, &held->results, (mmpm_run_options){0}, &timed, &held->sum, error));
    for (size_t i = 0; i < FILE_VALUES; i++) {
        held->values[i] = 0;
    }
    const mmpm_array positions = {held->values, {1, {FILE_VALUES}}};
    TRY(mmpm_take(held->results.batch, &positions, &held->repeated, error));
    for (size_t i = 0; i < FILE_VALUES; i++) {
        held->values[i] = held->results.values[0];
    }
    TRY(mmpm_pack(work->evaluator, held->results.batch, 1, &held->measured, error));
    TRY(record_form(work, held, 1, "one_packed_bytes", record, error));
    const double start = clock_now();
    TRY(mmpm_pack(work->evaluator, held->repeated, run->threads, &held->measured, error));
    TRY(record_set(record, error, "{so}", "pack_seconds",
                   number((clock_now() - start) / FILE_VALUES)));
    return record_form(work, held, FILE_VALUES, "packed_file_bytes_per_value", record, error);
}

static mmpm_status measure_forms(const suite_run *const run, const uint32_t bits,
                                 workload *const work, specimens *const held,
                                 mmpm_error *const error) {
    const size_t usual = bits <= SMALL_BITS ? SMALL_BATCH : LARGE_BATCH;
    const size_t batch = run->options->count == 0 ? usual : run->options->count;
    entrant sides[2] = {
        {.work = work, .count = batch, .options = {.threads = run->threads}},
        {.work = work, .count = batch, .options = {.threads = run->threads, .packed = true}},
    };
    double unit = 0;
    TRY(suite_race(run, sides, COUNT_OF(sides), &unit, error));
    json_t *record = NULL;
    TRY(suite_record(run, work, &record, error));
    TRY(record_set(record, error, "{si si sI so so so}", "threads", (int)run->threads, "values",
                   FILE_VALUES, "batch", (json_int_t)batch, "batch_seconds",
                   number(sides[0].seconds / (double)batch), "packed_batch_seconds",
                   number(sides[1].seconds / (double)batch), "packing_share",
                   number(sides[1].seconds / sides[0].seconds - 1)));
    TRY(measure_fresh(work, held, record, error));
    TRY(measure_results(run, work, held, record, error));
    tally_add(&sides[0].sum, held->sum);
    return suite_judge(record, sides, COUNT_OF(sides), error);
}

static mmpm_status measure_size(const suite_run *const run, const uint32_t bits,
                                workload *const work, mmpm_error *const error) {
    suite_log(run, "packing: %u bits", bits);
    TRY(suite_keygen(run, bits, (mmpm_plan_options){0}, work, error));
    TRY(suite_expand(run, work, error));
    specimens held = {0};
    const mmpm_status status = measure_forms(run, bits, work, &held, error);
    mmpm_public_key_free(held.public_key);
    sample_release(&held.results);
    mmpm_batch_free(held.repeated);
    mmpm_batch_free(held.measured);
    return status;
}

static mmpm_status measure_packing(const suite_run *const run, mmpm_error *const error) {
    return suite_each_size(run, measure_size, error);
}

static const column COLUMNS[] = {
    {"bits", "bits", AS_COUNT},
    {"full_file_bytes_per_value", "full", AS_BYTES},
    {"seeded_file_bytes_per_value", "seeded", AS_BYTES},
    {"public_file_bytes_per_value", "by public key", AS_BYTES},
    {"packed_file_bytes_per_value", "packed result", AS_BYTES},
    {"one_packed_bytes", "file of one", AS_BYTES},
    {"threads", "threads", AS_COUNT},
    {"batch_seconds", "look-up", AS_SECONDS},
    {"packing_share", "--packed adds", AS_PERCENT},
    {"pack_seconds", "pack", AS_SECONDS},
    {"wrong", "wrong", AS_COUNT},
};

const suite PACKING_SUITE = {
    .name = "packing",
    .explanation =
        "Bytes a value in a file of 8,192, header and checksums included. Then the time a\n"
        "value of a look-up, what packed outputs add to it, and that of packing later.",
    .default_bits = "8, 15",
    .columns = COLUMNS,
    .column_count = COUNT_OF(COLUMNS),
    .measure = measure_packing,
};
