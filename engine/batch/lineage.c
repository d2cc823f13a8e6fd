#include "engine/batch/lineage.h"

#include "base/bytes.h"
#include "base/numbers.h"
#include "base/shape.h"

#include <sodium.h>

identity identity_with(const identity from, const void *const bytes, const size_t count) {
    identity made;
    crypto_generichash(made.bytes, sizeof made.bytes, bytes, count, from.bytes, sizeof from.bytes);
    return made;
}

identity identity_with_words(const identity from, const uint64_t *const words, const size_t count) {
    enum { BLOCK_WORDS = 64 };
    identity made;
    crypto_generichash_state hash;
    crypto_generichash_init(&hash, from.bytes, sizeof from.bytes, sizeof made.bytes);
    for (size_t first = 0; first < count; first += BLOCK_WORDS) {
        uint8_t bytes[BLOCK_WORDS * sizeof *words];
        const size_t length = min_size(BLOCK_WORDS, count - first);
        words_pack(words + first, length, 64, bytes);
        crypto_generichash_update(&hash, bytes, length * sizeof *words);
    }
    crypto_generichash_final(&hash, made.bytes, sizeof made.bytes);
    return made;
}

identity identity_with_word(const identity from, const uint64_t word) {
    return identity_with_words(from, &word, 1);
}

identity identity_with_array(const identity from, const mmpm_array *const array) {
    const mmpm_shape *const shape = &array->shape;
    return identity_with_words(identity_with_words(from, shape->lengths, shape->dimensions),
                               (const uint64_t *)array->values, shape_count(shape));
}

identity identity_after(const identity from, const char *const operation) {
    return identity_with(from, operation, strlen(operation));
}

lineage lineage_from(const identity made) { return (lineage){1, {bytes_load(made.bytes)}}; }

static bool has_root(const lineage *const descent, const uint64_t root) {
    for (uint32_t i = 0; i < descent->count; i++) {
        if (descent->roots[i] == root) {
            return true;
        }
    }
    return false;
}

static uint32_t common_roots(const lineage *const a, const lineage *const b) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < a->count; i++) {
        count += has_root(b, a->roots[i]);
    }
    return count;
}

bool lineage_related(const lineage *const a, const lineage *const b) {
    return !lineage_is_known(a) || !lineage_is_known(b) || common_roots(a, b) > 0;
}

bool lineage_covers(const lineage *const whole, const lineage *const part) {
    return !lineage_is_known(whole) ||
           (lineage_is_known(part) && common_roots(part, whole) == part->count);
}

void lineage_join(const lineage *const other, lineage *const descent) {
    if (!lineage_is_known(descent) || !lineage_is_known(other) ||
        descent->count + other->count - common_roots(other, descent) > LINEAGE_ROOTS) {
        *descent = (lineage){0};
        return;
    }
    for (uint32_t i = 0; i < other->count; i++) {
        if (!has_root(descent, other->roots[i])) {
            descent->roots[descent->count++] = other->roots[i];
        }
    }
}
