/* Between LWE ciphertexts and packed blocks. */
#ifndef MMPM_ENGINE_BOOTSTRAP_PACK_H
#define MMPM_ENGINE_BOOTSTRAP_PACK_H

#include "base/tasks.h"
#include "engine/batch/batch.h"
#include "engine/bootstrap/evaluator.h"

/* LWE ciphertexts of `n` mask words and a body each. */
typedef struct lwe_list {
    const uint64_t *words;
    size_t count;
    bool under_ring; /* under z, with N mask words, as a bootstrap extracts them; or else under s */
} lwe_list;

/* Makes the model of full ciphertexts that of the same ones packed, or refuses. With `under_ring`
 * they are a look-up's outputs, which are packed before their key switch and never have it. */
mmpm_status pack_describe(bool under_ring, mmpm_batch *model, mmpm_error *error);

/* Fills a packed batch from element `first` on, which starts a block. */
mmpm_status pack_list(const mmpm_evaluator *evaluator, lwe_list list, task_runner runner,
                      const mmpm_batch *packed, size_t first, mmpm_error *error);

/* Makes a list of `count` full ciphertexts from the elements of a packed batch, from `first` on. */
mmpm_status unpack_range(const mmpm_evaluator *evaluator, const mmpm_batch *packed, size_t first,
                         size_t count, task_runner runner, mmpm_batch **full, mmpm_error *error);

#endif
