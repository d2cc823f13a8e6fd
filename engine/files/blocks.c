#include "engine/files/blocks.h"

#include "base/bytes.h"
#include "engine/batch/encrypt.h"
#include "engine/batch/packed.h"

void block_encode(const header *const head, const mmpm_batch *const batch, const size_t index,
                  uint8_t *const payload) {
    const size_t width = batch_width(batch);
    const size_t block = header_block(head);
    const size_t values = min_size(block, batch->count - index * block);
    if (head->form == MMPM_FORM_FULL) {
        words_pack(batch->words + index * width, width, 64, payload);
    } else if (head->form == MMPM_FORM_SEEDED) {
        memcpy(payload, batch->seeds + index * MMPM_SEED_BYTES, MMPM_SEED_BYTES);
        bits_pack(batch->words + index * block * width + width - 1, width, values,
                  head->cut.body_bits, payload + MMPM_SEED_BYTES);
    } else {
        const uint64_t *const mask = packed_block(batch, index);
        bits_pack(mask, 1, block, head->cut.mask_bits, payload);
        bits_pack(mask + block, 1, values, head->cut.body_bits,
                  payload + packed_bytes(block, head->cut.mask_bits));
    }
}

static void expand_seeded(const header *const head, const uint64_t start, const size_t values,
                          const uint8_t *const payload, const uint64_t first,
                          const mmpm_batch *const batch) {
    const size_t width = batch_width(batch);
    uint64_t bodies[SEEDED_BLOCK];
    bits_unpack(payload + MMPM_SEED_BYTES, values, head->cut.body_bits, bodies);
    for (uint64_t i = max_size(start, first); i < min_size(start + values, first + batch->count);
         i++) {
        uint64_t *const words = batch->words + (i - first) * width;
        seeded_mask(&head->params.spec, payload, i - start, words);
        words[width - 1] = bodies[i - start];
    }
}

void block_decode(const header *const head, const uint64_t index, const uint8_t *const payload,
                  const uint64_t first, const mmpm_batch *const batch) {
    const size_t width = batch_width(batch);
    const size_t block = header_block(head);
    const size_t values = min_size(block, head->count - index * block);
    if (head->form == MMPM_FORM_FULL) {
        words_unpack(payload, width, 64, batch->words + (index - first) * width);
    } else if (head->form == MMPM_FORM_SEEDED) {
        expand_seeded(head, index * block, values, payload, first, batch);
    } else {
        uint64_t *const mask = packed_block(batch, index - first / block);
        bits_unpack(payload, block, head->cut.mask_bits, mask);
        memset(mask + block, 0, block * sizeof *mask);
        bits_unpack(payload + packed_bytes(block, head->cut.mask_bits), values, head->cut.body_bits,
                    mask + block);
    }
}
