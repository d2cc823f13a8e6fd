/* One point of a study: its parameters, and how to run and time it. */
#ifndef MMPM_BENCH_STUDY_POINT_H
#define MMPM_BENCH_STUDY_POINT_H

#include "bench/paper.h"
#include "bench/recipe.h"
#include "io/settings.h"

enum { POINT_MOST_KEYS = SETTINGS_CAPACITY + 24 };

typedef struct study_point {
    const char *label;
    uint64_t line;   /* where its sweep starts */
    json_t *options; /* the text of every key that applies to it */
    json_t *swept;   /* those with several values in its sweep */
    settings parameters;
    const paper_platform *paper;
    recipe look_up;
    bool packed;
    bool large_ring;
    bool oversubscribe;
    mmpm_kernel kernel;
    mmpm_schedule schedule;
    uint32_t threads;     /* 0 for all */
    uint32_t fft_threads; /* 0 for all */
    uint32_t gang;
    uint32_t batch;
    uint32_t batch_per_thread; /* replaces `batch` unless it is 0 */
    uint32_t repetitions;
    uint32_t warmup;
    uint32_t retries; /* extra runs, for those that were disturbed */
    uint32_t seed;
    double time_budget;   /* seconds */
    double memory_budget; /* bytes */
} study_point;

study_point point_defaults(void);

/* Lists the keys of a point, and returns how many there are. */
size_t point_keys(const char *names[POINT_MOST_KEYS]);

/* Checks the value of one of those keys and applies it. The point may borrow the text. */
mmpm_status point_set(study_point *point, const char *key, const char *text, mmpm_error *error);

/* A number with a unit, such as "20 GB". */
mmpm_status point_parse_bytes(const char *text, double *bytes, mmpm_error *error);

/* Whether the key bears on point_params. */
bool point_key_shapes_params(const char *key);

mmpm_status point_params(const study_point *point, mmpm_params **params, mmpm_error *error);

mmpm_run_options point_run_options(const study_point *point);
uint32_t point_batch(const study_point *point, uint32_t threads);

#endif
