#include "bench/suites/suite.h"

#include "base/error.h"
#include "bench/names.h"

#include <math.h>

void suite_log(const suite_run *const run, const char *const format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vfprintf(run->options->log, format, arguments);
    va_end(arguments);
    (void)fputc('\n', run->options->log);
}

bool suite_includes(const suite_run *const run, const mmpm_kernel kernel) {
    return run->options->kernel == MMPM_KERNEL_AUTO || run->options->kernel == kernel;
}

mmpm_status suite_allow_unavailable(const suite_run *const run, const mmpm_kernel kernel,
                                    const mmpm_status status, mmpm_error *const error) {
    if (status != MMPM_ERROR_UNSUPPORTED || run->options->kernel == kernel) {
        return status;
    }
    json_t *record = NULL;
    TRY(record_append(run->records, &record, error));
    return record_set(record, error, "{ss sb ss}", "kernel", KERNEL_NAMES[kernel], "available",
                      false, "verdict", "unavailable");
}

mmpm_status suite_each_size(const suite_run *const run, const size_measure measure,
                            mmpm_error *const error) {
    for (size_t i = 0; i < run->sizes; i++) {
        workload work = {0};
        const mmpm_status status = measure(run, run->bits[i], &work, error);
        workload_release(&work);
        TRY(status);
    }
    return MMPM_OK;
}

mmpm_status suite_keygen(const suite_run *const run, const uint32_t bits, mmpm_plan_options request,
                         workload *const work, mmpm_error *const error) {
    request.size = sizeof request;
    request.modulus = UINT64_C(1) << bits;
    /* The plain method has no short secret. */
    request.short_secret = request.method == MMPM_METHOD_PLAIN ? MMPM_SHORT_SECRET_UNIFORM
                                                               : run->options->short_secret;
    mmpm_params *params = NULL;
    TRY(mmpm_params_plan(&request, &params, error));
    const mmpm_status status = workload_keygen(work, params, SUITE_SEED, false, error);
    mmpm_params_free(params);
    TRY(status);
    return workload_tabulate(work, SUITE_SEED, &(recipe){0}, error);
}

mmpm_status suite_expand(const suite_run *const run, workload *const work,
                         mmpm_error *const error) {
    return workload_expand(work, (mmpm_evaluator_options){.kernel = run->options->kernel}, false,
                           error);
}

mmpm_status suite_record(const suite_run *const run, const workload *const work,
                         json_t **const record, mmpm_error *const error) {
    TRY(record_append(run->records, record, error));
    TRY(record_params(*record, mmpm_secret_key_params(work->secret), error));
    return record_set(*record, error, "{ss}", "kernel",
                      KERNEL_NAMES[mmpm_evaluator_kernel(work->evaluator)]);
}

mmpm_status entrant_note(entrant *const side, const timed_run *const timed,
                         mmpm_error *const error) {
    if (side->seconds == 0 || timed->stats.seconds < side->seconds) {
        host_teams all;
        TRY(host_form_teams(0, &all, error));
        side->seconds = timed->stats.seconds;
        /* More threads than CPUs are meant to wait for each other. */
        side->disturbed =
            timed->stats.threads <= all.threads && load_disturbs(timed->load, side->seconds);
    }
    return MMPM_OK;
}

mmpm_status suite_race(const suite_run *const run, entrant *const entrants, const size_t count,
                       double *const unit, mmpm_error *const error) {
    *unit = INFINITY;
    for (uint32_t round = 0; round < run->repetitions; round++) {
        for (entrant *side = entrants; side < entrants + count; side++) {
            TRY(host_unit(unit, error));
            const bool reset = host_reset_peak();
            timed_run timed;
            TRY(workload_run(side->work, side->count, side->options, &timed, &side->sum, error));
            side->peak_bytes = reset ? fmax(side->peak_bytes, host_peak()) : NAN;
            TRY(entrant_note(side, &timed, error));
        }
    }
    return host_unit(unit, error);
}

mmpm_status suite_judge(json_t *const record, const entrant *const entrants, const size_t count,
                        mmpm_error *const error) {
    tally sum = {0};
    bool disturbed = false;
    for (size_t i = 0; i < count; i++) {
        tally_add(&sum, entrants[i].sum);
        disturbed |= entrants[i].disturbed;
    }
    TRY(tally_record(sum, record, error));
    return record_set(record, error, "{sb sb so}", "passed", tally_is_plausible(record),
                      "disturbed", disturbed, "load_average", number(load_average()));
}
