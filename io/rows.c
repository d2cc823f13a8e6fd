#include "io/rows.h"

#include "base/error.h"
#include "base/numbers.h"
#include "io/cells.h"
#include "io/parse.h"
#include "io/text.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static mmpm_status open_array(row_reader *const rows, mmpm_error *const error) {
    TRY(npy_open_source(&rows->source, &rows->array, error));
    const npy_shape *const shape = npy_describe(rows->array);
    const column_choice *const choice = &rows->choice;
    /* A single row is as plain a list as a single column. */
    const bool is_flat = shape->rows == 1 && choice->number == 0;
    rows->array_rows = is_flat ? shape->columns : shape->rows;
    rows->array_columns = is_flat ? 1 : shape->columns;
    if (choice->name != NULL || choice->number > rows->array_columns || rows->array_columns == 0) {
        return FAIL_AT(&rows->source, 0, error, MMPM_ERROR_ARGUMENT,
                       "no such column: the array has %" PRIu64 ", numbered from 1 and unnamed",
                       shape->columns);
    }
    if (!choice->all && choice->number == 0 && rows->array_columns > 1) {
        return FAIL_AT(&rows->source, 0, error, MMPM_ERROR_ARGUMENT,
                       "the array has %" PRIu64 " columns: choose one with --column, or save "
                       "array.ravel() for them all",
                       shape->columns);
    }
    rows->width = choice->all ? rows->array_columns : 1;
    return MMPM_OK;
}

static mmpm_status open_text(row_reader *const rows, mmpm_error *const error) {
    TRY(records_open(&rows->source, &rows->records, error));
    TRY(layout_find(&rows->records, &rows->choice, &rows->layout, error));
    rows->width = rows->layout.wanted;
    return MMPM_OK;
}

mmpm_status rows_open(const char *const path, const char *const column, const bool is_table,
                      row_reader **const rows, mmpm_error *const error) {
    column_choice choice;
    TRY(column_choice_parse(column, &choice, error));
    choice.all = is_table;
    row_reader *const opened = calloc(1, sizeof *opened);
    if (opened == NULL) {
        return OUT_OF_MEMORY(error, "the input");
    }
    opened->choice = choice;
    mmpm_status status = source_open(path, &opened->source, error);
    if (status == MMPM_OK) {
        status = npy_is(&opened->source) ? open_array(opened, error) : open_text(opened, error);
    }
    if (status == MMPM_OK && opened->width > 2) {
        status = FAIL_AT(&opened->source, 0, error, MMPM_ERROR_ARGUMENT,
                         "there are %zu columns; a table has one output, or one input,output "
                         "pair, on each line; or head two of the columns 'input' and 'output'",
                         opened->width);
    }
    if (status != MMPM_OK) {
        rows_free(opened);
        return status;
    }
    *rows = opened;
    return MMPM_OK;
}

void rows_free(row_reader *const rows) {
    if (rows != NULL) {
        npy_free(rows->array);
        records_close(&rows->records);
        source_close(&rows->source);
        free(rows);
    }
}

/* Stops at the row's last integer, so that npy_blame names it, and skips the rest next time. */
static mmpm_status next_of_array(row_reader *const rows, int64_t row[2], bool *const ended,
                                 mmpm_error *const error) {
    const uint64_t before = rows->choice.number == 0 ? 0 : rows->choice.number - 1;
    if (rows->done > 0) {
        TRY(npy_skip(rows->array, rows->array_columns - before - rows->width, error));
    }
    *ended = rows->done == rows->array_rows;
    if (*ended) {
        return MMPM_OK;
    }
    TRY(npy_skip(rows->array, before, error));
    return npy_read_integers(rows->array, row, rows->width, error);
}

/* Where the first column is text, "#12,5" or "#ff0000,5" may well be a row. */
static mmpm_status check_comment(const row_reader *const rows, const text_record *const comment,
                                 mmpm_error *const error) {
    const text_layout *const layout = &rows->layout;
    const char *const first = record_cell(comment, 0);
    if (layout->starts_with_text && layout->columns[0] > 0 && comment->count == layout->count &&
        strlen(first) > 1 && first[1] != ' ' &&
        cell_classify(record_cell(comment, layout->columns[0])) == CELL_NUMBER) {
        return FAIL_AT(&rows->source, comment->line, error, MMPM_ERROR_ARGUMENT,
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

/* Whether a cell outside the columns that are read has anything in it. */
static bool has_stray_cell(const text_layout *const layout, const text_record *const record) {
    const char *cell = record->cells.bytes;
    for (size_t i = 0; i < record->filled; i++, cell = record_cell_after(record, cell)) {
        if (*cell != '\0' && i != layout->columns[0] && i != layout->columns[layout->wanted - 1]) {
            return true;
        }
    }
    return false;
}

static mmpm_status check_length(const row_reader *const rows, const text_record *const record,
                                mmpm_error *const error) {
    const text_layout *const layout = &rows->layout;
    const char delimiter = rows->records.delimiter;
    /* Where columns are passed over, only an exact count shows that no cell has moved. */
    if (layout->width > layout->wanted ? record->count == layout->count
                                       : !has_stray_cell(layout, record)) {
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

static mmpm_status parse_row(const row_reader *const rows, const text_record *const record,
                             int64_t row[2], mmpm_error *const error) {
    TRY(check_length(rows, record, error));
    for (size_t i = 0; i < rows->width; i++) {
        const size_t column = rows->layout.columns[i];
        const char *const cell = record_cell(record, column);
        if (*cell == '\0') {
            return FAIL(error, MMPM_ERROR_ARGUMENT,
                        "the cell in column %zu is empty; fill it in, or remove the row",
                        column + 1);
        }
        const mmpm_status status = parse_integer(cell, INT64_MIN, INT64_MAX, &row[i], error);
        if (status != MMPM_OK && rows->done == 0 && cell_classify(cell) != CELL_NUMBER) {
            error_append(error, "; if the line is a heading, start it with '# '%s",
                         rows->choice.all || rows->choice.name != NULL
                             ? ""
                             : " or give its name to --column");
        }
        TRY(status);
    }
    return MMPM_OK;
}

static mmpm_status next_of_text(row_reader *const rows, int64_t row[2], bool *const ended,
                                mmpm_error *const error) {
    static const char *const totals[] = {"total", "total:", "totals", "grand total", "sum", "sum:"};
    const text_record *record = NULL;
    TRY(next_record(rows, &record, error));
    *ended = record == NULL;
    if (record == NULL) {
        return !rows->is_total ? MMPM_OK
                               : FAIL_AT(&rows->source, rows->line, error, MMPM_ERROR_ARGUMENT,
                                         "the last row looks like a total, not a value; remove it "
                                         "or change its label");
    }
    rows->line = record->line;
    rows->is_total = span_among(span_of(record_cell(record, 0)), totals, COUNT_OF(totals));
    return parse_row(rows, record, row, error) == MMPM_OK ? MMPM_OK : rows_blame(rows, error);
}

mmpm_status rows_next(row_reader *const rows, int64_t row[2], bool *const ended,
                      mmpm_error *const error) {
    TRY(rows->array != NULL ? next_of_array(rows, row, ended, error)
                            : next_of_text(rows, row, ended, error));
    rows->done += *ended ? 0 : 1;
    return MMPM_OK;
}

mmpm_status rows_blame(const row_reader *const rows, mmpm_error *const error) {
    return rows->array != NULL ? npy_blame(rows->array, error)
                               : source_blame(&rows->source, rows->line, error);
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
