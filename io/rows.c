#include "io/rows.h"

#include "base/error.h"
#include "base/numbers.h"
#include "io/cells.h"
#include "io/parse.h"
#include "io/text.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

mmpm_status rows_open(line_reader *const lines, const column_choice *const choice,
                      row_reader *const rows, mmpm_error *const error) {
    *rows = (row_reader){.choice = choice};
    TRY(records_open(lines, &rows->records, error));
    return layout_find(&rows->records, choice, &rows->layout, error);
}

void rows_close(row_reader *const rows) {
    records_close(&rows->records);
    free(rows->layout.columns);
}

static const byte_source *source_of(const row_reader *const rows) {
    return rows->records.lines->source;
}

/* Where the first column is text, "#12,5" or "#ff0000,5" may well be a row. */
static mmpm_status check_comment(const row_reader *const rows, const text_record *const comment,
                                 mmpm_error *const error) {
    const text_layout *const layout = &rows->layout;
    const char *const first = record_cell(comment, 0);
    if (layout->starts_with_text && layout->columns[0] > 0 && comment->count == layout->count &&
        strlen(first) > 1 && first[1] != ' ' &&
        cell_classify(record_cell(comment, layout->columns[0])) == CELL_NUMBER) {
        return FAIL_AT(source_of(rows), comment->line, error, MMPM_ERROR_ARGUMENT,
                       "'%s' may start a comment or a row; put a space after the # of a comment, "
                       "or quotes around the cell",
                       shown(first).text);
    }
    return MMPM_OK;
}

/* The next record of data. A spreadsheet's empty row, ",,", is a blank line; but in a single column
 * it cannot be told from a missing value. */
static mmpm_status next_record(row_reader *const rows, const text_record **const record,
                               mmpm_error *const error) {
    for (bool after_blank = false;;) {
        TRY(records_next(&rows->records, record, error));
        const text_record *const found = *record;
        if (found == NULL) {
            return MMPM_OK;
        }
        if (found->line < rows->layout.start_line) {
            continue;
        }
        after_blank = after_blank || found->after_blank || found->filled == 0;
        if (found->is_comment) {
            TRY(check_comment(rows, found, error));
        } else if (found->filled > 0 || rows->layout.width == 1) {
            if (after_blank && rows->done > 0 && rows->gaps++ == 0) {
                rows->after_gap = found->line;
            }
            return MMPM_OK;
        }
    }
}

/* Wanted cell `index` of the present record; "" if the record ends before it. */
static const char *wanted_cell(const row_reader *const rows, const size_t index) {
    const size_t column = rows->layout.columns[index];
    return column < rows->layout.count ? record_cell(&rows->records.record, column) : "";
}

/* Whether a cell that is not wanted has anything in it. */
static bool has_stray_cell(const row_reader *const rows, const text_record *const record) {
    size_t occupied = 0;
    for (size_t i = 0; i < record->filled; i++) {
        occupied += *record_cell(record, i) != '\0' ? 1 : 0;
    }
    for (size_t i = 0; i < rows->layout.wanted; i++) {
        occupied -= *wanted_cell(rows, i) != '\0' ? 1 : 0;
    }
    return occupied > 0;
}

static mmpm_status check_length(const row_reader *const rows, const text_record *const record,
                                mmpm_error *const error) {
    const text_layout *const layout = &rows->layout;
    const char delimiter = rows->records.delimiter;
    /* Where columns are passed over, only an exact count shows that no cell has moved. */
    if (layout->width > layout->wanted ? record->count == layout->count
                                       : !has_stray_cell(rows, record)) {
        return MMPM_OK;
    }
    if (layout->count == 1) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "'%s%c%s' is ambiguous in a file of one column: write one integer a line, "
                    "without a thousands separator or a decimal comma",
                    shown(record_cell(record, 0)).text, delimiter == '\t' ? ' ' : delimiter,
                    shown(record_cell(record, 1)).text);
    }
    if (record->count == layout->count) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "the row fills a column that is empty in the first row; fill that in, or give "
                    "each column a name");
    }
    return FAIL(error, MMPM_ERROR_ARGUMENT,
                "the row has %zu cell%s and those above it %zu; look for a missing cell, a "
                "thousands separator or a remark without a #",
                record->count, record->count == 1 ? "" : "s", layout->count);
}

static mmpm_status parse_cell(const row_reader *const rows, const size_t index,
                              int64_t *const value, mmpm_error *const error) {
    const char *const cell = wanted_cell(rows, index);
    if (*cell == '\0') {
        return FAIL_AT(source_of(rows), rows->line, error, MMPM_ERROR_ARGUMENT,
                       "the cell in column %zu is empty; fill it in, or remove the row",
                       rows->layout.columns[index] + 1);
    }
    if (parse_integer(cell, INT64_MIN, INT64_MAX, value, error) == MMPM_OK) {
        return MMPM_OK;
    }
    if (cell[strspn(cell, "0123456789abcdefABCDEF")] == '\0' && error->status != MMPM_ERROR_RANGE) {
        error_append(error, "; a hexadecimal number needs 0x before it");
    }
    /* Below a heading, a line with numbers is a row, which that advice would drop. */
    const bool is_row =
        rows->layout.start_line != 0 && record_tally(&rows->records.record, CELL_NUMBER) > 0;
    if (rows->done == 0 && !is_row && cell_classify(cell) != CELL_NUMBER) {
        const bool may_name = rows->choice->kind == CHOOSE_UNSAID ||
                              (rows->choice->count > 0 && rows->choice->columns[0].name == NULL);
        error_append(error, "; if the line is a heading, start it with '# '%s",
                     may_name ? " or give its name to --column" : "");
    }
    return rows_blame(rows, index, error);
}

