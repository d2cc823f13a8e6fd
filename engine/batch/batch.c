#include "engine/batch/batch.h"

#include "base/bytes.h"
#include "base/error.h"
#include "base/numbers.h"
#include "base/shape.h"
#include "engine/plan/spec_bytes.h"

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
    *made = (mmpm_batch){.params = *params,
                         .encoding = *kind,
                         .shape = shape_of_list(count),
                         .count = count,
                         .words = words};
    /* Noise wraps round the torus, though under keys with no failure target its bound may not. */
    made->encoding.sigma = fmin(kind->sigma, 1);
    made->encoding.joint_sigma = fmax(kind->joint_sigma, made->encoding.sigma);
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

void batch_free(mmpm_batch *const batch) {
    if (batch != NULL) {
        free(batch->words);
        free(batch);
    }
}

identity batch_element_identity(const mmpm_batch *const batch, const size_t index) {
    const size_t width = batch->params.spec.n + 1;
    const identity words =
        identity_with_words((identity){{0}}, batch->words + index * width, width);
    return batch->encoding.repeats == REPEATS_NUMBERED
               ? identity_with_word(words, batch->first + index)
               : words;
}

mmpm_status batch_new_array(const mmpm_batch *const like, const encoding *const kind,
                            const mmpm_shape *const shape, const bool outline,
                            mmpm_batch **const batch, mmpm_error *const error) {
    TRY(shape_check(shape, error));
    const size_t count = shape_count(shape);
    TRY(batch_new(&like->params, like->key_id, kind, outline ? 0 : count, batch, error));
    mmpm_batch *const made = *batch;
    made->count = count;
    made->shape = (mmpm_shape){.dimensions = shape->dimensions};
    memcpy(made->shape.lengths, shape->lengths, shape->dimensions * sizeof *shape->lengths);
    if (outline) {
        free(made->words);
        made->words = NULL;
    }
    return MMPM_OK;
}

mmpm_status batch_check_words(const mmpm_batch *const batch, mmpm_error *const error) {
    if (batch->words == NULL) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "this batch is an outline, and has no ciphertexts");
    }
    return MMPM_OK;
}
