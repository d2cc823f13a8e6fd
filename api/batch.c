#include "engine/encrypt.h"
#include "engine/support.h"
#include "sched/sched.h"

mmpm_status mmpm_encrypt(const mmpm_secret_key *const secret, const int64_t *const values,
                         const size_t count, const mmpm_encrypt_options *const options,
                         mmpm_batch **const batch, mmpm_error *const error) {
    REQUIRE(secret && batch && (values || count == 0));
    mmpm_encrypt_options chosen;
    TRY(struct_read(options, &chosen, sizeof chosen, error));
    encryption job = {0};
    mmpm_status status = encryption_start(secret, values, count, &chosen, &job, error);
    if (status == MMPM_OK) {
        status = sched_for(chosen.threads, divide_up(count, CIPHERTEXTS_PER_TASK), 0,
                           encryption_task, &job, error);
    }
    if (status == MMPM_OK) {
        *batch = job.batch;
        job.batch = NULL;
    }
    encryption_release(&job);
    return status;
}

mmpm_status mmpm_decrypt(const mmpm_secret_key *const secret, const mmpm_batch *const batch,
                         const mmpm_decrypt_options *const options, int64_t *const values,
                         mmpm_error *const error) {
    REQUIRE(secret && batch && (values || batch->count == 0));
    mmpm_decrypt_options chosen;
    TRY(struct_read(options, &chosen, sizeof chosen, error));
    decryption job = {0};
    TRY(decryption_start(secret, batch, &job, error));
    mmpm_status status = sched_for(chosen.threads, divide_up(batch->count, CIPHERTEXTS_PER_TASK), 0,
                                   decryption_task, &job, error);
    if (status == MMPM_OK) {
        status = decryption_finish(&job, values, chosen.errors, error);
    }
    decryption_release(&job);
    return status;
}
