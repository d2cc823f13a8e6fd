/* bench/ runs studies and benchmarks, and writes their reports. It may use io/, base/ and the
 * public API.
 *
 * What `mmpm run` and `mmpm bench` do. Results go to `out`; progress and warnings go to `log`. */
#ifndef MMPM_BENCH_BENCH_H
#define MMPM_BENCH_BENCH_H

#include <mmpm/mmpm.h>

#include <stdio.h>

typedef struct study_options {
    const char *config;    /* CONFIG.ini */
    const char *directory; /* --out; NULL for CONFIG-results in the working directory */
    bool dry_run;          /* --dry-run: list the points with predicted time and memory */
    bool restart;          /* --restart: discard the results in the directory, of whatever config */
    bool repeat_disturbed; /* --repeat-disturbed: measure such points again */
    FILE *out;
    FILE *log;
} study_options;

/* Results are saved after each point, so a study can be killed at any moment and the same call
 * resumes it. More wrong results than the parameters explain are an error, after the report is
 * written. */
mmpm_status study_run(const study_options *options, mmpm_error *error);

/* The suites, for help text. */
#define BENCH_SUITES "kernels,bootstrap,scaling,noise,paper,soak,arrays,packing"
#define BENCH_DEFAULT_SUITES "kernels,bootstrap"

/* Lists are as the user typed them. NULL or zero asks for the default. */
typedef struct bench_options {
    const char *suites; /* --suite: names with commas between them, or "all" */
    const char *bits;   /* --bits: such as "4,8,11..15"; each suite has its own default */
    mmpm_kernel kernel; /* --kernel; by default the best, or each one where a suite compares */
    mmpm_short_secret short_secret; /* --short-secret, of the planned keys */
    uint32_t threads;               /* --threads; default 1 for the bootstrap suite, else all */
    uint32_t repetitions; /* --repetitions: a time is the best of this many runs; default 3 */
    uint32_t count;       /* --count: ciphertexts in a batch, noise trials or soak bootstraps */
    bool allow_insecure;  /* --allow-insecure, which the paper suite needs */
    bool json;            /* --json */
    FILE *out;
    FILE *log;
} bench_options;

/* A wrong result or a failed noise check is an error, after the figures are written. */
mmpm_status bench_run(const bench_options *options, mmpm_error *error);

#endif
