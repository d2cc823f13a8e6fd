#include "base/error.h"
#include "base/numbers.h"
#include "base/structs.h"
#include "engine/batch/decrypt.h"
#include "engine/batch/encrypt.h"
#include "engine/batch/import.h"
#include "engine/batch/linear.h"
#include "sched/sched.h"

#include <math.h>
#include <string.h>

mmpm_status mmpm_encrypt(const mmpm_secret_key *const secret, const int64_t *const values,
                         const size_t count, const mmpm_encrypt_options *const options,
                         mmpm_batch **const batch, mmpm_error *const error) {
    REQUIRE(secret && batch && (values || count == 0));
    mmpm_encrypt_options chosen;
    TRY(struct_read(options, &chosen, sizeof chosen, error));
    return encrypt_secret(secret, values, count, &chosen, (task_runner){sched_for, chosen.threads},
                          batch, error);
}

mmpm_status mmpm_encrypt_public(const mmpm_public_key *const key, const int64_t *const values,
                                const size_t count, const mmpm_encrypt_options *const options,
                                mmpm_batch **const batch, mmpm_error *const error) {
    REQUIRE(key && batch && (values || count == 0));
    mmpm_encrypt_options chosen;
    TRY(struct_read(options, &chosen, sizeof chosen, error));
    return encrypt_public(key, values, count, &chosen, batch, error);
}

mmpm_status mmpm_decrypt(const mmpm_secret_key *const secret, const mmpm_batch *const batch,
                         const mmpm_decrypt_options *const options, int64_t *const values,
                         mmpm_error *const error) {
    REQUIRE(secret && batch && (values || batch->count == 0));
    mmpm_decrypt_options chosen;
    TRY(struct_read(options, &chosen, sizeof chosen, error));
    return decrypt_batch(secret, batch, (task_runner){sched_for, chosen.threads}, values,
                         chosen.errors, error);
}

mmpm_status mmpm_linear(const mmpm_term *const terms, const size_t count,
                        const mmpm_linear_options *const options, mmpm_batch **const sum,
                        mmpm_error *const error) {
    REQUIRE(terms && sum);
    mmpm_linear_options chosen;
    TRY(struct_read(options, &chosen, sizeof chosen, error));
    return linear_sum(terms, count, &chosen, (task_runner){sched_for, chosen.threads}, sum, error);
}

mmpm_status mmpm_batch_import(const mmpm_eval_key *const eval, const uint64_t *const words,
                              const size_t count, const mmpm_import_options *const options,
                              mmpm_batch **const batch, mmpm_error *const error) {
    REQUIRE(eval && batch && (words || count == 0));
    mmpm_import_options chosen;
    TRY(struct_read(options, &chosen, sizeof chosen, error));
    return batch_import(eval, words, count, &chosen, batch, error);
}

mmpm_status mmpm_batch_export(const mmpm_batch *const batch, const uint32_t word_bits,
                              uint64_t *const words, double *const log2_sigma,
                              mmpm_error *const error) {
    REQUIRE(batch && (words || batch->count == 0));
    return batch_export(batch, word_bits, words, log2_sigma, error);
}

mmpm_status mmpm_batch_like(const mmpm_batch *const like, const uint64_t *const words,
                            const size_t count, mmpm_batch **const batch, mmpm_error *const error) {
    REQUIRE(like && batch && (words || count == 0));
    TRY(batch_check_unpacked(like, error));
    TRY(batch_new(&like->params, like->key_id, &like->encoding, count, batch, error));
    (*batch)->is_whole = like->is_whole;
    /* Only the caller knows where these words lay. */
    if (like->encoding.repeats == REPEATS_NUMBERED) {
        (*batch)->encoding.repeats = REPEATS_POSSIBLE;
    }
    if (count > 0) {
        memcpy((*batch)->words, words, count * batch_width(like) * sizeof *words);
    }
    return MMPM_OK;
}

void mmpm_batch_place(mmpm_batch *const batch, const uint64_t first) {
    if (batch != NULL) {
        batch->first = first;
        if (batch->encoding.repeats == REPEATS_POSSIBLE) {
            batch->encoding.repeats = REPEATS_NUMBERED;
        }
    }
}

const uint64_t *mmpm_batch_words(const mmpm_batch *const batch) {
    return batch == NULL || batch->form == MMPM_FORM_PACKED ? NULL : batch->words;
}

const mmpm_params *mmpm_batch_params(const mmpm_batch *const batch) {
    return batch == NULL ? NULL : &batch->params;
}

void mmpm_batch_describe(const mmpm_batch *const batch, mmpm_batch_info *const info) {
    if (batch == NULL) {
        return;
    }
    mmpm_batch_info ours = {.count = batch->count,
                            .modulus = batch->encoding.modulus,
                            .bounds = batch->encoding.bounds,
                            .log2_sigma = log2(batch->encoding.sigma),
                            .word_bits = batch->encoding.word_bits,
                            .is_signed = batch->encoding.is_signed,
                            .shape = batch->shape,
                            .form = batch->form,
                            .block = (uint32_t)form_block(&batch->params.spec, batch->form)};
    memcpy(ours.key_id, batch->key_id, MMPM_ID_BYTES);
    struct_write(&ours, sizeof ours, info);
}

void mmpm_batch_free(mmpm_batch *const batch) { batch_free(batch); }
