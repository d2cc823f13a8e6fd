#include "io/spool.h"

#include "base/error.h"
#include "base/numbers.h"
#include "io/message.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { TAIL_BYTES = 1 << 20, CIPHER_BLOCK = 64 };

static const char *directory(void) {
    const char *const chosen = getenv("TMPDIR");
    return chosen != NULL && *chosen != '\0' ? chosen : "/tmp";
}

static mmpm_status failed(mmpm_error *const error) {
    return FAIL(error, MMPM_ERROR_IO,
                "cannot keep the input in a temporary file in %.200s: %s; set TMPDIR to a "
                "directory with room",
                directory(), strerror(errno));
}

static mmpm_status create_file(byte_spool *const spool, mmpm_error *const error) {
    if (sodium_init() < 0) {
        return FAIL(error, MMPM_ERROR_SYSTEM, "libsodium cannot start");
    }
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/mmpm-XXXXXX", directory());
    spool->descriptor = mkostemp(path, O_CLOEXEC);
    if (spool->descriptor < 0) {
        return failed(error);
    }
    spool->has_file = true;
    crypto_stream_chacha20_keygen(spool->key);
    return unlink(path) == 0 ? MMPM_OK : failed(error);
}

/* Encrypts or decrypts bytes at any offset. The key serves one stream, so the nonce is zero. */
static void apply_cipher(const byte_spool *const spool, const uint64_t offset, uint8_t *const bytes,
                         const size_t length) {
    static const uint8_t nonce[crypto_stream_chacha20_NONCEBYTES] = {0};
    const size_t skipped = offset % CIPHER_BLOCK;
    const size_t first = min_size(length, CIPHER_BLOCK - skipped);
    uint8_t block[CIPHER_BLOCK] = {0};
    memcpy(block + skipped, bytes, first);
    (void)crypto_stream_chacha20_xor_ic(block, block, sizeof block, nonce, offset / CIPHER_BLOCK,
                                        spool->key);
    memcpy(bytes, block + skipped, first);
    sodium_memzero(block, sizeof block);
    (void)crypto_stream_chacha20_xor_ic(bytes + first, bytes + first, length - first, nonce,
                                        offset / CIPHER_BLOCK + 1, spool->key);
}

static mmpm_status store_tail(byte_spool *const spool, mmpm_error *const error) {
    if (!spool->has_file) {
        TRY(create_file(spool, error));
    }
    byte_buffer *const tail = &spool->tail;
    apply_cipher(spool, spool->stored, (uint8_t *)tail->bytes, tail->length);
    for (size_t done = 0; done < tail->length;) {
        const ssize_t count = write(spool->descriptor, tail->bytes + done, tail->length - done);
        if (count < 0 && errno != EINTR) {
            return failed(error);
        }
        done += count < 0 ? 0 : (size_t)count;
    }
    spool->stored += tail->length;
    tail->length = 0;
    return MMPM_OK;
}

mmpm_status spool_append(byte_spool *const spool, const void *const bytes, const size_t length,
                         mmpm_error *const error) {
    if (spool->tail.length >= TAIL_BYTES) {
        TRY(store_tail(spool, error));
    }
    return bytes_append(&spool->tail, bytes, length, error);
}

mmpm_status spool_read(const byte_spool *const spool, const uint64_t offset, void *const bytes,
                       const size_t length, mmpm_error *const error) {
    uint8_t *const out = bytes;
    const size_t from_file = offset < spool->stored ? min_size(length, spool->stored - offset) : 0;
    for (size_t done = 0; done < from_file;) {
        errno = EIO; /* stands if the file has shrunk */
        const ssize_t count =
            pread(spool->descriptor, out + done, from_file - done, (off_t)(offset + done));
        if (count > 0) {
            apply_cipher(spool, offset + done, out + done, (size_t)count);
            done += (size_t)count;
        } else if (errno != EINTR) {
            return failed(error);
        }
    }
    if (from_file < length) {
        memcpy(out + from_file, spool->tail.bytes + (offset + from_file - spool->stored),
               length - from_file);
    }
    return MMPM_OK;
}

void spool_free(byte_spool *const spool) {
    if (spool->has_file) {
        (void)close(spool->descriptor);
    }
    bytes_free(&spool->tail);
    sodium_memzero(spool, sizeof *spool);
}
