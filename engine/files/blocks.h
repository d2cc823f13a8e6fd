/* Ciphertexts as the payloads of records, in each of their forms. */
#ifndef MMPM_ENGINE_FILES_BLOCKS_H
#define MMPM_ENGINE_FILES_BLOCKS_H

#include "engine/files/header.h"

/* Writes block `index` of a batch that starts with a whole block, in the file's form. */
void block_encode(const header *head, const mmpm_batch *batch, size_t index, uint8_t *payload);

/* Reads record `index` into a batch that holds the file's ciphertexts from `first` on. Of a seeded
 * block, only those within the batch are expanded. */
void block_decode(const header *head, uint64_t index, const uint8_t *payload, uint64_t first,
                  const mmpm_batch *batch);

#endif
