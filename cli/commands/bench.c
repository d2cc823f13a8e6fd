/* `mmpm bench` and `mmpm run`: the flags and help of what bench/ does. */
#include "bench/bench.h"
#include "cli/commands/commands.h"

static mmpm_status run_bench(const arguments *const given, mmpm_error *const error) {
    const bench_options options = {
        .suites = argument_text(given, "suite"),
        .bits = argument_text(given, "bits"),
        .kernel = (mmpm_kernel)argument_integer(given, "kernel"),
        .short_secret = (mmpm_short_secret)argument_integer(given, "short-secret"),
        .threads = flags_threads(given),
        .repetitions = (uint32_t)argument_integer(given, "repetitions"),
        .count = (uint32_t)argument_integer(given, "count"),
        .allow_insecure = argument_given(given, "allow-insecure"),
        .json = argument_given(given, "json"),
        .out = stdout,
        .log = stderr,
    };
    return bench_run(&options, error);
}

static const char *const SHORT_SECRETS[] = {"uniform", "block", NULL};

static const option BENCH_OPTIONS[] = {
    {"suite", OPTION_TEXT, "LIST",
     .help = "any of " BENCH_SUITES ", or all (default: " BENCH_DEFAULT_SUITES ")"},
    {"bits", OPTION_TEXT, "LIST", .help = "the sizes to measure, such as 4,8,11..15"},
    FLAG_KERNEL,
    {"short-secret", OPTION_CHOICE,
     .help = "how the keys' short secret is drawn (default: uniform)", .choices = SHORT_SECRETS},
    {"threads", OPTION_INTEGER, "T", "threads to use (default: 1 in the bootstrap suite, else all)",
     .min = 1, .max = MOST_THREADS},
    {"repetitions", OPTION_INTEGER, "R", "a time is the best of R runs (default: 3)", .min = 1,
     .max = 1000},
    {"count", OPTION_INTEGER, "C",
     "ciphertexts in a batch, noise trials, soak bootstraps or array rows", .min = 1,
     .max = UINT32_MAX},
    {"allow-insecure", OPTION_FLAG, .help = "allow the paper suite's insecure parameters"},
    FLAG_JSON,
    END_OF_OPTIONS,
};

const command BENCH = {
    .name = "bench",
    .summary = "measure speed and noise on this machine",
    .usage = "[OPTIONS]",
    .description = "Runs benchmark suites with keys and data of its own, and checks every result. "
                   "Times are given in seconds and in U, the time of one 1024-point FFT.",
    .example = "mmpm bench --suite bootstrap --bits 8,11",
    .options = BENCH_OPTIONS,
    .run = run_bench,
};

static mmpm_status run_study(const arguments *const given, mmpm_error *const error) {
    const study_options options = {
        .config = argument_text(given, "config"),
        .directory = argument_text(given, "out"),
        .dry_run = argument_given(given, "dry-run"),
        .restart = argument_given(given, "restart"),
        .repeat_disturbed = argument_given(given, "repeat-disturbed"),
        .out = stdout,
        .log = stderr,
    };
    return study_run(&options, error);
}

static const option RUN_OPTIONS[] = {
    {"config", OPTION_INPUT, "CONFIG.ini", "the study to run", .traits = REQUIRED | OPERAND},
    {"out", OPTION_TEXT, "DIR",
     .help = "the directory for results, plots and the report (default: CONFIG-results)"},
    {"dry-run", OPTION_FLAG, .help = "only list the points, with predicted time and memory"},
    {"restart", OPTION_FLAG, .help = "discard the results that are already in the directory"},
    {"repeat-disturbed", OPTION_FLAG, .help = "measure again the points that other work disturbed"},
    END_OF_OPTIONS,
};

const command RUN = {
    .name = "run",
    .summary = "run the experiments of a config file",
    .usage = "CONFIG.ini [OPTIONS]",
    .description = "Runs every point of a study and writes its results and report. Results are "
                   "saved after each point, so the same command resumes an interrupted study. A "
                   "point that other work on the machine disturbs is repeated, and flagged if that "
                   "does not help.",
    .example = "mmpm run study.ini --out results",
    .options = RUN_OPTIONS,
    .run = run_study,
};
