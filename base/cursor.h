/* A stored layout is written once, as a walk over the fields that either stores or loads them. */
#ifndef MMPM_BASE_CURSOR_H
#define MMPM_BASE_CURSOR_H

#include "base/bytes.h"

#include <stdbool.h>

typedef struct cursor {
    uint8_t *at;
    bool storing;
} cursor;

static inline void visit_bytes(cursor *const walk, void *const field, const size_t count) {
    memcpy(walk->storing ? walk->at : field, walk->storing ? field : walk->at, count);
    walk->at += count;
}

static inline uint32_t visit_32(cursor *const walk, const uint32_t value) {
    uint32_t little = htole32(value);
    visit_bytes(walk, &little, sizeof little);
    return le32toh(little);
}

static inline uint64_t visit_64(cursor *const walk, const uint64_t value) {
    uint64_t little = htole64(value);
    visit_bytes(walk, &little, sizeof little);
    return le64toh(little);
}

static inline double visit_double(cursor *const walk, const double value) {
    return double_from_bits(visit_64(walk, double_to_bits(value)));
}

#endif
