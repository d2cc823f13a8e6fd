#include "bench/sweep.h"

#include "base/error.h"
#include "io/parse.h"
#include "io/text.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_ITEM = 80 };

static mmpm_status add_value(json_t *const values, const char *const text,
                             mmpm_error *const error) {
    if (json_array_size(values) == SWEEP_MOST_VALUES) {
        return FAIL(error, MMPM_ERROR_LIMIT,
                    "a list may have at most %d values; thin a range out with 'step' or 'times'",
                    SWEEP_MOST_VALUES);
    }
    for (size_t i = 0; i < json_array_size(values); i++) {
        if (strcasecmp(json_string_value(json_array_get(values, i)), text) == 0) {
            return FAIL(error, MMPM_ERROR_ARGUMENT, "'%s' is in the list twice; remove one",
                        shown(text).text);
        }
    }
    if (json_array_append_new(values, json_string(text)) != 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "'%s' is not valid text", shown(text).text);
    }
    return MMPM_OK;
}

/* Ends the text at `word` and returns what follows that, or NULL if it is not there. */
static char *cut_at(char *const text, const char *const word) {
    char *const found = strcasestr(text, word);
    if (found == NULL) {
        return NULL;
    }
    *found = '\0';
    return found + strlen(word);
}

static mmpm_status add_range(json_t *const values, const char *const from, char *const to,
                             mmpm_error *const error) {
    const char *const step_text = cut_at(to, "step");
    const char *const times_text = step_text == NULL ? cut_at(to, "times") : NULL;
    int64_t first = 0;
    int64_t last = 0;
    int64_t step = times_text == NULL ? 1 : 0;
    int64_t times = 1;
    TRY(parse_integer(from, times_text == NULL ? INT32_MIN : 1, INT32_MAX, &first, error));
    TRY(parse_integer(to, INT32_MIN, INT32_MAX, &last, error));
    if (step_text != NULL) {
        TRY(parse_integer(step_text, 1, INT32_MAX, &step, error));
    }
    if (times_text != NULL) {
        TRY(parse_integer(times_text, 2, INT32_MAX, &times, error));
    }
    if (last < first) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "a range runs upwards; write %" PRId64 "..%" PRId64,
                    last, first);
    }
    for (int64_t value = first; value <= last; value = value * times + step) {
        char text[24];
        (void)snprintf(text, sizeof text, "%" PRId64, value);
        TRY(add_value(values, text, error));
    }
    return MMPM_OK;
}

static mmpm_status add_item(json_t *const values, const text_span span, mmpm_error *const error) {
    if (span_length(span) == 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "the list has an empty item; remove a comma");
    }
    if (span_length(span) > LONGEST_ITEM) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "'%s' is too long for a value",
                    shown(span.start).text);
    }
    char item[LONGEST_ITEM + 1];
    (void)snprintf(item, sizeof item, "%.*s", (int)span_length(span), span.start);
    const size_t digits = strspn(item, "0123456789");
    if (digits > 0 && item[digits] == '-' && is_digit(item[digits + 1])) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "a range has two dots; did you mean '%.*s..%s'?",
                    (int)digits, item, shown(item + digits + 1).text);
    }
    char *const to = cut_at(item, "..");
    return to == NULL ? add_value(values, item, error) : add_range(values, item, to, error);
}

mmpm_status sweep_expand(const char *const text, json_t **const values, mmpm_error *const error) {
    json_t *const made = json_array();
    mmpm_status status = made == NULL ? OUT_OF_MEMORY(error, "a list") : MMPM_OK;
    for (const char *start = text; status == MMPM_OK;) {
        const char *const end = start + strcspn(start, ",");
        status = add_item(made, span_trim((text_span){start, end}), error);
        if (status == MMPM_OK && *end == '\0') {
            *values = made;
            return MMPM_OK;
        }
        start = end + 1;
    }
    json_decref(made);
    return status;
}
