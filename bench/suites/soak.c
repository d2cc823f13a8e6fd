#include "base/error.h"
#include "base/numbers.h"
#include "bench/suites/suite.h"

#include <math.h>

enum { CHAINS = 20, TENTHS = 10, SMALL_BITS = 8, SMALL_COUNT = 20000, LARGE_COUNT = 1000 };

/* What an allocator may keep without there being a leak. */
static const double MEMORY_SLACK = 16 * 0x1p20;

typedef struct soak {
    uint64_t links; /* of each chain */
    tally total;
    tally first; /* the first and the last tenth of the links */
    tally last;
    double first_bytes;
    double last_bytes;
    double seconds;
} soak;

static mmpm_status run_chains(const suite_run *const run, const workload *const work,
                              sample *const held, soak *const result, mmpm_error *const error) {
    const uint64_t tenth = (result->links + TENTHS - 1) / TENTHS;
    const mmpm_run_options options = {.threads = run->threads};
    for (uint64_t link = 1; link <= result->links; link++) {
        tally sum = {0};
        timed_run timed;
        TRY(sample_bootstrap(work, held, options, &timed, &sum, error));
        result->seconds += timed.stats.seconds;
        tally_add(&result->total, sum);
        if (link <= tenth) {
            tally_add(&result->first, sum);
            result->first_bytes = host_resident();
        }
        if (link > result->links - tenth) {
            tally_add(&result->last, sum);
        }
        if (link * TENTHS / result->links > (link - 1) * TENTHS / result->links) {
            suite_log(run, "soak: %.0f of %.0f, %.0f wrong", (double)result->total.checked,
                      (double)result->links * CHAINS, (double)result->total.wrong);
        }
    }
    result->last_bytes = host_resident();
    return MMPM_OK;
}

static mmpm_status record_soak(const suite_run *const run, const workload *const work,
                               const soak *const result, mmpm_error *const error) {
    const double first = tally_log2_sigma(result->first);
    const double last = tally_log2_sigma(result->last);
    /* From k samples each, the difference has a standard error of 1 / (sqrt(k) ln 2). */
    const bool noisier = last - first > 4 / (sqrt((double)result->first.checked) * log(2));
    const bool larger = result->last_bytes > result->first_bytes + MEMORY_SLACK;
    const char *const fault = result->total.wrong > 0 ? "wrong results"
                              : noisier               ? "noise grew"
                              : larger                ? "memory grew"
                                                      : NULL;
    json_t *record = NULL;
    TRY(suite_record(run, work, &record, error));
    TRY(tally_record(result->total, record, error));
    return record_set(
        record, error, "{si si sI so so so so so ss sb}", "threads", (int)run->threads, "chains",
        CHAINS, "links", (json_int_t)result->links, "seconds", number(result->seconds),
        "log2_first_sigma", number(first), "log2_last_sigma", number(last), "first_bytes",
        whole_number(result->first_bytes), "last_bytes", whole_number(result->last_bytes),
        "verdict", fault == NULL ? "steady" : fault, "passed", fault == NULL);
}

static mmpm_status measure_size(const suite_run *const run, const uint32_t bits,
                                workload *const work, mmpm_error *const error) {
    const uint64_t usual = bits <= SMALL_BITS ? SMALL_COUNT : LARGE_COUNT;
    const uint64_t count = run->options->count == 0 ? usual : run->options->count;
    soak result = {.links = (count + CHAINS - 1) / CHAINS};
    suite_log(run, "soak: %u bits", bits);
    TRY(suite_keygen(run, bits, (mmpm_plan_options){0}, work, error));
    TRY(suite_expand(run, work, error));
    sample held;
    mmpm_status status = sample_encrypt(work, CHAINS, &held, error);
    if (status == MMPM_OK) {
        status = run_chains(run, work, &held, &result, error);
    }
    sample_release(&held);
    TRY(status);
    return record_soak(run, work, &result, error);
}

static mmpm_status measure_soak(const suite_run *const run, mmpm_error *const error) {
    return suite_each_size(run, measure_size, error);
}

static const column COLUMNS[] = {
    {"bits", "bits", AS_COUNT},
    {"threads", "threads", AS_COUNT},
    {"checked", "bootstraps", AS_COUNT},
    {"wrong", "wrong", AS_COUNT},
    {"seconds", "time", AS_SECONDS},
    {"log2_first_sigma", "first noise", AS_POWER},
    {"log2_last_sigma", "last noise", AS_POWER},
    {"first_bytes", "first memory", AS_BYTES},
    {"last_bytes", "last memory", AS_BYTES},
    {"verdict", "verdict", AS_TEXT},
};

const suite SOAK_SUITE = {
    .name = "soak",
    .explanation =
        "Twenty chains, each output the next input, through a random permutation. Noise\n"
        "and memory are those of the first and the last tenth.",
    .default_bits = "8, 15",
    .columns = COLUMNS,
    .column_count = COUNT_OF(COLUMNS),
    .measure = measure_soak,
};
