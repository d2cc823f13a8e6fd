/* Writing ciphertext files, whole or in pieces. */
#ifndef MMPM_ENGINE_FILES_WRITER_H
#define MMPM_ENGINE_FILES_WRITER_H

#include "engine/files/records.h"

mmpm_status writer_open(const char *path, const mmpm_batch *like, uint64_t count,
                        const mmpm_writer_options *options, mmpm_writer **writer,
                        mmpm_error *error);
uint64_t writer_count(const mmpm_writer *writer);
mmpm_status writer_append(mmpm_writer *writer, const mmpm_batch *batch, mmpm_error *error);
mmpm_status writer_finish(mmpm_writer *writer, mmpm_error *error);
void writer_free(mmpm_writer *writer);

mmpm_status batch_to_bytes(const mmpm_batch *batch, const buffer_request *request,
                           mmpm_error *error);

#endif
