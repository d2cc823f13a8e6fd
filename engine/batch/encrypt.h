/* Encryption and decryption, as independent tasks. A job starts zeroed, and is released even after
 * a failure. */
#ifndef MMPM_ENGINE_BATCH_ENCRYPT_H
#define MMPM_ENGINE_BATCH_ENCRYPT_H

#include "engine/batch/batch.h"
#include "engine/keys/gaussian.h"
#include "engine/keys/keys.h"

enum { CIPHERTEXTS_PER_TASK = 64 };

typedef struct encryption {
    const mmpm_secret_key *secret;
    const int64_t *values;
    uint64_t first; /* the index of the first value's streams */
    uint8_t key[MMPM_SEED_BYTES];
    gaussian noise;
    mmpm_batch *batch;
} encryption;

mmpm_status encryption_start(const mmpm_secret_key *secret, const int64_t *values, size_t count,
                             const mmpm_encrypt_options *options, encryption *job,
                             mmpm_error *error);
void encryption_task(void *context, size_t index, void *scratch);
/* Also frees the batch, unless the caller has taken it and left NULL. */
void encryption_release(encryption *job);

typedef struct decryption {
    const mmpm_secret_key *secret;
    const mmpm_batch *batch;
    int64_t *values;
    int64_t *errors; /* in units of 2^-64 */
} decryption;

mmpm_status decryption_start(const mmpm_secret_key *secret, const mmpm_batch *batch,
                             decryption *job, mmpm_error *error);
void decryption_task(void *context, size_t index, void *scratch);
/* Hands over the results if all are within the batch's bounds. `errors` may be NULL. */
mmpm_status decryption_finish(const decryption *job, int64_t *values, double *errors,
                              mmpm_error *error);
void decryption_release(decryption *job);

#endif
