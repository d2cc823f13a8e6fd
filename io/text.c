#include "io/text.h"

#include "base/numbers.h"

#include <string.h>
#include <strings.h>

text_span span_of(const char *const text) { return (text_span){text, text + strlen(text)}; }

bool span_take(text_span *const span, const char *const prefix) {
    const size_t length = strlen(prefix);
    if (span_length(*span) < length || memcmp(span->start, prefix, length) != 0) {
        return false;
    }
    span->start += length;
    return true;
}

static bool span_drop(text_span *const span, const char *const suffix) {
    const size_t length = strlen(suffix);
    if (span_length(*span) < length || memcmp(span->end - length, suffix, length) != 0) {
        return false;
    }
    span->end -= length;
    return true;
}

static bool is_visible_ascii(const char c) { return c > ' ' && c <= '~'; }

static bool trim_once(text_span *const span) {
    static const char *const spaces[] = {" ",      "\t",     "\f",     "\u00A0", "\u2007",
                                         "\u2009", "\u200B", "\u202F", "\u3000", "\uFEFF"};
    if (span->start == span->end ||
        (is_visible_ascii(span->start[0]) && is_visible_ascii(span->end[-1]))) {
        return false;
    }
    for (size_t i = 0; i < COUNT_OF(spaces); i++) {
        if (span_take(span, spaces[i]) || span_drop(span, spaces[i])) {
            return true;
        }
    }
    return false;
}

text_span span_trim(text_span span) {
    while (trim_once(&span)) {
    }
    return span;
}

text_span span_unquote(const text_span span) {
    static const char *const quotes[][2] = {
        {"\"", "\""}, {"'", "'"}, {"=\"", "\""}, {"\u201C", "\u201D"}, {"\u2018", "\u2019"}};
    for (size_t i = 0; i < COUNT_OF(quotes); i++) {
        text_span inner = span;
        /* "a", "b" is two quoted items, not one. */
        if (span_take(&inner, quotes[i][0]) && span_drop(&inner, quotes[i][1]) &&
            memmem(inner.start, span_length(inner), quotes[i][1], strlen(quotes[i][1])) == NULL) {
            return inner;
        }
    }
    return span;
}

bool span_among(const text_span span, const char *const *const words, const size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (strlen(words[i]) == span_length(span) &&
            strncasecmp(words[i], span.start, span_length(span)) == 0) {
            return true;
        }
    }
    return false;
}

size_t text_printable_length(const char *const text) {
    /* The least code point of each length: shorter forms are invalid, and U+0080..9F control. */
    static const uint32_t lowest[] = {0, 0, 0xA0, 0x800, 0x10000};
    const uint32_t lead = (unsigned char)text[0];
    if (lead < 0xC0 || lead > 0xF4) {
        return lead >= ' ' && lead <= '~' ? 1 : 0;
    }
    const size_t length = 2U + (lead >= 0xE0 ? 1U : 0U) + (lead >= 0xF0 ? 1U : 0U);
    uint32_t point = lead & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        const uint32_t next = (unsigned char)text[i];
        if ((next & 0xC0) != 0x80) {
            return 0;
        }
        point = point << 6 | (next & 0x3F);
    }
    const bool is_surrogate = point >= 0xD800 && point <= 0xDFFF;
    return point < lowest[length] || point > 0x10FFFF || is_surrogate ? 0 : length;
}
