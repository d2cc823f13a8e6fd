/* Blocks of packed ciphertexts. A block is a row under the ring secret z, in which value i is the
 * coefficient whose index is i with its bits reversed: that is where a tree of merges puts it. */
#ifndef MMPM_ENGINE_BATCH_PACKED_H
#define MMPM_ENGINE_BATCH_PACKED_H

#include "engine/batch/batch.h"

static inline size_t packed_place(const size_t degree, const size_t value) {
    return reverse_bits(value, log2_floor(degree));
}

/* The N words of its mask, which its bodies follow in the order of the values. */
static inline uint64_t *packed_block(const mmpm_batch *const batch, const size_t block) {
    return batch->words + 2 * block * batch->params.spec.N;
}

/* Makes `model` that of a packed batch, and adds the noise of the cut and `more` to its encoding.
 */
void packed_describe(variances more, mmpm_batch *model);

/* The encoding that a packed batch has once it is unpacked. */
encoding packed_unpacked(const mmpm_batch *batch);

/* Cuts a row of 2N words to the batch's bits, and stores it as a block. */
void packed_store(const uint64_t *row, const mmpm_batch *batch, size_t block);

/* The phase of an element, in constant time. */
uint64_t packed_phase(const mmpm_batch *batch, size_t index, const int8_t *z);

#endif
