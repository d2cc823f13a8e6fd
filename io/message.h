/* A user's words in a message: shown safely, and matched to the nearest known name. */
#ifndef MMPM_IO_MESSAGE_H
#define MMPM_IO_MESSAGE_H

#include <mmpm/core.h>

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
