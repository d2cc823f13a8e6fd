/* Numbers, truth values and choices in a user's text. A message names the text, and the caller adds
 * the place. */
#ifndef MMPM_IO_PARSE_H
#define MMPM_IO_PARSE_H

#include "io/message.h"

/* 5, +5, -5 (also with a Unicode minus), 005, 5.0, 5e0, 0x1F and 0b101, with any spaces around.
 * 2.5, 1,024 and 1.000 are MMPM_ERROR_ARGUMENT, and a number outside min..max MMPM_ERROR_RANGE. */
mmpm_status parse_integer(const char *text, int64_t min, int64_t max, int64_t *value,
                          mmpm_error *error);
mmpm_status parse_unsigned(const char *text, uint64_t min, uint64_t max, uint64_t *value,
                           mmpm_error *error);

/* Whether the text is the dots that stand for what a printout leaves out. */
bool parse_is_ellipsis(const char *text);

/* A finite decimal number from min to max. */
mmpm_status parse_real(const char *text, double min, double max, double *value, mmpm_error *error);

/* true, yes, on or 1; false, no, off or 0; in any case. */
mmpm_status parse_boolean(const char *text, bool *value, mmpm_error *error);

/* The index of `text`, in any case, among the names. The error lists them and suggests one. */
mmpm_status parse_choice(const char *text, const char *const *names, size_t count, size_t *index,
                         mmpm_error *error);

#endif
