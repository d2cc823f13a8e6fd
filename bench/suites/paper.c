#include "base/error.h"
#include "base/numbers.h"
#include "bench/suites/suite.h"

#include "bench/paper.h"

#include <math.h>

static mmpm_status measure_size(const suite_run *const run, const uint32_t bits,
                                workload *const work, mmpm_error *const error) {
    const paper_platform *const workstation = paper_platform_at(1);
    const paper_name preset = paper_preset(workstation, bits);
    suite_log(run, "paper: %s, which is insecure", preset.text);
    const bool reset = host_reset_peak();
    mmpm_params *params = NULL;
    TRY(mmpm_params_preset(preset.text, &params, error));
    const mmpm_status status =
        workload_keygen(work, params, SUITE_SEED, run->options->allow_insecure, error);
    mmpm_params_free(params);
    TRY(status);
    TRY(workload_tabulate(work, SUITE_SEED, &(recipe){.kind = RECIPE_IDENTITY}, error));
    TRY(suite_expand(run, work, error));
    const double setup_peak = host_peak();

    suite_run once = *run;
    once.repetitions = run->options->repetitions == 0 ? 1 : run->repetitions;
    entrant side = {.work = work, .count = 1, .options.threads = run->threads};
    double unit = 0;
    TRY(suite_race(&once, &side, 1, &unit, error));
    json_t *record = NULL;
    TRY(suite_record(run, work, &record, error));
    TRY(record_set(record, error, "{ss si so so so so so}", "preset", preset.text, "threads",
                   (int)run->threads, "unit_seconds", number(unit), "seconds", number(side.seconds),
                   "units", number(side.seconds / unit), "paper_seconds",
                   number(paper_seconds(workstation, bits, false)), "peak_bytes",
                   whole_number(reset ? fmax(setup_peak, side.peak_bytes) : NAN)));
    return suite_judge(record, &side, 1, error);
}

static mmpm_status measure_paper(const suite_run *const run, mmpm_error *const error) {
    return suite_each_size(run, measure_size, error);
}

static const column COLUMNS[] = {
    {"preset", "preset", AS_TEXT},
    {"insecure", "insecure", AS_TEXT},
    {"kernel", "kernel", AS_TEXT},
    {"threads", "threads", AS_COUNT},
    {"unit_seconds", "U", AS_SECONDS},
    {"seconds", "time", AS_SECONDS},
    {"units", "in U", AS_REAL},
    {"paper_seconds", "paper's machine", AS_SECONDS},
    {"peak_bytes", "peak memory", AS_BYTES},
    {"log2_p_fail", "failure", AS_POWER},
    {"wrong", "wrong", AS_COUNT},
};

const suite PAPER_SUITE = {
    .name = "paper",
    .explanation = "One full-domain bootstrap on the paper's workstation parameters. The peak\n"
                   "includes key generation.",
    .default_bits = "15",
    .least_bits = PAPER_LEAST_BITS,
    .most_bits = PAPER_LEAST_BITS + PAPER_SIZES - 1,
    .columns = COLUMNS,
    .column_count = COUNT_OF(COLUMNS),
    .measure = measure_paper,
};
