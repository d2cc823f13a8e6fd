#include "io/cells.h"

#include "base/numbers.h"
#include "io/parse.h"
#include "io/text.h"

#include <string.h>

static bool is_value_word(const text_span word) {
    static const char *const words[] = {
        "na",       "n/a",     "n.a.",    "nan",       "<na>",      "nat",      "null",
        "nil",      "none",    "missing", "unknown",   "undefined", "error",    "inf",
        "infinity", "true",    "false",   "yes",       "no",        "tbd",      "\\n",
        "zero",     "one",     "two",     "three",     "four",      "five",     "six",
        "seven",    "eight",   "nine",    "ten",       "eleven",    "twelve",   "thirteen",
        "fourteen", "fifteen", "sixteen", "seventeen", "eighteen",  "nineteen", "twenty"};
    return span_among(word, words, COUNT_OF(words));
}

/* Latin-1's symbols and the general punctuation, currency, arrow, mathematics and full-width
 * blocks hold no letters of a name. Any other character beyond ASCII counts as one. */
static bool starts_letter(const char *const text) {
    const unsigned char lead = (unsigned char)*text;
    return is_letter(*text) || (lead > 0xC2 && lead != 0xE2 && lead != 0xEF);
}

static bool is_number(const char *const cell, const size_t letters, const size_t digits) {
    mmpm_error error;
    int64_t whole = 0;
    double real = 0;
    return digits > 0 &&
           (letters == 0 || parse_integer(cell, 0, 0, &whole, &error) != MMPM_ERROR_ARGUMENT ||
            parse_real(cell, 0, 0, &real, &error) != MMPM_ERROR_ARGUMENT);
}

cell_kind cell_classify(const char *const cell) {
    size_t letters = 0;
    size_t digits = 0;
    bool digit_first = false;
    for (const char *c = cell; *c != '\0'; c++) {
        digit_first = digit_first || (letters == 0 && is_digit(*c));
        letters += starts_letter(c) ? 1 : 0;
        digits += is_digit(*c) ? 1 : 0;
    }
    if (*cell == '\0') {
        return CELL_EMPTY;
    }
    if (is_number(cell, letters, digits)) {
        return CELL_NUMBER;
    }
    if (digit_first) {
        return letters >= 3 && strchr(cell, ' ') != NULL ? CELL_PHRASE : CELL_DOUBTFUL;
    }
    const char *const after_word = cell + strspn(cell, "abcdefghijklmnopqrstuvwxyz.");
    if (*after_word == ' ' && after_word[strspn(after_word, " +-.0123456789")] == '\0') {
        return CELL_PHRASE;
    }
    text_span word = span_of(cell);
    (void)(span_take(&word, "-") || span_take(&word, "+"));
    const size_t length = span_length(word);
    const bool looks_like_digits = strspn(word.start, "0123456789OoIl.,") == length;
    const bool looks_like_hex =
        length >= 2 && strspn(word.start, "0123456789ABCDEFabcdef") == length;
    if (letters == 0 || *cell == '#' || *cell == '=' || (digits > 0 && letters < 3) ||
        looks_like_digits || looks_like_hex || is_value_word(word)) {
        return CELL_DOUBTFUL;
    }
    return CELL_NAME;
}

size_t record_tally(const text_record *const record, const cell_kind kind) {
    size_t count = 0;
    for (size_t i = 0; i < record->count; i++) {
        count += cell_classify(record_cell(record, i)) == kind ? 1 : 0;
    }
    return count;
}

size_t record_tally_codes(const text_record *const record) {
    size_t count = 0;
    for (size_t i = 0; i < record->count; i++) {
        const char *const cell = record_cell(record, i);
        count += is_letter(cell[0]) && is_digit(cell[1]) ? 1 : 0;
    }
    return count;
}

bool record_is_binary(const text_record *const record, const bool strictly) {
    const char *const end = record->text.bytes + record->text.length;
    for (const char *c = record->text.bytes; c < end;) {
        const size_t length = text_printable_length(c);
        const bool is_control = (unsigned char)*c < ' ' || *c == '\x7F';
        if (is_control ? strchr("\t\n\f", *c) == NULL : strictly && length == 0) {
            return true;
        }
        c += max_size(length, 1);
    }
    return false;
}

bool record_has_digits(const text_record *const record) {
    const char *const text = record->text.bytes;
    for (size_t i = 0; i < record->text.length; i++) {
        const bool in_name =
            i > 0 && (is_letter(text[i - 1]) || is_digit(text[i - 1]) || text[i - 1] == '_');
        if (is_digit(text[i]) && (!in_name || is_letter(text[i + 1]))) {
            return true;
        }
    }
    return false;
}

bool record_has_list(const text_record *const record) {
    const char *const end = record->text.bytes + record->text.length;
    size_t needed = 3;
    size_t run = 0;
    for (const char *c = record->text.bytes; c < end && run < needed; c++) {
        const size_t length = strcspn(c, " \t,;|[]{}()=\"'");
        const char *const digits = c + (*c == '-' ? 1 : 0);
        const bool is_integer =
            is_digit(*digits) && digits + strspn(digits, "0123456789abcdefABCDEFx.") == c + length;
        run = is_integer || length == 0 ? run + (is_integer ? 1 : 0) : 0;
        c += length;
        needed = *c == '=' ? 2 : needed;
        if (needed == 3 && *c == ' ' && c[1] == '(' && strchr(c, ')') != NULL) {
            c = strchr(c, ')');
        }
    }
    return run >= needed;
}
