/* Throwaway keys and tables, with bootstraps that are timed, decrypted and checked. */
#ifndef MMPM_BENCH_WORKLOAD_H
#define MMPM_BENCH_WORKLOAD_H

#include "bench/load.h"
#include "bench/recipe.h"

#include <jansson.h>
#include <mmpm/mmpm.h>

/* Start it at zero. */
typedef struct workload {
    mmpm_secret_key *secret;
    mmpm_eval_key *eval;
    mmpm_evaluator *evaluator;
    double keygen_seconds;
    table_set set;
    unsigned short random[3];
} workload;

/* Ciphertexts, and what they should decrypt to. */
typedef struct sample {
    size_t count;
    int64_t *values;
    mmpm_batch *batch;
} sample;

/* Sums over checked results. */
typedef struct tally {
    uint64_t checked;
    uint64_t wrong;
    double squared_noise; /* of the right ones */
} tally;

/* One call. Its time is as a caller sees it, set-up included. */
typedef struct timed_run {
    mmpm_stats stats;
    run_load load;
    mmpm_forecast forecast; /* for the inputs that it had */
    size_t output_bytes;    /* of the first output, as a file */
} timed_run;

mmpm_status workload_keygen(workload *work, const mmpm_params *params, uint64_t seed,
                            bool allow_insecure, mmpm_error *error);

/* Replaces the evaluator. Unless `keep` is set, the evaluation key is then freed. */
mmpm_status workload_expand(workload *work, mmpm_evaluator_options options, bool keep,
                            mmpm_error *error);

/* Restarts the random inputs and replaces the tables. */
mmpm_status workload_tabulate(workload *work, uint64_t seed, const recipe *made, mmpm_error *error);

void workload_release(workload *work);

/* Random inputs. Release the sample even after a failure. */
mmpm_status sample_encrypt(workload *work, size_t count, sample *inputs, mmpm_error *error);

/* The first `count` of a sample. Release the copy even after a failure. */
mmpm_status sample_copy(const sample *whole, size_t count, sample *copy, mmpm_error *error);

/* Adds the check of a batch against the values that it should hold to `sum`. A wrong result takes
 * its value's place, so that a chain counts one failure once. */
mmpm_status sample_check(const workload *work, const sample *held, tally *sum, mmpm_error *error);

/* Adds the check of every table's outputs to `sum`, and replaces the sample by the first's. */
mmpm_status sample_bootstrap(const workload *work, sample *held, mmpm_run_options options,
                             timed_run *run, tally *sum, mmpm_error *error);

void sample_release(sample *held);

/* Encrypts fresh inputs, bootstraps them and checks the results. */
mmpm_status workload_run(workload *work, size_t count, mmpm_run_options options, timed_run *run,
                         tally *sum, mmpm_error *error);

void tally_add(tally *sum, tally more);

/* The measured noise; NaN without a right result. */
double tally_log2_sigma(tally sum);

/* Sets "checked", "wrong" and "log2_measured_sigma". */
mmpm_status tally_record(tally sum, json_t *record, mmpm_error *error);

/* Whether a record's "log2_p_fail" explains its wrong results: chance could give as many at least
 * once in a million runs. */
bool tally_is_plausible(const json_t *record);

#endif
