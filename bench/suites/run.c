/* `mmpm bench`: checks the whole request first, then runs its suites in turn. */
#include "base/error.h"
#include "base/numbers.h"
#include "bench/suites/suite.h"

#include "bench/sweep.h"

#include <math.h>

enum { DEFAULT_REPETITIONS = 3 };

enum { SUITE_COUNT = 8 };
static const suite *const SUITES[SUITE_COUNT] = {&KERNELS_SUITE, &BOOTSTRAP_SUITE, &SCALING_SUITE,
                                                 &NOISE_SUITE,   &PAPER_SUITE,     &SOAK_SUITE,
                                                 &ARRAYS_SUITE,  &PACKING_SUITE};

static mmpm_status choose_suites(const char *const text, bool chosen[SUITE_COUNT],
                                 mmpm_error *const error) {
    const char *names[SUITE_COUNT + 1] = {[SUITE_COUNT] = "all"};
    for (size_t i = 0; i < SUITE_COUNT; i++) {
        names[i] = SUITES[i]->name;
    }
    json_t *values = NULL;
    mmpm_status status = sweep_expand(text, &values, error);
    for (size_t i = 0; i < json_array_size(values) && status == MMPM_OK; i++) {
        size_t index = 0;
        status = parse_choice(json_string_value(json_array_get(values, i)), names, COUNT_OF(names),
                              &index, error);
        for (size_t k = 0; k < SUITE_COUNT; k++) {
            chosen[k] |= index == k || index == SUITE_COUNT;
        }
    }
    json_decref(values);
    return status;
}

static mmpm_status choose_sizes(const suite *const kind, const char *const text,
                                suite_run *const run, mmpm_error *const error) {
    const uint64_t least = kind->least_bits == 0 ? 1 : kind->least_bits;
    const uint64_t most = kind->most_bits == 0 ? SUITE_MOST_BITS : kind->most_bits;
    json_t *values = NULL;
    mmpm_status status = sweep_expand(text, &values, error);
    uint32_t seen = 0;
    for (size_t i = 0; i < json_array_size(values) && status == MMPM_OK; i++) {
        uint64_t bits = 0;
        status =
            parse_unsigned(json_string_value(json_array_get(values, i)), least, most, &bits, error);
        if (status == MMPM_OK && (seen >> bits & 1) == 0) {
            seen |= 1U << bits;
            run->bits[run->sizes++] = (uint32_t)bits;
        }
    }
    json_decref(values);
    return status;
}

static mmpm_status wrong_flag(const char *const flag, mmpm_error *const error) {
    error_prepend(error, "%s: ", flag);
    error->status = MMPM_ERROR_ARGUMENT;
    return MMPM_ERROR_ARGUMENT;
}

/* Leaves `options` NULL in the run of a suite that was not chosen. */
static mmpm_status read_request(const bench_options *const options, suite_run runs[SUITE_COUNT],
                                mmpm_error *const error) {
    bool chosen[SUITE_COUNT] = {false};
    if (choose_suites(options->suites ? options->suites : BENCH_DEFAULT_SUITES, chosen, error) !=
        MMPM_OK) {
        return wrong_flag("--suite", error);
    }
    host_teams formed;
    TRY(host_form_teams(options->threads, &formed, error));
    bool sized = false;
    for (size_t i = 0; i < SUITE_COUNT; i++) {
        if (!chosen[i]) {
            continue;
        }
        if (SUITES[i] == &PAPER_SUITE && !options->allow_insecure) {
            return FAIL(error, MMPM_ERROR_INSECURE,
                        "the paper suite uses insecure parameters; add --allow-insecure");
        }
        runs[i] = (suite_run){.options = options,
                              .repetitions = options->repetitions == 0 ? DEFAULT_REPETITIONS
                                                                       : options->repetitions,
                              .threads = formed.threads};
        const char *const usual = SUITES[i]->default_bits;
        sized |= usual != NULL;
        if (usual != NULL && choose_sizes(SUITES[i], options->bits ? options->bits : usual,
                                          &runs[i], error) != MMPM_OK) {
            return wrong_flag("--bits", error);
        }
    }
    if (options->bits != NULL && !sized) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "--bits: these suites have fixed sizes; leave it out");
    }
    return MMPM_OK;
}

static mmpm_status describe_machine(const bench_options *const options, json_t *const figures,
                                    mmpm_error *const error) {
    double unit = INFINITY;
    double flop = INFINITY;
    TRY(host_flop(options->kernel, &flop, error));
    TRY(host_unit(&unit, error));
    TRY(record_set(figures, error, "{ss s{} so so}", "format", "mmpm-bench-1", "host",
                   "unit_seconds", number(unit), "peak_gflops", number(1e-9 / flop)));
    TRY(host_describe(json_object_get(figures, "host"), error));
    if (!options->json) {
        const document page = {options->out, MEDIUM_TERMINAL};
        host_introduce(page, json_object_get(figures, "host"));
        document_paragraph(page, "U, the time of one 1024-point FFTW transform, is %s.",
                           spell(unit, AS_SECONDS).text);
        (void)fflush(options->out);
    }
    return MMPM_OK;
}

static mmpm_status run_suite(const suite *const kind, suite_run *const run, json_t *const figures,
                             size_t *const failed, mmpm_error *const error) {
    TRY(record_set(figures, error, "{s[]}", kind->name));
    run->records = json_object_get(figures, kind->name);
    const mmpm_status status = kind->measure(run, error);
    size_t disturbed = 0;
    for (size_t i = 0; i < json_array_size(run->records); i++) {
        const json_t *const record = json_array_get(run->records, i);
        *failed += json_is_false(json_object_get(record, "passed"));
        disturbed += field_flag(record, "disturbed");
    }
    if (!run->options->json && json_array_size(run->records) > 0) {
        const document page = {run->options->out, MEDIUM_TERMINAL};
        document_heading(page, kind->explanation);
        document_table(page, kind->columns, kind->column_count, run->records);
        (void)fflush(page.file);
    }
    if (disturbed > 0) {
        document_warning((document){run->options->log, MEDIUM_TERMINAL},
                         "other work disturbed %zu of the %zu lines of the %s suite; measure again "
                         "on a quiet machine",
                         disturbed, json_array_size(run->records), kind->name);
    }
    return status;
}

static mmpm_status run_suites(const bench_options *const options, json_t *const figures,
                              mmpm_error *const error) {
    suite_run runs[SUITE_COUNT] = {0};
    TRY(read_request(options, runs, error));
    TRY(describe_machine(options, figures, error));
    size_t failed = 0;
    for (size_t i = 0; i < SUITE_COUNT; i++) {
        if (runs[i].options != NULL) {
            TRY(run_suite(SUITES[i], &runs[i], figures, &failed, error));
        }
    }
    if (options->json) {
        TRY(record_print(figures, options->out, error));
    }
    if (failed > 0) {
        return FAIL(error, MMPM_ERROR_SYSTEM,
                    "%zu checks failed; please report this, with the output of --json", failed);
    }
    return MMPM_OK;
}

mmpm_status bench_run(const bench_options *const options, mmpm_error *const error) {
    json_t *const figures = json_object();
    if (figures == NULL) {
        return OUT_OF_MEMORY(error, "results");
    }
    const mmpm_status status = run_suites(options, figures, error);
    json_decref(figures);
    return status;
}
