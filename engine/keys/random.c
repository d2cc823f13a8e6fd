#include "engine/keys/random.h"

#include "base/bytes.h"

#include <sodium.h>

void random_seed(const uint8_t *const seed, uint8_t key[const MMPM_SEED_BYTES]) {
    if (seed == NULL) {
        randombytes_buf(key, MMPM_SEED_BYTES);
    } else {
        memcpy(key, seed, MMPM_SEED_BYTES);
    }
}

void random_bind(uint8_t key[const MMPM_SEED_BYTES], const void *const context,
                 const size_t bytes) {
    uint8_t bound[MMPM_SEED_BYTES];
    crypto_generichash(bound, sizeof bound, context, bytes, key, MMPM_SEED_BYTES);
    memcpy(key, bound, sizeof bound);
    sodium_memzero(bound, sizeof bound);
}

void stream_bytes(const stream source, const uint32_t block, const size_t count,
                  uint8_t *const bytes) {
    uint8_t nonce[crypto_stream_chacha20_ietf_NONCEBYTES] = {(uint8_t)source.purpose};
    bytes_store(source.index, nonce + 4);
    memset(bytes, 0, count);
    crypto_stream_chacha20_ietf_xor_ic(bytes, bytes, count, nonce, block, source.key);
}

void stream_words(const stream source, const uint32_t bits, const size_t count,
                  uint64_t *const words) {
    stream_bytes(source, 0, count * word_bytes(bits), (uint8_t *)words);
    words_unpack((const uint8_t *)words, count, bits, words);
}

void stream_secret(const stream source, const mmpm_secret_kind kind, const size_t count,
                   int8_t *const coefficients) {
    enum { BLOCK_WORDS = STREAM_BLOCK_BYTES / 8 };
    const int64_t lowest = kind == MMPM_SECRET_TERNARY ? -1 : 0;
    const uint64_t choices = (uint64_t)(2 - lowest);
    uint8_t block[STREAM_BLOCK_BYTES];
    for (size_t i = 0; i < count; i++) {
        if (i % BLOCK_WORDS == 0) {
            stream_bytes(source, (uint32_t)(i / BLOCK_WORDS), sizeof block, block);
        }
        /* Scaling 62 bits needs no rejection, and is uniform to within 2^-62. */
        const uint64_t fraction = bytes_load(block + 8 * (i % BLOCK_WORDS)) >> 2;
        coefficients[i] = (int8_t)(lowest + (int64_t)(fraction * choices >> 62));
    }
    sodium_memzero(block, sizeof block);
}
