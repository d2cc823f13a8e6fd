#include "io/buffer.h"

#include "base/error.h"
#include "io/message.h"

#include <stdlib.h>
#include <string.h>

mmpm_status bytes_append(byte_buffer *const buffer, const void *const bytes, const size_t length,
                         mmpm_error *const error) {
    const size_t total = buffer->length + length;
    if (buffer->bytes == NULL || total >= buffer->capacity) {
        const size_t capacity = total + total / 2 + 32;
        char *const larger = malloc(capacity); /* realloc would leave a copy unwiped */
        if (larger == NULL) {
            return OUT_OF_MEMORY(error, "the input");
        }
        if (buffer->bytes != NULL) {
            memcpy(larger, buffer->bytes, buffer->length);
        }
        bytes_free(buffer);
        *buffer = (byte_buffer){.bytes = larger, .capacity = capacity};
    }
    if (length > 0) {
        memcpy(buffer->bytes + total - length, bytes, length);
    }
    buffer->bytes[total] = '\0';
    buffer->length = total;
    return MMPM_OK;
}

void bytes_free(byte_buffer *const buffer) {
    if (buffer->bytes != NULL) {
        explicit_bzero(buffer->bytes, buffer->capacity);
    }
    free(buffer->bytes);
    *buffer = (byte_buffer){0};
}
