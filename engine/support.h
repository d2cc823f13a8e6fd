/* What every part of the library needs: errors, growable structs, memory and a clock. */
#ifndef MMPM_ENGINE_SUPPORT_H
#define MMPM_ENGINE_SUPPORT_H

#include <mmpm/core.h>

/* Returns from the enclosing function if the call fails. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        const mmpm_status tried = (call);                                                          \
        if (tried != MMPM_OK) {                                                                    \
            return tried;                                                                          \
        }                                                                                          \
    } while (0)

/* Records the failure, if `error` is not NULL, and evaluates to `status`. It is a macro so that
 * static analysis sees the value. */
#define FAIL(error, status, ...) (error_set(error, status, __VA_ARGS__), (status))

/* Returns from the enclosing function, whose error is `error`, unless the pointers named are set.
 */
#define REQUIRE(pointers)                                                                          \
    do {                                                                                           \
        if (!(pointers)) {                                                                         \
            return FAIL(error, MMPM_ERROR_ARGUMENT, "%s: a NULL argument; it needs %s", __func__,  \
                        #pointers);                                                                \
        }                                                                                          \
    } while (0)

#define OUT_OF_MEMORY(error, what) FAIL(error, MMPM_ERROR_MEMORY, "out of memory for %s", what)

__extension__ typedef __int128 wide_int;

void error_set(mmpm_error *error, mmpm_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Refuses a caller's size-prefixed struct whose size was never set. NULL passes. */
mmpm_status struct_check(const void *theirs, mmpm_error *error);

/* Copies a caller's size-prefixed struct, or NULL, into ours. Fields that the caller lacks become
 * zero; fields that we lack must be zero. */
mmpm_status struct_read(const void *theirs, void *ours, size_t our_size, mmpm_error *error);

/* Fills as much of a caller's size-prefixed struct as both sides know. */
void struct_write(const void *ours, size_t our_size, void *theirs);

/* Zeroed, page-aligned and untouched, so each page lands on the node that first writes it. Asks
 * for huge pages. NULL on failure. */
void *pages_allocate(size_t bytes);
void pages_free(void *pages, size_t bytes);

/* Monotonic, in seconds. */
double clock_now(void);

/* The least time of `run`, called at least twice and for about `budget` seconds. */
double least_time(void (*run)(void *), void *context, double budget);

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

#endif