static mmpm_status parse_row(row_reader *const rows, const text_record *const record,
                             int64_t *const row, size_t *const length, mmpm_error *const error) {
    if (check_length(rows, record, error) != MMPM_OK) {
        return source_blame(source_of(rows), rows->line, error);
    }
    if (rows->short_line != 0) {
        return FAIL_AT(source_of(rows), rows->short_line, error, MMPM_ERROR_ARGUMENT,
                       "the row has fewer than %zu entries, as only the last of a grid may",
                       rows->layout.wanted);
    }
    *length = rows->layout.wanted;
    while (rows->layout.is_grid && *length > 1 && *wanted_cell(rows, *length - 1) == '\0') {
        --*length;
        rows->short_line = rows->line;
    }
    for (size_t i = 0; i < *length; i++) {
        TRY(parse_cell(rows, i, &row[i], error));
    }
    return MMPM_OK;
}

/* A printout that is too long or too wide for the screen has dots for what it leaves out, or goes
 * on below under another header. That is then the true cause of a row's failure. */
static mmpm_status blame_printout(const row_reader *const rows, const text_record *const record,
                                  mmpm_error *const error) {
    bool is_header = rows->records.delimiter == ' ' && rows->layout.header_line != 0 &&
                     rows->done > 0 && record->opening == ' ';
    for (size_t i = 0; i < record->count; i++) {
        int64_t value = 0;
        mmpm_error cause;
        const bool is_integer =
            parse_integer(record_cell(record, i), INT64_MIN, INT64_MAX, &value, &cause) == MMPM_OK;
        if (parse_is_ellipsis(record_cell(record, i))) {
            *error = cause;
            return source_blame(source_of(rows), rows->line, error);
        }
        is_header = is_header && !is_integer;
    }
    return !is_header ? error->status
                      : FAIL_AT(source_of(rows), rows->line, error, MMPM_ERROR_ARGUMENT,
                                "the line has no integer; if a wide printout goes on here, save "
                                "the data instead, as with write.csv");
}

mmpm_status rows_next(row_reader *const rows, int64_t *const row, size_t *const length,
                      mmpm_error *const error) {
    static const char *const totals[] = {"total", "total:", "totals", "grand total", "sum", "sum:"};
    const text_record *record = NULL;
    *length = 0;
    TRY(next_record(rows, &record, error));
    if (record == NULL) {
        return !rows->is_total ? MMPM_OK
                               : FAIL_AT(source_of(rows), rows->line, error, MMPM_ERROR_ARGUMENT,
                                         "the last row looks like a total, not a value; remove it "
                                         "or change its label");
    }
    rows->line = record->line;
    rows->is_total = span_among(span_of(record_cell(record, 0)), totals, COUNT_OF(totals));
    if (parse_row(rows, record, row, length, error) != MMPM_OK) {
        return blame_printout(rows, record, error);
    }
    rows->done++;
    return MMPM_OK;
}

mmpm_status rows_blame(const row_reader *const rows, const size_t index, mmpm_error *const error) {
    if (rows->layout.wanted > 1) {
        error_append(error, " (in column %zu)", rows->layout.columns[index] + 1);
    }
    return source_blame(source_of(rows), rows->line, error);
}

void rows_list_doubts(const row_reader *const rows, mmpm_error *const note) {
    const text_layout *const layout = &rows->layout;
    if (layout->title_line != 0) {
        error_append(note, "; skipped a title on line %" PRIu64, layout->title_line);
    }
    if (layout->header_line != 0) {
        error_append(note, "; skipped the header '%s' on line %" PRIu64, layout->header,
                     layout->header_line);
    }
    if (layout->may_be_grouped) {
        error_append(note,
                     "; the line is read as separate values, not as one with thousands separators");
    }
    if (layout->skips_labels) {
        error_append(note, "; skipped the row labels in column 1");
    }
    if (layout->may_read_labels) {
        error_append(note, "; column 1 counts the rows, and is read as data, not as row labels");
    }
    if (layout->doubtful_line != 0) {
        error_append(note,
                     "; the first value is on line %" PRIu64
                     " (if that is a header, start it with '# ')",
                     layout->doubtful_line);
    }
    if (rows->gaps != 0) {
        error_append(note,
                     "; skipped blank lines between values in %" PRIu64 " place%s, first above "
                     "line %" PRIu64,
                     rows->gaps, rows->gaps == 1 ? "" : "s", rows->after_gap);
    }
}
