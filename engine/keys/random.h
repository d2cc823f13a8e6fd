/* All randomness: BLAKE2b derives keys from a seed, and ChaCha20 expands them into streams. */
#ifndef MMPM_ENGINE_KEYS_RANDOM_H
#define MMPM_ENGINE_KEYS_RANDOM_H

#include "base/sodium.h"

#include <mmpm/params.h>

/* The numbers are part of the key format. */
typedef enum purpose {
    PURPOSE_RING_MASK = 1,
    PURPOSE_SWITCH_MASK = 2,
    PURPOSE_RING_NOISE = 3,
    PURPOSE_SWITCH_NOISE = 4,
    PURPOSE_LWE_SECRET = 5,
    PURPOSE_RING_SECRET = 6,
    PURPOSE_MASK_SEED = 7,
    PURPOSE_IDENTITY = 8,
    PURPOSE_FRESH_MASK = 9,
    PURPOSE_FRESH_NOISE = 10,
    PURPOSE_FRESH_ROUNDING = 11,
    PURPOSE_SHORT_SECRET = 12,
    PURPOSE_SHORT_MASK = 13,
    PURPOSE_SHORT_NOISE = 14,
    PURPOSE_PUBLIC_MASK = 15,
    PURPOSE_PUBLIC_NOISE = 16,
} purpose;

/* The purpose and the index make up the nonce, so no two streams of one key overlap. */
typedef struct stream {
    const uint8_t *key; /* MMPM_SEED_BYTES */
    purpose purpose;
    uint64_t index;
} stream;

enum { STREAM_BLOCK_BYTES = 64 };

/* Copies `seed`, or asks the system if it is NULL. */
void random_seed(const uint8_t *seed, uint8_t key[MMPM_SEED_BYTES]);

/* Replaces the key with one that also depends on `context`. */
void random_bind(uint8_t key[MMPM_SEED_BYTES], const void *context, size_t bytes);

/* Reads from the start of block number `block`. */
void stream_bytes(stream source, uint32_t block, size_t count, uint8_t *bytes);

/* Words that are uniform in their top `bits` and zero below. */
void stream_words(stream source, uint32_t bits, size_t count, uint64_t *words);

/* Uniform coefficients, in constant time. */
void stream_secret(stream source, mmpm_secret_kind kind, size_t count, int8_t *coefficients);

/* `count` blocks of `length` coefficients, in constant time. Each is all zero or has a single 1,
 * uniformly among those length + 1 cases. */
void stream_blocks(stream source, size_t length, size_t count, int8_t *coefficients);

#endif
