/* Small operations on UTF-8 text. */
#ifndef MMPM_IO_TEXT_H
#define MMPM_IO_TEXT_H

#include <stdbool.h>
#include <stddef.h>

/* Part of a string, from `start` up to but not including `end`. */
typedef struct text_span {
    const char *start;
    const char *end;
} text_span;

static inline size_t span_length(const text_span span) { return (size_t)(span.end - span.start); }
static inline bool is_digit(const char c) { return c >= '0' && c <= '9'; }
static inline bool is_letter(const char c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; }

text_span span_of(const char *text);

/* Without the spaces at either end, the no-break and zero-width ones included. */
text_span span_trim(text_span span);

/* Without one pair of quotes around it: straight, typographic, or a spreadsheet's ="...". */
text_span span_unquote(text_span span);

/* Removes `prefix` if the span starts with it, and says if it did. */
bool span_take(text_span *span, const char *prefix);

/* Whether the span is one of the words, in any case. */
bool span_among(text_span span, const char *const *words, size_t count);

/* The bytes in the first character; 0 if it is a control character or not valid UTF-8. */
size_t text_printable_length(const char *text);

#endif
