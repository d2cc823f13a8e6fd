/* Strict numbers. Integers never pass through a double, so every digit counts. */
#include "io/parse.h"

#include "base/error.h"
#include "base/numbers.h"
#include "io/text.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef enum verdict {
    WHOLE,
    NOT_A_NUMBER,
    FRACTION,
    GROUPED,      /* 1,024 */
    POINT_OR_GAP, /* 1.000 */
    ROUNDED,      /* 1.05E+06 */
    TOO_LARGE
} verdict;

typedef struct decimal {
    text_span whole;
    text_span fraction;
    char point; /* '.', ',' or 0 */
    bool has_exponent;
    int64_t exponent;
} decimal;

/* Says whether the sign is a minus. Word processors turn one into U+2212 or an en dash. */
static bool take_sign(text_span *const rest) {
    if (span_take(rest, "-") || span_take(rest, "\u2212") || span_take(rest, "\u2013")) {
        return true;
    }
    (void)span_take(rest, "+");
    return false;
}

static text_span take_digits(text_span *const rest) {
    const char *const start = rest->start;
    while (rest->start < rest->end && is_digit(*rest->start)) {
        rest->start++;
    }
    return (text_span){start, rest->start};
}

static bool push_digit(uint64_t *const value, const uint64_t base, const uint64_t digit) {
    return !__builtin_mul_overflow(*value, base, value) &&
           !__builtin_add_overflow(*value, digit, value);
}

static verdict read_in_base(const text_span digits, const uint64_t base, uint64_t *const value) {
    for (const char *c = digits.start; c < digits.end; c++) {
        const int digit = is_digit(*c) ? *c - '0' : (*c | 0x20) - 'a' + 10;
        if (!(is_digit(*c) || is_letter(*c)) || (uint64_t)digit >= base) {
            return NOT_A_NUMBER;
        }
        if (!push_digit(value, base, (uint64_t)digit)) {
            return TOO_LARGE;
        }
    }
    return span_length(digits) > 0 ? WHOLE : NOT_A_NUMBER;
}

static bool split_decimal(text_span rest, decimal *const number) {
    *number = (decimal){.whole = take_digits(&rest)};
    if (span_take(&rest, ".") || span_take(&rest, ",")) {
        number->point = rest.start[-1];
    }
    number->fraction = take_digits(&rest);
    number->has_exponent = span_take(&rest, "e") || span_take(&rest, "E");
    if (number->has_exponent) {
        const bool negative = take_sign(&rest);
        uint64_t size = 0;
        if (read_in_base(take_digits(&rest), 10, &size) != WHOLE || size > 9999) {
            return false;
        }
        number->exponent = negative ? -(int64_t)size : (int64_t)size;
    }
    return rest.start == rest.end && span_length(number->whole) + span_length(number->fraction) > 0;
}

/* Whether the text starts with one to three digits, a thousands separator and three digits. */
static bool is_grouped(text_span rest) {
    static const char *const marks[] = {",", ".", " ", "'", "_", "\u00A0", "\u202F", "\u2019"};
    const text_span head = take_digits(&rest);
    if (span_length(head) == 0 || span_length(head) > 3 || *head.start == '0') {
        return false;
    }
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        if (span_take(&rest, marks[i])) {
            return span_length(take_digits(&rest)) == 3;
        }
    }
    return false;
}

static verdict read_decimal(const text_span text, uint64_t *const value) {
    decimal number;
    if (!split_decimal(text, &number)) {
        return is_grouped(text) ? GROUPED : NOT_A_NUMBER;
    }
    if (!number.has_exponent && is_grouped(text)) {
        return number.point == ',' ? GROUPED : POINT_OR_GAP;
    }
    const int64_t before = (int64_t)span_length(number.whole);
    const int64_t after = (int64_t)span_length(number.fraction);
    if (number.point == ',' && after == 0) {
        return NOT_A_NUMBER;
    }
    if (after > 0 && number.exponent > after) {
        return ROUNDED;
    }
    const int64_t units = before + number.exponent;
    for (int64_t i = 0; i < before + after || i < units; i++) {
        int digit = 0;
        if (i < before + after) {
            digit = (i < before ? number.whole.start[i] : number.fraction.start[i - before]) - '0';
        }
        if (i >= units && digit != 0) {
            return FRACTION;
        }
        if (i < units && !push_digit(value, 10, (uint64_t)digit)) {
            return TOO_LARGE;
        }
    }
    return WHOLE;
}

