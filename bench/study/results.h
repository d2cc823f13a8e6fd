/* A study's directory: results.json, which is also the state that it resumes from, and results.csv.
 */
#ifndef MMPM_BENCH_STUDY_RESULTS_H
#define MMPM_BENCH_STUDY_RESULTS_H

#include <jansson.h>
#include <mmpm/core.h>

#define RESULTS_FORMAT "mmpm-study-1"

/* Makes the directory, with its parents, and keeps other studies out until `*lock` is closed. */
mmpm_status results_lock(const char *directory, int *lock, mmpm_error *error);

/* Takes over the points already measured in the directory, by whichever build, and the disturbed
 * ones only if `keep_disturbed` is set. Refuses if any would be lost, if they are another
 * machine's, or if the study would replace files that are no study's. */
mmpm_status results_resume(const char *directory, bool keep_disturbed, json_t *results,
                           mmpm_error *error);

mmpm_status results_save(const char *directory, json_t *results, mmpm_error *error);

typedef struct results_counts {
    size_t pending;
    size_t skipped;
    size_t done;
    size_t insecure;
    size_t disturbed;
    size_t suspect; /* points with more wrong results than chance explains */
    double checked;
    double wrong;
} results_counts;

results_counts results_count(const json_t *records);

/* Copies the "version" and "compiler" of a host into a record that has none. */
mmpm_status results_stamp(json_t *record, const json_t *host, mmpm_error *error);

#endif
