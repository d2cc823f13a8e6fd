#include "engine/batch/decrypt.h"

#include "base/error.h"
#include "engine/batch/packed.h"
#include "engine/keys/lwe.h"
#include "engine/keys/secrecy.h"

#include <inttypes.h>
#include <sodium.h>
#include <stdlib.h>

enum { VALUES_PER_TASK = 64 };

typedef struct decryption {
    const mmpm_secret_key *secret;
    const mmpm_batch *batch;
    int64_t *values;
    int64_t *errors; /* in units of 2^-64 */
} decryption;

static uint64_t phase_of(const decryption *const job, const size_t i) {
    if (job->batch->form == MMPM_FORM_PACKED) {
        return packed_phase(job->batch, i, job->secret->z);
    }
    const size_t n = job->batch->params.spec.n;
    const uint64_t *const mask = job->batch->words + i * (n + 1);
    return mask[n] - lwe_dot(mask, job->secret->s, n);
}

static void decrypt_some(void *const context, const size_t task, void *const scratch) {
    (void)scratch;
    const decryption *const job = context;
    const encoding *const kind = &job->batch->encoding;
    const uint64_t scale = params_scale(&job->batch->params.spec, kind->modulus);
    const size_t end = min_size((task + 1) * VALUES_PER_TASK, job->batch->count);
    for (size_t i = task * VALUES_PER_TASK; i < end; i++) {
        const uint64_t phase = phase_of(job, i);
        const uint64_t message = lwe_decode(phase, scale);
        job->values[i] = (int64_t)message + encoding_lowest(kind->modulus, kind->is_signed);
        job->errors[i] = (int64_t)(phase - lwe_encode(message, scale));
    }
}

static mmpm_status hand_over(const decryption *const job, int64_t *const values,
                             double *const errors, mmpm_error *const error) {
    const size_t count = job->batch->count;
    const mmpm_bounds bounds = job->batch->encoding.bounds;
    const size_t stray = first_outside(job->values, count, bounds.min, bounds.max);
    if (stray < count) {
        return FAIL(error, MMPM_ERROR_RANGE,
                    "ciphertext %zu of these %zu decrypts to a value outside its bounds, %" PRId64
                    " to %" PRId64 "; if it was imported, check the client's secret, encoding and "
                    "noise",
                    stray + 1, count, bounds.min, bounds.max);
    }
    for (size_t i = 0; i < count; i++) {
        values[i] = job->values[i];
        if (errors != NULL) {
            errors[i] = (double)job->errors[i] * 0x1p-64;
        }
    }
    return MMPM_OK;
}

mmpm_status decrypt_batch(const mmpm_secret_key *const secret, const mmpm_batch *const batch,
                          const task_runner runner, int64_t *const values, double *const errors,
                          mmpm_error *const error) {
    TRY(batch_check_key(batch, &secret->params, secret->key_id, error));
    TRY(batch_check_filled(batch, error));
    const size_t bytes = (2 * batch->count + 1) * sizeof *values;
    decryption job = {secret, batch, malloc(bytes), NULL};
    if (job.values == NULL) {
        return OUT_OF_MEMORY(error, "the decrypted values");
    }
    job.errors = job.values + batch->count;
    mmpm_status status =
        tasks_run(runner, divide_up(batch->count, VALUES_PER_TASK), 0, decrypt_some, &job, error);
    if (status == MMPM_OK) {
        status = hand_over(&job, values, errors, error);
    }
    sodium_memzero(job.values, bytes);
    free(job.values);
    return status;
}
