#include "io/literals.h"

#include "base/error.h"
#include "base/numbers.h"
#include "io/parse.h"
#include "io/text.h"

#include <string.h>

mmpm_status literal_read(const text_token *const token, int64_t *const value,
                         mmpm_error *const error) {
    static const char *const truths[] = {"false", "true"};
    static const char *const suffixes[] = {"u",   "l",  "ul",  "ll",  "ull", "u8",    "u16",  "u32",
                                           "u64", "i8", "i16", "i32", "i64", "usize", "isize"};
    text_span number = span_unquote(span_of(token->text));
    if (is_letter(*number.start) && span_among(number, truths, 2)) {
        *value = span_among(number, &truths[1], 1);
        return MMPM_OK;
    }
    const char *const digits = number.start + strspn(number.start, "+-");
    if (digits[0] == '0' && is_digit(digits[1 + strspn(digits + 1, "_")])) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "'%s' is ambiguous in a list: it may be octal, or follow a thousands "
                    "separator; write it without leading zeros",
                    shown(token->text).text);
    }
    const bool is_numeral = is_digit(*digits);
    const text_span suffix = {number.start + strcspn(number.start, "uUlLi\"'"), number.end};
    if (is_numeral && suffix.start < suffix.end &&
        span_among(suffix, suffixes, COUNT_OF(suffixes))) {
        number.end = suffix.start;
    }
    char text[sizeof token->text] = "";
    size_t length = 0;
    for (const char *c = number.start; c < number.end; c++) {
        if (*c != '_' || !is_numeral) {
            text[length++] = *c;
        }
    }
    return parse_integer(text, INT64_MIN, INT64_MAX, value, error);
}

/* The "uint" of np.uint8, uint8_t and Uint8Array. The width follows it. */
static text_span type_stem(const text_token *const token) {
    const char *const dot = strrchr(token->text, '.');
    const char *const name = dot == NULL ? token->text : dot + 1;
    return (text_span){name, name + strcspn(name, "0123456789_")};
}

bool literal_is_type(const text_token *const token) {
    static const char *const types[] = {"int",  "uint", "float", "byte", "short",
                                        "long", "char", "bool",  "u",    "i"};
    if (!is_letter(token->text[0])) {
        return false;
    }
    const text_span stem = type_stem(token);
    return stem.end[strspn(stem.end, "0123456789_t")] == '\0' &&
           span_among(stem, types, COUNT_OF(types));
}

mmpm_bounds literal_type_bounds(const text_token *const token) {
    static const struct {
        const char *name;
        int64_t max;
    } types[] = {{"bool", 1},
                 {"u8", UINT8_MAX},
                 {"uint8", UINT8_MAX},
                 {"u16", UINT16_MAX},
                 {"uint16", UINT16_MAX},
                 {"u32", UINT32_MAX},
                 {"uint32", UINT32_MAX},
                 {"u64", INT64_MAX},
                 {"uint64", INT64_MAX},
                 {"unsigned", INT64_MAX}};
    text_span name = type_stem(token);
    name.end += strspn(name.end, "0123456789");
    const bool is_whole =
        *name.end == '\0' || strcmp(name.end, "_t") == 0 || strstr(name.end, "Array") != NULL;
    for (size_t i = 0; is_whole && i < COUNT_OF(types); i++) {
        if (span_among(name, &types[i].name, 1)) {
            return (mmpm_bounds){0, types[i].max};
        }
    }
    return (mmpm_bounds){INT64_MIN, INT64_MAX};
}
