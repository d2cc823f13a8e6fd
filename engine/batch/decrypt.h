/* Decryption. */
#ifndef MMPM_ENGINE_BATCH_DECRYPT_H
#define MMPM_ENGINE_BATCH_DECRYPT_H

#include "base/tasks.h"
#include "engine/batch/batch.h"
#include "engine/keys/keys.h"

/* Hands over the values only if all are within the batch's bounds. `errors` may be NULL. */
mmpm_status decrypt_batch(const mmpm_secret_key *secret, const mmpm_batch *batch,
                          task_runner runner, int64_t *values, double *errors, mmpm_error *error);

#endif
