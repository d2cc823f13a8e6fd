/* Failures, and the messages that tell of them.
 *
 * Nothing in cli/input prints. A function that can fail returns a status and fills `error`, which
 * must not be NULL. */
#ifndef MMPM_CLI_INPUT_MESSAGE_H
#define MMPM_CLI_INPUT_MESSAGE_H

#include <mmpm/core.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

/* Returns from the enclosing function if the call fails. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        const mmpm_status tried = (call);                                                          \
        if (tried != MMPM_OK) {                                                                    \
            return tried;                                                                          \
        }                                                                                          \
    } while (0)

/* Records the failure and evaluates to `status`. A macro, so that static analysis sees that. */
#define FAIL(error, status, ...) (error_format(error, status, __VA_ARGS__), (mmpm_status)(status))

#define OUT_OF_MEMORY(error, what) FAIL(error, MMPM_ERROR_MEMORY, "out of memory for %s", what)

static inline size_t least_size(const size_t a, const size_t b) { return a < b ? a : b; }

void error_format(mmpm_error *error, mmpm_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Put text before or after the message of a recorded failure. */
void error_prepend(mmpm_error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void error_append(mmpm_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Appends "; did you mean 'NAME'?" if one of the names is close to `word`, and says if it did. */
bool error_suggest(mmpm_error *error, const char *word, const char *const *names, size_t count);

/* The name closest to `word`, or NULL if none is close. NULL names are skipped. */
const char *suggest(const char *word, const char *const *names, size_t count);

/* A user's text made fit for a message: shortened, with control characters and bytes that are not
 * UTF-8 escaped. Use it within one expression: FAIL(..., "'%s'", shown(text).text). */
typedef struct shown_text {
    char text[64];
} shown_text;
shown_text shown(const char *text);

#endif
