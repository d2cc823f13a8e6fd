#include "base/error.h"
#include "base/numbers.h"
#include "bench/suites/suite.h"

#include "bench/names.h"

#include <math.h>

enum { MOST_LEVELS = 4, MOST_STEP_BITS = 3, STEPS = MOST_LEVELS * MOST_STEP_BITS };

/* 2l + 2 transforms, and two multiply-accumulates for each of 2l digits and each key. */
static double step_flops(const mmpm_probe_options step) {
    const double keys = (1U << step.step_bits) - 1;
    return (2.0 * step.levels + 2) * (5 * 1024 * 10) + keys * 4 * step.levels * (8 * 1024);
}

/* `avx512_units` is the same step's cost on that kernel, which is measured first; 0 without it. */
static mmpm_status measure_step(const suite_run *const run, const mmpm_probe_options step,
                                double *const avx512_units, mmpm_error *const error) {
    mmpm_probe_options cached_step = step;
    mmpm_probe_options far_step = step;
    cached_step.rows = ROWS_IN_CACHE;
    far_step.rows = ROWS_OUT_OF_CACHE;
    /* As in a plan: many rows take several bits a step only apart. */
    cached_step.apart = far_step.apart = step.step_bits > 1;
    double unit = INFINITY;
    double flop = INFINITY;
    double one_row = INFINITY;
    double cached = INFINITY;
    double far = INFINITY;
    for (uint32_t round = 0; round < run->repetitions; round++) {
        TRY(host_flop(step.kernel, &flop, error));
        TRY(host_unit(&unit, error));
        TRY(host_probe(MMPM_PROBE_ROW_STEP, step, &one_row, error));
        TRY(host_probe(MMPM_PROBE_ROW_STEP, cached_step, &cached, error));
        TRY(host_probe(MMPM_PROBE_ROW_STEP, far_step, &far, error));
    }
    *avx512_units = step.kernel == MMPM_KERNEL_AVX512 ? one_row / unit : *avx512_units;
    json_t *record = NULL;
    TRY(record_append(run->records, &record, error));
    TRY(record_set(record, error, "{ss sb si si so so}", "kernel", KERNEL_NAMES[step.kernel],
                   "available", true, "levels", (int)step.levels, "step_bits", (int)step.step_bits,
                   "unit_seconds", number(unit), "peak_gflops", number(1e-9 / flop)));
    TRY(record_set(record, error, "{so so so so}", "seconds", number(one_row), "units",
                   number(one_row / unit), "units_per_transform",
                   number(one_row / unit / (2 * step.levels + 2)), "peak_share",
                   number(step_flops(step) * flop / one_row)));
    return record_set(record, error, "{so so so so}", "out_of_cache_seconds", number(far),
                      "out_of_cache_units", number(far / unit), "out_of_cache_ratio",
                      number(far / cached), "over_avx512", number(one_row / unit / *avx512_units));
}

static mmpm_status measure_kernel(const suite_run *const run, const mmpm_kernel kernel,
                                  double avx512_units[STEPS], mmpm_error *const error) {
    suite_log(run, "kernels: %s", KERNEL_NAMES[kernel]);
    for (uint32_t i = 0; i < STEPS; i++) {
        const mmpm_probe_options step = {
            .kernel = kernel, .levels = i % MOST_LEVELS + 1, .step_bits = i / MOST_LEVELS + 1};
        TRY(measure_step(run, step, &avx512_units[i], error));
    }
    return MMPM_OK;
}

static mmpm_status measure_kernels(const suite_run *const run, mmpm_error *const error) {
    double avx512_units[STEPS] = {0};
    for (mmpm_kernel kernel = MMPM_KERNEL_AVX512; kernel != MMPM_KERNEL_AUTO; kernel--) {
        if (suite_includes(run, kernel)) {
            const mmpm_status status = measure_kernel(run, kernel, avx512_units, error);
            TRY(suite_allow_unavailable(run, kernel, status, error));
        }
    }
    return MMPM_OK;
}

static const column COLUMNS[] = {
    {"kernel", "kernel", AS_TEXT},
    {"levels", "l", AS_COUNT},
    {"step_bits", "bits", AS_COUNT},
    {"unit_seconds", "U", AS_SECONDS},
    {"seconds", "step", AS_SECONDS},
    {"units", "in U", AS_REAL},
    {"units_per_transform", "/(2l+2)", AS_REAL},
    {"peak_gflops", "peak GFLOPS", AS_REAL},
    {"peak_share", "of peak", AS_PERCENT},
    {"out_of_cache_units", "r=1024, U", AS_REAL},
    {"out_of_cache_ratio", "over r=4", AS_REAL},
    {"over_avx512", "/avx512", AS_REAL},
    {"verdict", "note", AS_TEXT},
};

const suite KERNELS_SUITE = {
    .name = "kernels",
    .explanation =
        "One row step at N = 2048, with l levels and 1 to 3 key bits. With several bits,\n"
        "the rows of r = 4 and r = 1024 are apart.",
    .columns = COLUMNS,
    .column_count = COUNT_OF(COLUMNS),
    .measure = measure_kernels,
};
