#include "base/error.h"
#include "base/numbers.h"
#include "bench/suites/suite.h"

#include "bench/names.h"

#include <math.h>

/* A stage on ring elements gives many samples a trial, and the others one. */
static const struct {
    const char *name;
    uint32_t trials;
} STAGES[] = {
    [MMPM_STAGE_MODULUS_SWITCH] = {"modulus switch", 4000},
    [MMPM_STAGE_ROTATION] = {"rotation", 32},
    [MMPM_STAGE_FOLD] = {"fold", 32},
    [MMPM_STAGE_KEY_SWITCH] = {"key switch", 400},
    [MMPM_STAGE_BOOTSTRAP] = {"bootstrap", 100},
    [MMPM_STAGE_SHORT_SWITCH] = {"short switch", 400},
    [MMPM_STAGE_ROTATION_APART] = {"rotation apart", 32},
    [MMPM_STAGE_FOLD_APART] = {"fold apart", 32},
    [MMPM_STAGE_BOUNDED] = {"bounded inputs", 100},
    [MMPM_STAGE_COARSE] = {"coarse table", 100},
    [MMPM_STAGE_PRODUCTS_SMOOTH] = {"products, smooth table", 100},
    [MMPM_STAGE_PRODUCTS_STEPPED] = {"products, stepped table", 100},
    [MMPM_STAGE_PRODUCTS_RANDOM] = {"products, random table", 100},
    [MMPM_STAGE_SEEDED] = {"seeded", 1000},
    [MMPM_STAGE_PUBLIC] = {"public key", 4096},
    [MMPM_STAGE_PACKED] = {"packed", 2048},
    [MMPM_STAGE_UNPACKED] = {"unpacked", 400},
};

/* The prediction must be at least the measurement and at most twice it, beyond sampling error. The
 * error grows with the variance, so it is compared as a ratio. */
static const char *verdict_on(const mmpm_noise *const noise) {
    const double slack = exp(3.5 * noise->standard_error / noise->measured);
    if (!(noise->predicted * slack >= noise->measured)) {
        return "prediction too low";
    }
    return noise->predicted > 2 * noise->measured * slack ? "prediction too high" : NULL;
}

static mmpm_status measure_stage(const suite_run *const run, const workload *const work,
                                 const mmpm_stage stage, mmpm_error *const error) {
    const uint32_t trials = run->options->count == 0 ? STAGES[stage].trials : run->options->count;
    mmpm_noise noise = MMPM_INIT(mmpm_noise);
    const mmpm_status status =
        mmpm_measure_noise(work->secret, work->evaluator, stage, trials, &noise, error);
    if (status != MMPM_OK) {
        return status == MMPM_ERROR_UNSUPPORTED ? MMPM_OK : status;
    }
    const char *const fault = verdict_on(&noise);
    json_t *record = NULL;
    TRY(suite_record(run, work, &record, error));
    return record_set(record, error, "{ss sb sI so so so so ss sb}", "stage", STAGES[stage].name,
                      "available", true, "trials", (json_int_t)trials, "log2_predicted_variance",
                      number(log2(noise.predicted)), "log2_measured_variance",
                      number(log2(noise.measured)), "relative_error",
                      number(noise.standard_error / noise.measured), "predicted_over_measured",
                      number(noise.predicted / noise.measured), "verdict",
                      fault == NULL ? "agrees" : fault, "passed", fault == NULL);
}

static mmpm_status measure_kernel(const suite_run *const run, workload *const work,
                                  const mmpm_kernel kernel, mmpm_error *const error) {
    TRY(workload_expand(work, (mmpm_evaluator_options){.kernel = kernel}, true, error));
    for (size_t stage = 0; stage < COUNT_OF(STAGES); stage++) {
        TRY(measure_stage(run, work, (mmpm_stage)stage, error));
    }
    return MMPM_OK;
}

static mmpm_status measure_size(const suite_run *const run, const uint32_t bits,
                                workload *const work, mmpm_error *const error) {
    TRY(suite_keygen(run, bits, (mmpm_plan_options){0}, work, error));
    for (mmpm_kernel kernel = MMPM_KERNEL_AVX512; kernel != MMPM_KERNEL_AUTO; kernel--) {
        if (suite_includes(run, kernel)) {
            suite_log(run, "noise: %u bits, %s", bits, KERNEL_NAMES[kernel]);
            const mmpm_status status = measure_kernel(run, work, kernel, error);
            TRY(suite_allow_unavailable(run, kernel, status, error));
        }
    }
    return MMPM_OK;
}

static mmpm_status measure_noise(const suite_run *const run, mmpm_error *const error) {
    return suite_each_size(run, measure_size, error);
}

static const column COLUMNS[] = {
    {"bits", "bits", AS_COUNT},
    {"kernel", "kernel", AS_TEXT},
    {"stage", "stage", AS_TEXT},
    {"trials", "trials", AS_COUNT},
    {"log2_predicted_variance", "predicted", AS_POWER},
    {"log2_measured_variance", "measured", AS_POWER},
    {"relative_error", "its error", AS_PERCENT},
    {"predicted_over_measured", "ratio", AS_REAL},
    {"verdict", "verdict", AS_TEXT},
};

const suite NOISE_SUITE = {
    .name = "noise",
    .explanation =
        "Variance that each stage adds. The prediction must be from one to two times the\n"
        "measurement, within 3.5 standard errors.",
    .default_bits = "4, 8, 12, 14",
    .columns = COLUMNS,
    .column_count = COUNT_OF(COLUMNS),
    .measure = measure_noise,
};
