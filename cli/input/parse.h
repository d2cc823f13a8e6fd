/* What everything that reads a user's text shares: errors, strict numbers and suggestions.
 *
 * Nothing in cli/input prints. A function that can fail returns a status and fills `error`, which
 * must not be NULL; the messages of this header name the text, and the caller adds the place. */
#ifndef MMPM_CLI_INPUT_PARSE_H
#define MMPM_CLI_INPUT_PARSE_H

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

/* 5, +5, -5 (also with a Unicode minus), 005, 5.0, 5e0, 0x1F and 0b101, with any spaces around.
 * 2.5, 1,024 and 1.000 are MMPM_ERROR_ARGUMENT, and a number outside min..max MMPM_ERROR_RANGE. */
mmpm_status parse_integer(const char *text, int64_t min, int64_t max, int64_t *value,
                          mmpm_error *error);
mmpm_status parse_unsigned(const char *text, uint64_t min, uint64_t max, uint64_t *value,
                           mmpm_error *error);

/* A finite decimal number from min to max. */
mmpm_status parse_real(const char *text, double min, double max, double *value, mmpm_error *error);

/* true, yes, on or 1; false, no, off or 0; in any case. */
mmpm_status parse_boolean(const char *text, bool *value, mmpm_error *error);

/* The index of `text`, in any case, among the names. The error lists them and suggests one. */
mmpm_status parse_choice(const char *text, const char *const *names, size_t count, size_t *index,
                         mmpm_error *error);

#endif
