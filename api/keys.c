#include "base/error.h"
#include "base/structs.h"
#include "engine/keys/keygen.h"
#include "engine/keys/public_key.h"
#include "sched/sched.h"

#include <stdlib.h>

static mmpm_status generate(const mmpm_params *const params,
                            const mmpm_keygen_options *const options, keygen *const job,
                            mmpm_error *const error) {
    TRY(keygen_start(params, options, mmpm_memory_available(), job, error));
    return sched_for(options->threads, keygen_tasks(&params->spec),
                     keygen_scratch_bytes(&params->spec), keygen_task, job, error);
}

mmpm_status mmpm_keygen(const mmpm_params *const params, const mmpm_keygen_options *const options,
                        mmpm_secret_key **const secret, mmpm_eval_key **const eval,
                        mmpm_error *const error) {
    REQUIRE(params && secret && eval);
    mmpm_keygen_options chosen;
    TRY(struct_read(options, &chosen, sizeof chosen, error));
    keygen job = {0};
    const mmpm_status status = generate(params, &chosen, &job, error);
    if (status == MMPM_OK) {
        *secret = job.secret;
        *eval = job.eval;
        job.secret = NULL;
        job.eval = NULL;
    }
    keygen_release(&job);
    return status;
}

const mmpm_params *mmpm_secret_key_params(const mmpm_secret_key *const secret) {
    return secret == NULL ? NULL : &secret->params;
}

const mmpm_params *mmpm_eval_key_params(const mmpm_eval_key *const eval) {
    return eval == NULL ? NULL : &eval->params;
}

mmpm_status mmpm_secret_key_export(const mmpm_secret_key *const secret, const size_t length,
                                   int64_t *const coefficients, mmpm_error *const error) {
    REQUIRE(secret && coefficients);
    if (length != secret->params.spec.n) {
        return FAIL(error, MMPM_ERROR_MISMATCH, "the secret has %u coefficients, not %zu",
                    secret->params.spec.n, length);
    }
    for (size_t i = 0; i < length; i++) {
        coefficients[i] = (int64_t)secret->s[i];
    }
    return MMPM_OK;
}

void mmpm_secret_key_free(mmpm_secret_key *const secret) { secret_key_free(secret); }

void mmpm_eval_key_free(mmpm_eval_key *const eval) { eval_key_free(eval); }

mmpm_status mmpm_public_key_create(const mmpm_secret_key *const secret, mmpm_public_key **const key,
                                   mmpm_error *const error) {
    REQUIRE(secret && key);
    return public_key_make(secret, key, error);
}

const mmpm_params *mmpm_public_key_params(const mmpm_public_key *const key) {
    return key == NULL ? NULL : &key->params;
}

void mmpm_public_key_free(mmpm_public_key *const key) { free(key); }
