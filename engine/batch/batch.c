#include "engine/batch/batch.h"

#include "base/bytes.h"
#include "base/error.h"
#include "base/numbers.h"
#include "base/shape.h"
#include "engine/plan/spec_bytes.h"

#include <math.h>
#include <stdlib.h>

/* The bytes of each unit of `words`, which is a packed block or else a ciphertext. */
static size_t unit_bytes(const mmpm_batch *const batch) {
    const bool packed = batch->form == MMPM_FORM_PACKED;
    return sizeof(uint64_t) * (packed ? 2 * (size_t)batch->params.spec.N : batch_width(batch));
}

static size_t units(const mmpm_batch *const batch) {
    return batch->form == MMPM_FORM_PACKED ? batch_blocks(batch) : batch->count;
}

mmpm_status batch_allocate(const mmpm_batch *const model, mmpm_batch **const batch,
                           mmpm_error *const error) {
    mmpm_batch *const made = malloc(sizeof *made);
    if (made == NULL) {
        return OUT_OF_MEMORY(error, "a batch");
    }
    *made = *model;
    const bool has_words = !model->is_outline;
    const bool has_seeds = has_words && model->form == MMPM_FORM_SEEDED;
    const bool addressable = units(model) <= PTRDIFF_MAX / unit_bytes(model);
    made->words =
        has_words && addressable ? malloc(max_size(units(model) * unit_bytes(model), 1)) : NULL;
    made->seeds =
        has_seeds && addressable ? malloc(batch_blocks(model) * MMPM_SEED_BYTES + 1) : NULL;
    if ((has_words && made->words == NULL) || (has_seeds && made->seeds == NULL)) {
        batch_free(made);
        return FAIL(error, MMPM_ERROR_MEMORY,
                    "out of memory for %zu ciphertexts (%.0f MB); take fewer at a time",
                    model->count, ceil((double)units(model) * (double)unit_bytes(model) / 1e6));
    }
    /* Noise wraps round the torus, though under keys with no failure target its bound may not. */
    made->encoding.sigma = fmin(made->encoding.sigma, 1);
    made->encoding.joint_sigma = fmax(made->encoding.joint_sigma, made->encoding.sigma);
    for (uint32_t axis = made->shape.dimensions; axis < MMPM_MAX_DIMENSIONS; axis++) {
        made->shape.lengths[axis] = 0;
    }
    *batch = made;
    return MMPM_OK;
}

mmpm_status batch_copy(const mmpm_batch *const original, mmpm_batch **const copy,
                       mmpm_error *const error) {
    TRY(batch_allocate(original, copy, error));
    if ((*copy)->words != NULL) {
        memcpy((*copy)->words, original->words, units(original) * unit_bytes(original));
    }
    if ((*copy)->seeds != NULL) {
        memcpy((*copy)->seeds, original->seeds, batch_blocks(original) * MMPM_SEED_BYTES);
    }
    return MMPM_OK;
}

mmpm_batch batch_model(const mmpm_params *const params, const uint8_t key_id[const MMPM_ID_BYTES],
                       const encoding *const kind, const size_t count) {
    mmpm_batch model = {
        .params = *params, .encoding = *kind, .shape = shape_of_list(count), .count = count};
    memcpy(model.key_id, key_id, MMPM_ID_BYTES);
    return model;
}

mmpm_status batch_new(const mmpm_params *const params, const uint8_t key_id[const MMPM_ID_BYTES],
                      const encoding *const kind, const size_t count, mmpm_batch **const batch,
                      mmpm_error *const error) {
    const mmpm_batch model = batch_model(params, key_id, kind, count);
    return batch_allocate(&model, batch, error);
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
        free(batch->seeds);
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
    mmpm_batch model = batch_model(&like->params, like->key_id, kind, shape_count(shape));
    model.shape = *shape;
    model.is_outline = outline;
    model.is_whole = true;
    return batch_allocate(&model, batch, error);
}

mmpm_status batch_check_filled(const mmpm_batch *const batch, mmpm_error *const error) {
    if (batch->is_outline) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "this batch is an outline, and has no ciphertexts");
    }
    return MMPM_OK;
}

mmpm_status batch_check_unpacked(const mmpm_batch *const batch, mmpm_error *const error) {
    if (batch->form == MMPM_FORM_PACKED) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "these ciphertexts are packed; unpack them first, with the evaluation key");
    }
    return MMPM_OK;
}

mmpm_status batch_check_words(const mmpm_batch *const batch, mmpm_error *const error) {
    TRY(batch_check_filled(batch, error));
    return batch_check_unpacked(batch, error);
}
