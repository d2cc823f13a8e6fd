#include "base/error.h"
#include "cli/cliff.h"
#include "cli/commands/commands.h"
#include "cli/job/pace.h"
#include "cli/report.h"

/* The ring degree of the vector kernels. */
enum { VECTOR_DEGREE = 2048 };

static mmpm_status print_plan(const mmpm_params *const params, const bool as_json,
                              mmpm_error *const error) {
    const mmpm_run_options run = MMPM_INIT(mmpm_run_options);
    pace chunks;
    uint64_t memory = 0;
    TRY(pace_start(params, 1, &run, &chunks, error));
    TRY(pace_memory(&chunks, params, &run, &memory, error));
    const mmpm_probe_options probe = {
        .size = sizeof probe,
        .kernel = spec_of(params).N == VECTOR_DEGREE ? MMPM_KERNEL_AUTO : MMPM_KERNEL_FFTW,
        .seconds = 0.03};
    double unit = 0;
    TRY(mmpm_measure_time(MMPM_PROBE_WORK, &probe, &unit, error));
    const double work = prediction_of(params).work;
    warn_if_weak(params);
    if (as_json) {
        return print_json(
            json_join(params_json(params), json_pack("{sI sf}", "memory_bytes", (json_int_t)memory,
                                                     "predicted_seconds", work * unit)),
            error);
    }
    print_params(params);
    print_field("predicted memory", "%s for a bootstrap job", bytes_text(memory).text);
    print_field("predicted time", "%s per ciphertext on one thread here (%.0f transforms)",
                seconds_text(work * unit).text, work);
    return MMPM_OK;
}

static mmpm_status run(const arguments *const given, mmpm_error *const error) {
    settings chosen;
    mmpm_params *params = NULL;
    TRY(flags_settings(given, &chosen, error));
    TRY(settings_build(&chosen, &params, error));
    warn_if_steep(&chosen, params);
    const mmpm_status status = print_plan(params, argument_given(given, "json"), error);
    mmpm_params_free(params);
    return status;
}

const command PLAN = {
    .name = "plan",
    .summary = "choose parameters, and predict their noise, size and time",
    .usage = "(--bits B | --modulus T | --preset NAME | --config FILE) [OPTIONS]",
    .description = "Prints the cheapest parameters with 128-bit security that meet the request, "
                   "with their predicted noise, failure probability, key size, memory and time. "
                   "The time is the predicted work at the speed of a brief trial on this machine; "
                   "'mmpm bench' measures the real one.",
    .example = "mmpm plan --bits 12 --domain full",
    .options = (const option[]){FLAG_JSON, END_OF_OPTIONS},
    .takes_params = true,
    .run = run,
};
