/* Decisions about secrets without branches. */
#ifndef MMPM_ENGINE_KEYS_SECRECY_H
#define MMPM_ENGINE_KEYS_SECRECY_H

#include <stddef.h>
#include <stdint.h>

/* Marks bytes that derive from a secret as public from here on. It does nothing: the constant-time
 * test replaces it at link time. SECURITY.md lists every use. */
void declassify(const void *bytes, size_t count);

/* 1 unless min <= value <= max, else 0. Needs 0 <= max - min < 2^63. */
static inline uint64_t is_outside(const int64_t value, const int64_t min, const int64_t max) {
    const uint64_t offset = (uint64_t)value - (uint64_t)min;
    return (offset | ((uint64_t)max - (uint64_t)value)) >> 63;
}

/* The index of the first value outside min to max, or `count`. When there is none, nothing else
 * about the values shows in the time taken. */
size_t first_outside(const int64_t *values, size_t count, int64_t min, int64_t max);

#endif
