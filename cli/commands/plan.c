#include "base/error.h"
#include "cli/cliff.h"
#include "cli/commands/commands.h"
#include "cli/forecast.h"
#include "cli/job/launcher.h"
#include "cli/job/pace.h"
#include "cli/report.h"

#include <inttypes.h>
#include <math.h>

/* The ring degree of the vector kernels. */
enum { VECTOR_DEGREE = 2048 };

/* The time for any table overstates that for tables with the narrow outputs that were asked for. */
static mmpm_status print_narrow_time(const mmpm_params *const params, const double unit,
                                     mmpm_error *const error) {
    const mmpm_spec spec = spec_of(params);
    double work = INFINITY;
    if (spec.out_modulus < spec.modulus) {
        TRY(forecast_random_table(params, &work, error));
    }
    if (work < prediction_of(params).work) {
        print_field("", "%s for a random table of output modulus %" PRIu64 " (%.0f transforms)",
                    seconds_text(work * unit).text, spec.out_modulus, work);
    }
    return MMPM_OK;
}

static mmpm_status print_plan(const mmpm_params *const params, const forecasts *const tables,
                              const bool as_json, mmpm_error *const error) {
    thread_count usual;
    TRY(launcher_count_threads(0, &usual, error));
    const mmpm_run_options run = {.size = sizeof run, .threads = usual.threads};
    const pace chunks = pace_start(params, 1, &run);
    uint64_t memory = 0;
    TRY(pace_memory(&chunks, params, &run, &memory, error));
    const mmpm_probe_options probe = {
        .size = sizeof probe,
        .kernel = spec_of(params).N == VECTOR_DEGREE ? MMPM_KERNEL_AUTO : MMPM_KERNEL_FFTW,
        .seconds = 0.03};
    double unit = 0;
    TRY(mmpm_measure_time(MMPM_PROBE_WORK, &probe, &unit, error));
    const double work = tables->count > 0 ? tables->work : prediction_of(params).work;
    warn_if_weak(params);
    if (as_json) {
        json_t *const plan =
            json_join(params_json(params), json_pack("{sI sf}", "memory_bytes", (json_int_t)memory,
                                                     "predicted_seconds", work * unit));
        return print_json(
            tables->count == 0
                ? plan
                : json_join(plan, json_pack("{so}", "tables", forecasts_json(tables, unit))),
            error);
    }
    print_params(params);
    print_field("predicted memory", "%s for a bootstrap job", bytes_text(memory).text);
    forecasts_print(tables, unit);
    print_field("predicted time", "%s per ciphertext on one thread here (%.0f transforms)",
                seconds_text(work * unit).text, work);
    return tables->count == 0 ? print_narrow_time(params, unit, error) : MMPM_OK;
}

static mmpm_status run(const arguments *const given, mmpm_error *const error) {
    settings chosen;
    mmpm_params *params = NULL;
    TRY(flags_settings(given, &chosen, error));
    TRY(settings_build(&chosen, &params, error));
    warn_if_steep(&chosen, params);
    forecasts tables = {0};
    mmpm_status status = forecasts_make(given, params, &tables, error);
    if (status == MMPM_OK) {
        status = print_plan(params, &tables, argument_given(given, "json"), error);
    }
    forecasts_release(&tables);
    mmpm_params_free(params);
    return status;
}

static const option OPTIONS[] = {
    {"table", OPTION_INPUT, "FILE", "predict the route and time of this table; may be repeated",
     .traits = REPEATED | STANDARD},
    {"function", OPTION_TEXT, "NAME", "the same for a built-in function; may be repeated",
     .traits = REPEATED | FUNCTION},
    {"signed", OPTION_FLAG, .help = "the table's inputs are signed"},
    FLAGS_BOUNDS,
    FLAG_JSON,
    END_OF_OPTIONS,
};

const command PLAN = {
    .name = "plan",
    .summary = "choose parameters, and predict their noise, size and time",
    .usage = "(--bits B | --modulus T | --preset NAME | --config FILE) [OPTIONS]",
    .description = "Prints the cheapest parameters with 128-bit security that meet the request, "
                   "with their predicted noise, failure probability, key size, memory and time. "
                   "The time is the predicted work at the speed of a brief trial on this machine; "
                   "'mmpm bench' measures the real one. Given tables, it predicts their routes and "
                   "their time in one call, which is less for narrow bounds, coarse tables and "
                   "narrow outputs.",
    .example = "mmpm plan --bits 12 --domain full\n"
               "mmpm plan --bits 15 --out-bits 8 --function sigmoid",
    .options = OPTIONS,
    .takes_params = true,
    .run = run,
};