static verdict read_whole(const char *const text, bool *const negative, uint64_t *const size) {
    text_span rest = span_trim(span_of(text));
    *negative = take_sign(&rest);
    *size = 0;
    if (span_take(&rest, "0x") || span_take(&rest, "0X")) {
        return read_in_base(rest, 16, size);
    }
    if (span_take(&rest, "0b")) {
        return read_in_base(rest, 2, size);
    }
    return read_decimal(rest, size);
}

bool parse_is_ellipsis(const char *const text) {
    return strcmp(text, "..") == 0 || strcmp(text, "...") == 0 || strcmp(text, "\u2026") == 0;
}

static mmpm_status refuse(const char *const text, const verdict cause, mmpm_error *const error) {
    if (parse_is_ellipsis(text)) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "'%s' stands for values that a printout left out; save the data, as with "
                    "numpy.save or to_csv",
                    text);
    }
    static const char *const causes[] = {
        [NOT_A_NUMBER] = "is not an integer",
        [FRACTION] = "is not a whole number; round or scale it first",
        [GROUPED] = "is ambiguous: write it without a thousands separator or a decimal comma",
        [POINT_OR_GAP] =
            "is ambiguous: the point may mark decimals or thousands; write digits alone",
        [ROUNDED] = "may have lost its last digits to scientific notation; write them all",
    };
    return FAIL(error, MMPM_ERROR_ARGUMENT, "'%s' %s", shown(text).text, causes[cause]);
}

mmpm_status parse_integer(const char *const text, const int64_t min, const int64_t max,
                          int64_t *const value, mmpm_error *const error) {
    bool negative = false;
    uint64_t size = 0;
    const verdict found = read_whole(text, &negative, &size);
    if (found != WHOLE && found != TOO_LARGE) {
        return refuse(text, found, error);
    }
    int64_t number = 0;
    if (found == TOO_LARGE || __builtin_mul_overflow(size, negative ? -1 : 1, &number) ||
        number < min || number > max) {
        return FAIL(error, MMPM_ERROR_RANGE, "%s is outside the range %" PRId64 " to %" PRId64,
                    shown(text).text, min, max);
    }
    *value = number;
    return MMPM_OK;
}

mmpm_status parse_unsigned(const char *const text, const uint64_t min, const uint64_t max,
                           uint64_t *const value, mmpm_error *const error) {
    bool negative = false;
    uint64_t size = 0;
    const verdict found = read_whole(text, &negative, &size);
    if (found != WHOLE && found != TOO_LARGE) {
        return refuse(text, found, error);
    }
    if (found == TOO_LARGE || (negative && size != 0) || size < min || size > max) {
        return FAIL(error, MMPM_ERROR_RANGE, "%s is outside the range %" PRIu64 " to %" PRIu64,
                    shown(text).text, min, max);
    }
    *value = size;
    return MMPM_OK;
}

mmpm_status parse_real(const char *const text, const double min, const double max,
                       double *const value, mmpm_error *const error) {
    text_span rest = span_trim(span_of(text));
    const bool negative = take_sign(&rest);
    decimal parts;
    char *end = NULL;
    const double size = strtod(rest.start, &end);
    if (!split_decimal(rest, &parts) || end != rest.end) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "'%s' is not a number%s", shown(text).text,
                    parts.point == ',' ? "; write decimals with a point, and no commas" : "");
    }
    const double number = negative ? -size : size;
    if (!isfinite(number) || number < min || number > max) {
        return FAIL(error, MMPM_ERROR_RANGE, "%s is outside the range %.15g to %.15g",
                    shown(text).text, min, max);
    }
    *value = number;
    return MMPM_OK;
}

mmpm_status parse_boolean(const char *const text, bool *const value, mmpm_error *const error) {
    static const char *const yes[] = {"true", "yes", "on", "1"};
    static const char *const no[] = {"false", "no", "off", "0"};
    const text_span word = span_trim(span_of(text));
    if (!span_among(word, yes, COUNT_OF(yes)) && !span_among(word, no, COUNT_OF(no))) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "'%s' is neither true nor false", shown(text).text);
    }
    *value = span_among(word, yes, COUNT_OF(yes));
    return MMPM_OK;
}

mmpm_status parse_choice(const char *const text, const char *const *const names, const size_t count,
                         size_t *const index, mmpm_error *const error) {
    const text_span word = span_trim(span_of(text));
    for (size_t i = 0; i < count; i++) {
        if (span_among(word, &names[i], 1)) {
            *index = i;
            return MMPM_OK;
        }
    }
    error_set(error, MMPM_ERROR_ARGUMENT, "'%s' is not one of", shown(text).text);
    for (size_t i = 0; i < count; i++) {
        error_append(error, "%s %s", i == 0 ? "" : ",", names[i]);
    }
    (void)error_suggest(error, text, names, count);
    return MMPM_ERROR_ARGUMENT;
}
