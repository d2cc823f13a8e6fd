/* Small arithmetic on integers. */
#ifndef MMPM_BASE_NUMBERS_H
#define MMPM_BASE_NUMBERS_H

#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

__extension__ typedef __int128 wide_int;

static inline size_t min_size(const size_t a, const size_t b) { return a < b ? a : b; }
static inline size_t max_size(const size_t a, const size_t b) { return a > b ? a : b; }
static inline size_t divide_up(const size_t a, const size_t b) { return (a + b - 1) / b; }
static inline size_t round_up(const size_t a, const size_t b) { return divide_up(a, b) * b; }

static inline uint64_t greatest_divisor(uint64_t a, uint64_t b) {
    while (b != 0) {
        const uint64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* floor(log2 x), for x > 0. */
static inline uint32_t log2_floor(const uint64_t x) { return 63U - (uint32_t)__builtin_clzll(x); }

/* The lowest `bits` of the value, in the opposite order. */
static inline size_t reverse_bits(const size_t value, const uint32_t bits) {
    size_t reversed = 0;
    for (uint32_t bit = 0; bit < bits; bit++) {
        reversed = reversed << 1 | (value >> bit & 1);
    }
    return reversed;
}

#endif
