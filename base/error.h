/* base/ holds what the library and the command both need: errors, bytes, memory, a clock and the
 * safe output file. It may use the types of the public API, and nothing else of ours.
 *
 * This header is how a function fails: it returns a status, and fills `error` unless that is NULL.
 */
#ifndef MMPM_BASE_ERROR_H
#define MMPM_BASE_ERROR_H

#include <mmpm/core.h>

/* Returns from the enclosing function if the call fails. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        const mmpm_status tried = (call);                                                          \
        if (tried != MMPM_OK) {                                                                    \
            return tried;                                                                          \
        }                                                                                          \
    } while (0)

/* Records the failure and evaluates to `status`. A macro, so that static analysis sees that. */
#define FAIL(error, status, ...) (error_set(error, status, __VA_ARGS__), (mmpm_status)(status))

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

void error_set(mmpm_error *error, mmpm_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Put text before or after the message of a recorded failure. */
void error_prepend(mmpm_error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void error_append(mmpm_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Records "cannot ACTION PATH: " and what errno means. */
void error_from_errno(const char *action, const char *path, mmpm_error *error);

static inline mmpm_status system_failure(const char *const action, const char *const path,
                                         mmpm_error *const error) {
    error_from_errno(action, path, error);
    return MMPM_ERROR_IO;
}

#endif
