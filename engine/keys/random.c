#include "engine/keys/random.h"

#include "base/bytes.h"
#include "base/numbers.h"
#include "engine/keys/secrecy.h"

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

/* Draw number `index` from 0 to `choices` - 1. The draws must be made in order, since `block` holds
 * the stream between them. Scaling 62 bits needs no rejection, and is uniform to within 2^-62. */
static int64_t draw_choice(const stream source, const size_t index, const int64_t choices,
                           uint8_t block[const STREAM_BLOCK_BYTES]) {
    enum { BLOCK_WORDS = STREAM_BLOCK_BYTES / 8 };
    if (index % BLOCK_WORDS == 0) {
        stream_bytes(source, (uint32_t)(index / BLOCK_WORDS), STREAM_BLOCK_BYTES, block);
    }
    const int64_t fraction = (int64_t)(bytes_load(block + 8 * (index % BLOCK_WORDS)) >> 2);
    return (int64_t)((wide_int)fraction * choices >> 62);
}

void stream_secret(const stream source, const mmpm_secret_kind kind, const size_t count,
                   int8_t *const coefficients) {
    const int64_t lowest = kind == MMPM_SECRET_TERNARY ? -1 : 0;
    uint8_t block[STREAM_BLOCK_BYTES];
    for (size_t i = 0; i < count; i++) {
        coefficients[i] = (int8_t)(lowest + draw_choice(source, i, 2 - lowest, block));
    }
    sodium_memzero(block, sizeof block);
}

void stream_blocks(const stream source, const size_t length, const size_t count,
                   int8_t *const coefficients) {
    uint8_t block[STREAM_BLOCK_BYTES];
    for (size_t i = 0; i < count; i++) {
        /* The last choice is the place after the block, which leaves it all zero. */
        const int64_t place = draw_choice(source, i, (int64_t)length + 1, block);
        for (size_t k = 0; k < length; k++) {
            coefficients[i * length + k] = (int8_t)(1 - is_outside(place, (int64_t)k, (int64_t)k));
        }
    }
    sodium_memzero(block, sizeof block);
}
