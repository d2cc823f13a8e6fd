/* A record is skipped as a title or a header only on evidence. Whatever lacks it counts as data,
 * and is then refused as a bad value. */
#include "io/headings.h"

#include "base/error.h"
#include "base/numbers.h"
#include "io/cells.h"
#include "io/labels.h"
#include "io/message.h"
#include "io/text.h"

#include <string.h>

#define NOT_TEXT                                                                                   \
    "these bytes are not text; for raw bytes, save an array with numpy.save('x.npy', "             \
    "numpy.fromfile(path, 'uint8'))"

static bool has_number(const text_record *const record) {
    return record_tally(record, CELL_NUMBER) > 0;
}

static bool has_words(const text_record *const record) {
    return record_tally(record, CELL_NAME) + record_tally(record, CELL_PHRASE) > 0;
}

/* `number` is that of the wanted column, or 0. */
static bool is_header(const text_record *const record, const size_t number) {
    if (has_number(record)) {
        return false;
    }
    if (record_tally(record, CELL_NAME) == 0) {
        /* One cell such as x1 may be a slip of the finger, but not each of several. */
        return record->filled >= 2 && record_tally_codes(record) == record->filled;
    }
    return number == 0 || cell_classify(record_cell(record, number - 1)) == CELL_NAME;
}

/* Whether record i stands apart from a table that is `width` cells wide. */
static bool is_title(const sample *const seen, const size_t i, const size_t width) {
    const text_record *const record = &seen->records[i];
    const bool is_sentence = record->filled == 1 && strchr(record_cell(record, 0), ' ') != NULL;
    const bool set_off = i + 1 < seen->count && seen->records[i + 1].after_blank;
    if (has_number(record)) {
        /* "Exported,2024-01-31" has fewer or more cells than a row, or a gap after it. */
        return has_words(record) && i + 1 < seen->count &&
               (record->count != seen->records[seen->count - 1].count ||
                (set_off && record->filled != width));
    }
    return has_words(record) && (record->filled != width || is_sentence || set_off);
}

/* Judged from the later records, which are the least likely to be titles. */
static size_t data_width(const sample *const seen) {
    size_t width = 0;
    for (size_t i = seen->count / 2; i < seen->count; i++) {
        width = max_size(width, seen->records[i].filled);
    }
    return width;
}

static void find_unnamed(sample *const seen, const size_t number) {
    const size_t width = data_width(seen);
    for (size_t i = 0; i < seen->count; i++) {
        const text_record *const record = &seen->records[i];
        if (record->is_header || (is_header(record, number) && record->count >= width &&
                                  (record->filled > 1 || width == 1))) {
            seen->header = record;
            seen->data = i + 1;
        } else if (seen->header == NULL && record->count == 1 && width > 1 && !has_number(record) &&
                   has_words(record)) {
            seen->data = i + 1;
        }
        if (!is_title(seen, i, width)) {
            break;
        }
    }
    /* "Pixels, March" above a single column is a title alone. */
    if (seen->header != NULL && seen->data < seen->count && width == 1 &&
        seen->header->count > seen->records[seen->data].count && number == 0) {
        seen->header = NULL;
    }
}

/* How many cells have the name, exactly or else in any case; `index` gets the first. */
static size_t find_name(const text_record *const record, const char *const name,
                        size_t *const index) {
    const text_span wanted = span_trim(span_of(name));
    size_t matches = 0;
    for (int pass = 0; pass < 2 && matches == 0; pass++) {
        for (size_t i = 0; i < record->count; i++) {
            text_span text = span_of(record_cell(record, i));
            if (record->is_comment && i == 0 && span_take(&text, "#")) {
                text = span_trim(text);
            }
            const bool same =
                pass == 0 ? strcmp(text.start, name) == 0 : span_among(wanted, &text.start, 1);
            if (same && matches++ == 0) {
                *index = i;
            }
        }
    }
    return matches;
}

