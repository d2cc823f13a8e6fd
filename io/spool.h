/* Bytes kept for a second pass. All but the last block go to a temporary file that has no name and
 * mode 0600, encrypted under a key that exists only in memory: they are plaintext. */
#ifndef MMPM_IO_SPOOL_H
#define MMPM_IO_SPOOL_H

#include "io/buffer.h"

/* Start it at zero. */
typedef struct byte_spool {
    bool has_file;
    int descriptor;
    uint8_t key[32];
    uint64_t stored; /* bytes in the file */
    byte_buffer tail;
} byte_spool;

mmpm_status spool_append(byte_spool *spool, const void *bytes, size_t length, mmpm_error *error);

/* The range must have been appended. */
mmpm_status spool_read(const byte_spool *spool, uint64_t offset, void *bytes, size_t length,
                       mmpm_error *error);
void spool_free(byte_spool *spool);

#endif
