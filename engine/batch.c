#include "engine/batch.h"

#include "engine/bytes.h"
#include "engine/files/header.h"
#include "engine/support.h"

#include <math.h>
#include <stdlib.h>

mmpm_status batch_new(const mmpm_params *const params, const uint8_t key_id[const MMPM_ID_BYTES],
                      const encoding *const kind, const size_t count, mmpm_batch **const batch,
                      mmpm_error *const error) {
    const size_t each = sizeof(uint64_t) * (params->spec.n + 1);
    const bool addressable = count <= PTRDIFF_MAX / each;
    mmpm_batch *const made = malloc(sizeof *made);
    uint64_t *const words = addressable ? malloc(max_size(count * each, 1)) : NULL;
    if (made == NULL || words == NULL) {
        free(made);
        free(words);
        return FAIL(error, MMPM_ERROR_MEMORY,
                    "out of memory for %zu ciphertexts (%.0f MB); take fewer at a time", count,
                    ceil((double)count * (double)each / 1e6));
    }
    *made = (mmpm_batch){.params = *params, .encoding = *kind, .count = count, .words = words};
    /* Noise wraps round the torus, though under keys with no failure target its bound may not. */
    made->encoding.sigma = fmin(kind->sigma, 1);
    memcpy(made->key_id, key_id, MMPM_ID_BYTES);
    *batch = made;
    return MMPM_OK;
}

mmpm_status batch_check_key(const mmpm_batch *const batch, const mmpm_params *const params,
                            const uint8_t key_id[const MMPM_ID_BYTES], mmpm_error *const error) {
    char theirs[2 * MMPM_ID_BYTES + 1];
    char ours[2 * MMPM_ID_BYTES + 1];
    if (memcmp(batch->key_id, key_id, MMPM_ID_BYTES) != 0) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "the ciphertexts belong to key set %s, not to key set %s; use the keys that "
                    "they were made with",
                    bytes_to_hex(batch->key_id, MMPM_ID_BYTES, theirs),
                    bytes_to_hex(key_id, MMPM_ID_BYTES, ours));
    }
    /* Anyone can write any id into a file, and every buffer is sized by the parameters. */
    if (!spec_equal(&batch->params.spec, &params->spec)) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "the ciphertexts name key set %s but have other parameters; one of the files "
                    "has been altered",
                    bytes_to_hex(key_id, MMPM_ID_BYTES, ours));
    }
    return MMPM_OK;
}

mmpm_status mmpm_batch_like(const mmpm_batch *const like, const uint64_t *const words,
                            const size_t count, mmpm_batch **const batch, mmpm_error *const error) {
    REQUIRE(like && batch && (words || count == 0));
    TRY(batch_new(&like->params, like->key_id, &like->encoding, count, batch, error));
    if (count > 0) {
        memcpy((*batch)->words, words, count * (like->params.spec.n + 1) * sizeof *words);
    }
    return MMPM_OK;
}

const uint64_t *mmpm_batch_words(const mmpm_batch *const batch) {
    return batch == NULL ? NULL : batch->words;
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
                            .is_signed = batch->encoding.is_signed};
    memcpy(ours.key_id, batch->key_id, MMPM_ID_BYTES);
    struct_write(&ours, sizeof ours, info);
}

void mmpm_batch_free(mmpm_batch *const batch) {
    if (batch != NULL) {
        free(batch->words);
        free(batch);
    }
}
