/* engine/batch/ holds ciphertexts, and all that is done to them without a bootstrap. It may use
 * engine/keys/, engine/plan/, engine/kernels/ and base/.
 *
 * A batch of LWE ciphertexts, and what is known about them without the secret. */
#ifndef MMPM_ENGINE_BATCH_BATCH_H
#define MMPM_ENGINE_BATCH_BATCH_H

#include "engine/batch/encoding.h"

struct mmpm_batch {
    mmpm_params params;
    uint8_t key_id[MMPM_ID_BYTES];
    encoding encoding;
    mmpm_shape shape;
    size_t count;    /* the product of the shape */
    uint64_t first;  /* the position of its first element, if it is a piece of a larger array */
    uint64_t *words; /* count times n mask words and a body; NULL in an outline */
};

/* A list of `count`, whose words are left for the caller to fill. */
mmpm_status batch_new(const mmpm_params *params, const uint8_t key_id[MMPM_ID_BYTES],
                      const encoding *kind, size_t count, mmpm_batch **batch, mmpm_error *error);

/* MMPM_ERROR_MISMATCH, naming both key sets, unless the batch belongs to this one. */
mmpm_status batch_check_key(const mmpm_batch *batch, const mmpm_params *params,
                            const uint8_t key_id[MMPM_ID_BYTES], mmpm_error *error);

/* Accepts NULL. */
void batch_free(mmpm_batch *batch);

/* Gives a result the shape and position of the batch that it was made from, element by element. */
static inline void batch_follow(const mmpm_batch *const input, mmpm_batch *const result) {
    result->shape = input->shape;
    result->first = input->first;
}

/* What sets element `index` apart from every other element of the same array, as far as its
 * encoding says that anything does. */
identity batch_element_identity(const mmpm_batch *batch, size_t index);

/* An array under the keys of `like`: an outline, or one whose words the caller is to fill. */
mmpm_status batch_new_array(const mmpm_batch *like, const encoding *kind, const mmpm_shape *shape,
                            bool outline, mmpm_batch **batch, mmpm_error *error);

static inline size_t batch_width(const mmpm_batch *const batch) {
    return (size_t)batch->params.spec.n + 1;
}

/* Refuses an outline. */
mmpm_status batch_check_words(const mmpm_batch *batch, mmpm_error *error);

#endif
