/* Bytes that grow. Start a buffer at zero. */
#ifndef MMPM_IO_BUFFER_H
#define MMPM_IO_BUFFER_H

#include <mmpm/core.h>

typedef struct byte_buffer {
    char *bytes; /* followed by a NUL after any append */
    size_t length;
    size_t capacity;
} byte_buffer;

mmpm_status bytes_append(byte_buffer *buffer, const void *bytes, size_t length, mmpm_error *error);

/* The buffer's storage is aligned for any type. */
static inline const int64_t *buffer_integers(const byte_buffer *const buffer) {
    return (const int64_t *)(const void *)buffer->bytes;
}

/* Wipes the bytes, which may be plaintext, and leaves the buffer empty. */
void bytes_free(byte_buffer *buffer);

#endif
