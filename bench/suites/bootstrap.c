#include "base/clock.h"
#include "base/error.h"
#include "base/numbers.h"
#include "bench/suites/suite.h"

#include "bench/directory.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

enum { DEFAULT_BATCH = 16, FULL_DOMAIN_BITS = 15 };

/* Keys that went through a file, as a server's do. */
typedef struct subject {
    workload work;
    double load_seconds;
    double load_bytes;
} subject;

static mmpm_status time_loads(const suite_run *const run, const char *const path,
                              subject *const keys, mmpm_error *const error) {
    workload *const work = &keys->work;
    TRY(mmpm_eval_key_save(work->eval, path, false, error));
    mmpm_eval_key_free(work->eval);
    work->eval = NULL;
    keys->load_seconds = INFINITY;
    for (uint32_t round = 0; round < run->repetitions; round++) {
        mmpm_evaluator_free(work->evaluator);
        work->evaluator = NULL;
        const double before = host_reset_peak() ? host_resident() : NAN;
        const double start = clock_now();
        TRY(mmpm_eval_key_load(path, 0, &work->eval, error));
        TRY(suite_expand(run, work, error));
        keys->load_seconds = fmin(keys->load_seconds, clock_now() - start);
        keys->load_bytes = host_peak() - before;
    }
    return MMPM_OK;
}

static mmpm_status prepare(const suite_run *const run, const uint32_t bits,
                           const mmpm_domain domain, subject *const keys, mmpm_error *const error) {
    TRY(suite_keygen(run, bits, (mmpm_plan_options){.domain = domain}, &keys->work, error));
    const char *const chosen = getenv("TMPDIR");
    const char *const parent = chosen == NULL || chosen[0] == '\0' ? "/tmp" : chosen;
    directory_path directory = directory_join(parent, "mmpm-bench-XXXXXX", "");
    if (mkdtemp(directory.text) == NULL) {
        return system_failure("create a directory in", parent, error);
    }
    const directory_path path = directory_join(directory.text, "eval.key", "");
    const mmpm_status status = time_loads(run, path.text, keys, error);
    (void)unlink(path.text);
    (void)rmdir(directory.text);
    return status;
}

/* `sides` is the batch and then the single ciphertext. */
static mmpm_status record_subject(const suite_run *const run, const subject *const keys,
                                  const entrant sides[2], const double unit,
                                  const double padded_seconds, mmpm_error *const error) {
    const double each = sides[0].seconds / (double)sides[0].count;
    json_t *record = NULL;
    TRY(suite_record(run, &keys->work, &record, error));
    TRY(record_set(record, error, "{si sI so so so so so so}", "threads",
                   (int)sides[0].options.threads, "batch", (json_int_t)sides[0].count,
                   "unit_seconds", number(unit), "batch_seconds", number(each), "batch_units",
                   number(each / unit), "single_seconds", number(sides[1].seconds), "single_units",
                   number(sides[1].seconds / unit), "over_padded",
                   number(sides[0].seconds / padded_seconds)));
    TRY(record_set(record, error, "{so so so}", "keygen_seconds", number(keys->work.keygen_seconds),
                   "load_seconds", number(keys->load_seconds), "load_bytes",
                   whole_number(keys->load_bytes)));
    return suite_judge(record, sides, 2, error);
}

static mmpm_status measure_size(const suite_run *const run, const uint32_t bits, subject keys[2],
                                mmpm_error *const error) {
    const size_t domains = bits == FULL_DOMAIN_BITS ? 2 : 1;
    const size_t batch = run->options->count == 0 ? DEFAULT_BATCH : run->options->count;
    const mmpm_run_options options = {.threads = run->options->threads == 0 ? 1 : run->threads};
    entrant sides[4];
    suite_log(run, "bootstrap: %u bits", bits);
    for (size_t i = 0; i < domains; i++) {
        TRY(prepare(run, bits, (mmpm_domain)i, &keys[i], error));
        sides[2 * i] = (entrant){.work = &keys[i].work, .count = batch, .options = options};
        sides[2 * i + 1] = (entrant){.work = &keys[i].work, .count = 1, .options = options};
    }
    double unit = 0;
    TRY(suite_race(run, sides, 2 * domains, &unit, error));
    for (size_t i = 0; i < domains; i++) {
        TRY(record_subject(run, &keys[i], &sides[2 * i], unit, i == 0 ? NAN : sides[0].seconds,
                           error));
    }
    return MMPM_OK;
}

static mmpm_status measure_bootstraps(const suite_run *const run, mmpm_error *const error) {
    for (size_t i = 0; i < run->sizes; i++) {
        subject keys[2] = {0};
        const mmpm_status status = measure_size(run, run->bits[i], keys, error);
        workload_release(&keys[0].work);
        workload_release(&keys[1].work);
        TRY(status);
    }
    return MMPM_OK;
}

static const column COLUMNS[] = {
    {"bits", "bits", AS_COUNT},
    {"domain", "domain", AS_TEXT},
    {"kernel", "kernel", AS_TEXT},
    {"threads", "threads", AS_COUNT},
    {"unit_seconds", "U", AS_SECONDS},
    {"batch_seconds", "in a batch", AS_SECONDS},
    {"batch_units", "in U", AS_REAL},
    {"single_seconds", "alone", AS_SECONDS},
    {"single_units", "in U", AS_REAL},
    {"over_padded", "/padded", AS_REAL},
    {"keygen_seconds", "keygen", AS_SECONDS},
    {"eval_key_bytes", "key file", AS_BYTES},
    {"load_seconds", "load", AS_SECONDS},
    {"load_bytes", "load peak", AS_BYTES},
    {"wrong", "wrong", AS_COUNT},
};

const suite BOOTSTRAP_SUITE = {
    .name = "bootstrap",
    .explanation =
        "Time per ciphertext at 128-bit security and failure 2^-64, key switch included.\n"
        "Key generation and loading use all threads.",
    .default_bits = "4, 8, 11, 15",
    .columns = COLUMNS,
    .column_count = COUNT_OF(COLUMNS),
    .measure = measure_bootstraps,
};