void headings_list(const text_record *const header, const char *const wanted,
                   mmpm_error *const error) {
    enum { LISTED = 6, COMPARED = 256 };
    const char *names[COMPARED] = {0};
    const size_t count = min_size(header->filled, COMPARED);
    for (size_t i = 0; i < count; i++) {
        names[i] = record_cell(header, i);
    }
    if (wanted != NULL && error_suggest(error, wanted, names, count)) {
        return;
    }
    for (size_t i = 0; i < min_size(count, LISTED); i++) {
        error_append(error, "%s'%s'", i == 0 ? "; the header has " : ", ", shown(names[i]).text);
    }
    error_append(error, "%s", count > LISTED ? ", ..." : "");
}

mmpm_status headings_column(const sample *const seen, const char *const name, size_t *const column,
                            mmpm_error *const error) {
    const size_t matches = seen->header == NULL ? 0 : find_name(seen->header, name, column);
    if (matches == 1) {
        return MMPM_OK;
    }
    if (matches > 1) {
        return FAIL_AT(seen->source, seen->header->line, error, MMPM_ERROR_ARGUMENT,
                       "%zu columns are named '%s'; give the column's number", matches,
                       shown(name).text);
    }
    error_set(error, MMPM_ERROR_ARGUMENT, "no column is named '%s'", shown(name).text);
    if (seen->header != NULL) {
        headings_list(seen->header, name, error);
    } else {
        error_append(error, "; no header was found, so give the column's number, from 1");
    }
    return source_blame(seen->source, seen->header == NULL ? 0 : seen->header->line, error);
}

static void find_named(sample *const seen, const char *const name) {
    size_t column = 0;
    for (size_t i = 0; i < seen->count; i++) {
        const text_record *const record = &seen->records[i];
        const bool found = find_name(record, name, &column) > 0;
        if (found) {
            seen->header = record;
            seen->data = i + 1;
        }
        /* A title may be the name alone; a row of data ends the search. */
        const text_record *const last = &seen->records[seen->count - 1];
        if (found ? record->count == last->count
                  : has_number(record) && !is_title(seen, i, data_width(seen))) {
            break;
        }
    }
    if (seen->header == NULL && seen->comment.count == seen->records[0].count &&
        find_name(&seen->comment, name, &column) > 0) {
        seen->header = &seen->comment;
    }
}

/* Nothing that looks like data is skipped. Above data, that concerns the last heading; a title with
 * a header below it is clearly a title. With no data at all, any heading may have been meant as the
 * data, and so may a line without an end, since raw bytes seldom have one. */
static mmpm_status check_skipped(const sample *const seen, const bool is_unended,
                                 mmpm_error *const error) {
    const bool is_empty = seen->data == seen->count;
    if (seen->count == 0 && seen->comment.count > 0 && record_is_binary(&seen->comment, false)) {
        return FAIL_AT(seen->source, seen->comment.line, error, MMPM_ERROR_FILE_KIND, NOT_TEXT);
    }
    for (size_t i = 0; i < seen->data; i++) {
        const text_record *const record = &seen->records[i];
        const bool is_last = i + 1 == seen->data;
        if (record_is_binary(record, is_empty)) {
            return FAIL_AT(seen->source, record->line, error, MMPM_ERROR_FILE_KIND, NOT_TEXT);
        }
        if (!record->is_header && (is_empty ? is_unended || record_has_digits(record)
                                            : is_last && record_has_list(record))) {
            return FAIL_AT(seen->source, record->line, error, MMPM_ERROR_ARGUMENT,
                           "'%s' may be data, but is not an integer, a row or a list; if the line "
                           "is a heading, start it with '# '",
                           shown(record_cell(record, 0)).text);
        }
    }
    return MMPM_OK;
}

mmpm_status headings_find(record_reader *const records, const column_name column,
                          sample *const seen, mmpm_error *const error) {
    TRY(sample_take(records, seen, error));
    TRY(labels_prepare(seen, error));
    if (column.name != NULL && seen->count > 0) {
        find_named(seen, column.name);
    }
    if (seen->header != NULL) {
        return MMPM_OK;
    }
    find_unnamed(seen, column.number);
    return check_skipped(seen, records->lines->is_unended, error);
}
