/* Reading ciphertext files, whole or in pieces. */
#ifndef MMPM_ENGINE_FILES_READER_H
#define MMPM_ENGINE_FILES_READER_H

#include "engine/files/source.h"

struct mmpm_reader {
    source file;
};

mmpm_status reader_open(origin from, mmpm_reader **reader, mmpm_error *error);
mmpm_status reader_read(const mmpm_reader *reader, uint64_t first, size_t count, mmpm_batch **batch,
                        mmpm_error *error);
mmpm_status reader_verify(const mmpm_reader *reader, uint8_t digest[MMPM_DIGEST_BYTES],
                          mmpm_error *error);
void reader_free(mmpm_reader *reader);
mmpm_status batch_load(origin from, mmpm_batch **batch, mmpm_error *error);

#endif
