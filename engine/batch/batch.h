/* engine/batch/ holds ciphertexts, and all that is done to them without a bootstrap. It may use
 * engine/keys/, engine/plan/, engine/kernels/ and base/.
 *
 * A batch of LWE ciphertexts, and what is known about them without the secret. */
#ifndef MMPM_ENGINE_BATCH_BATCH_H
#define MMPM_ENGINE_BATCH_BATCH_H

#include "base/numbers.h"
#include "engine/batch/encoding.h"
#include "engine/plan/packing.h"

struct mmpm_batch {
    mmpm_params params;
    uint8_t key_id[MMPM_ID_BYTES];
    encoding encoding;
    mmpm_shape shape;
    size_t count;   /* the product of the shape */
    uint64_t first; /* the position of its first element, if it is a piece of a larger array */
    /* Its joint noise is that of its own elements only, and says nothing of a larger array: in x +
     * b with one b for all, every piece of x would bring the same noise again. */
    bool is_whole;
    mmpm_form form;
    bool is_outline;
    /* Count times n mask words and a body; or, if packed, each block's N mask words and then its
     * bodies, in N words. NULL in an outline. */
    uint64_t *words;
    uint8_t *seeds; /* if seeded, that of each block */
    cut cut;        /* if packed */
    size_t skip;    /* if packed: the values of its first block that come before its own */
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
    result->is_whole = input->is_whole;
}

/* What sets element `index` apart from every other element of the same array, as far as its
 * encoding says that anything does. */
identity batch_element_identity(const mmpm_batch *batch, size_t index);

/* A whole array under the keys of `like`: an outline, or one whose words the caller is to fill. */
mmpm_status batch_new_array(const mmpm_batch *like, const encoding *kind, const mmpm_shape *shape,
                            bool outline, mmpm_batch **batch, mmpm_error *error);

static inline size_t batch_width(const mmpm_batch *const batch) {
    return (size_t)batch->params.spec.n + 1;
}

/* Values in a block of this form. */
static inline size_t form_block(const mmpm_spec *const spec, const mmpm_form form) {
    return form == MMPM_FORM_PACKED ? spec->N : form == MMPM_FORM_SEEDED ? SEEDED_BLOCK : 1;
}

static inline size_t batch_blocks(const mmpm_batch *const batch) {
    const size_t block = form_block(&batch->params.spec, batch->form);
    return batch->count == 0 ? 0 : divide_up(batch->skip + batch->count, block);
}

/* The fields of a list of full ciphertexts, with no words. */
mmpm_batch batch_model(const mmpm_params *params, const uint8_t key_id[MMPM_ID_BYTES],
                       const encoding *kind, size_t count);

/* A batch with the fields of `model`, and with room for its words and seeds. */
mmpm_status batch_allocate(const mmpm_batch *model, mmpm_batch **batch, mmpm_error *error);
mmpm_status batch_copy(const mmpm_batch *original, mmpm_batch **copy, mmpm_error *error);

/* Refuse an outline; packed ciphertexts; and both. */
mmpm_status batch_check_filled(const mmpm_batch *batch, mmpm_error *error);
mmpm_status batch_check_unpacked(const mmpm_batch *batch, mmpm_error *error);
mmpm_status batch_check_words(const mmpm_batch *batch, mmpm_error *error);

#endif
