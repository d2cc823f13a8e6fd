#include "base/bytes.h"

#include <sodium.h>

/* How many words can be moved by an 8-byte access that stays inside the packed bytes. */
static size_t wide_words(const size_t count, const size_t width) {
    const size_t last = 7 / width;
    return count > last ? count - last : 0;
}

void words_pack(const uint64_t *const words, const size_t count, const uint32_t bits,
                uint8_t *const bytes) {
    const size_t width = word_bytes(bits);
    const size_t shift = 64 - 8 * width;
    const size_t wide = wide_words(count, width);
    for (size_t i = 0; i < wide; i++) {
        bytes_store(words[i] >> shift, bytes + i * width);
    }
    for (size_t i = wide; i < count; i++) {
        const uint64_t little = htole64(words[i] >> shift);
        memcpy(bytes + i * width, &little, width);
    }
}

/* From the last word to the first, so that none lands on bytes that are still needed. */
void words_unpack(const uint8_t *const bytes, const size_t count, const uint32_t bits,
                  uint64_t *const words) {
    const size_t width = word_bytes(bits);
    const size_t shift = 64 - 8 * width;
    const uint64_t kept = top_bits(bits);
    const size_t wide = wide_words(count, width);
    for (size_t i = count; i-- > wide;) {
        uint64_t little = 0;
        memcpy(&little, bytes + i * width, width);
        words[i] = (le64toh(little) << shift) & kept;
    }
#pragma GCC unroll 4
    for (size_t i = wide; i > 0; i--) {
        words[i - 1] = (bytes_load(bytes + (i - 1) * width) << shift) & kept;
    }
}

const char *bytes_to_hex(const uint8_t *const bytes, const size_t count, char *const text) {
    return sodium_bin2hex(text, 2 * count + 1, bytes, count);
}

__extension__ typedef unsigned __int128 bit_queue;

void bits_pack(const uint64_t *const words, const size_t stride, const size_t count,
               const uint32_t bits, uint8_t *bytes) {
    bit_queue queue = 0;
    uint32_t held = 0;
    for (size_t i = 0; i < count; i++) {
        queue |= (bit_queue)(words[i * stride] >> (64 - bits)) << held;
        held += bits;
        if (held >= 64) {
            bytes_store((uint64_t)queue, bytes);
            bytes += sizeof(uint64_t);
            queue >>= 64;
            held -= 64;
        }
    }
    const uint64_t rest = htole64((uint64_t)queue);
    memcpy(bytes, &rest, word_bytes(held));
}

void bits_unpack(const uint8_t *bytes, const size_t count, const uint32_t bits,
                 uint64_t *const words) {
    /* One load holds a word of up to 57 bits, wherever it starts. Eight words end on a whole byte,
     * and the last load of each eight must stay within the string. */
    size_t i = 0;
    for (; bits <= 57 && (count - i) * bits >= 8 * (size_t)bits + 64; i += 8, bytes += bits) {
        for (size_t k = 0; k < 8; k++) {
            const size_t start = k * bits;
            words[i + k] = (bytes_load(bytes + start / 8) >> start % 8) << (64 - bits);
        }
    }
    bit_queue queue = 0;
    uint32_t held = 0;
    for (; i < count; i++, held -= bits, queue >>= bits) {
        for (; held < bits; held += 8) {
            queue |= (bit_queue)*bytes++ << held;
        }
        words[i] = (uint64_t)(queue << (64 - bits));
    }
}
