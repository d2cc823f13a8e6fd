/* Throwaway keys and a table, with bootstraps that are timed, decrypted and checked. */
#ifndef MMPM_BENCH_WORKLOAD_H
#define MMPM_BENCH_WORKLOAD_H

#include <jansson.h>
#include <mmpm/mmpm.h>

/* Start it at zero. */
typedef struct workload {
    mmpm_secret_key *secret;
    mmpm_eval_key *eval;
    mmpm_evaluator *evaluator;
    double keygen_seconds;
    mmpm_table *table;
    int64_t *entries;
    uint64_t modulus;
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

mmpm_status workload_keygen(workload *work, const mmpm_params *params, uint64_t seed,
                            bool allow_insecure, mmpm_error *error);

/* Replaces the evaluator. Unless `keep` is set, the evaluation key is then freed. */
mmpm_status workload_expand(workload *work, mmpm_evaluator_options options, bool keep,
                            mmpm_error *error);

/* Restarts the random inputs and replaces the table: the identity, or a random permutation. */
mmpm_status workload_tabulate(workload *work, uint64_t seed, bool identity, mmpm_error *error);

void workload_release(workload *work);

/* Random inputs. Release the sample even after a failure. */
mmpm_status sample_encrypt(workload *work, size_t count, sample *inputs, mmpm_error *error);

/* Replaces the sample by its bootstrap, and adds the check of that to `sum`. */
mmpm_status sample_bootstrap(const workload *work, sample *held, mmpm_run_options options,
                             mmpm_stats *stats, tally *sum, mmpm_error *error);

void sample_release(sample *held);

/* All three, on fresh inputs. */
mmpm_status workload_run(workload *work, size_t count, mmpm_run_options options, mmpm_stats *stats,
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
