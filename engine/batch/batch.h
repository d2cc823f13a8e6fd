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
    size_t count;
    uint64_t *words; /* count times n mask words and a body */
};

/* The words are left for the caller to fill. */
mmpm_status batch_new(const mmpm_params *params, const uint8_t key_id[MMPM_ID_BYTES],
                      const encoding *kind, size_t count, mmpm_batch **batch, mmpm_error *error);

/* MMPM_ERROR_MISMATCH, naming both key sets, unless the batch belongs to this one. */
mmpm_status batch_check_key(const mmpm_batch *batch, const mmpm_params *params,
                            const uint8_t key_id[MMPM_ID_BYTES], mmpm_error *error);

/* Accepts NULL. */
void batch_free(mmpm_batch *batch);

#endif
