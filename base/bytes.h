/* Little-endian bytes, and torus words in as few bytes as their modulus needs. */
#ifndef MMPM_BASE_BYTES_H
#define MMPM_BASE_BYTES_H

#include <endian.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

static inline uint64_t bytes_load(const uint8_t *const bytes) {
    uint64_t word = 0;
    memcpy(&word, bytes, sizeof word);
    return le64toh(word);
}

static inline void bytes_store(const uint64_t word, uint8_t *const bytes) {
    const uint64_t little = htole64(word);
    memcpy(bytes, &little, sizeof little);
}

static inline uint64_t double_to_bits(const double x) {
    uint64_t bits = 0;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

static inline double double_from_bits(const uint64_t bits) {
    double x = 0;
    memcpy(&x, &bits, sizeof x);
    return x;
}

/* Doubles near 1.5 * 2^52 are the integers, and their low bits count them. So one addition converts
 * either way, without a branch, while the magnitude is below 2^51. Words are two's complement. */
static const double INTEGER_BIAS = 0x1.8p52;

static inline uint64_t double_round(const double x) {
    return double_to_bits(x + INTEGER_BIAS) - double_to_bits(INTEGER_BIAS);
}

static inline double double_from_integer(const uint64_t word) {
    return double_from_bits(word + double_to_bits(INTEGER_BIAS)) - INTEGER_BIAS;
}

/* A mask of the top 1 to 64 bits. */
static inline uint64_t top_bits(const uint32_t bits) { return UINT64_MAX << (64 - bits); }

static inline size_t word_bytes(const uint32_t bits) { return (bits + 7) / 8; }

/* Keeps the top word_bytes(bits) bytes of each word. */
void words_pack(const uint64_t *words, size_t count, uint32_t bits, uint8_t *bytes);

/* The inverse, which clears all but the top `bits`. `bytes` may be the start of `words`. */
void words_unpack(const uint8_t *bytes, size_t count, uint32_t bits, uint64_t *words);

static inline size_t packed_bytes(const size_t count, const uint32_t bits) {
    return (count * bits + 7) / 8;
}

/* The top `bits` of every `stride`-th word, as one little-endian string of bits. */
void bits_pack(const uint64_t *words, size_t stride, size_t count, uint32_t bits, uint8_t *bytes);

/* The inverse, into consecutive words. */
void bits_unpack(const uint8_t *bytes, size_t count, uint32_t bits, uint64_t *words);

/* Writes 2 * count digits and a NUL, and returns `text`. */
const char *bytes_to_hex(const uint8_t *bytes, size_t count, char *text);

#endif
