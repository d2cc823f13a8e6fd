#include "io/layout.h"

#include "base/error.h"
#include "base/numbers.h"
#include "io/cells.h"
#include "io/parse.h"
#include "io/text.h"

#include <stdio.h>
#include <string.h>

/* Whether the cells could be one number cut at its thousands separators. */
static bool could_be_grouped(const text_record *const record) {
    const char *cell = record->cells.bytes;
    cell += strspn(cell, "+-");
    bool grouped = record->count > 1 && *cell != '0' && strlen(cell) <= 3;
    for (const char *group = cell; grouped && group != NULL;
         group = record_cell_after(record, group)) {
        const size_t digits = strspn(group, "0123456789");
        grouped = group[digits] == '\0' && (digits == 3 || (group == cell && digits > 0));
    }
    return grouped;
}

static mmpm_status check_not_grouped(const sample *const seen, mmpm_error *const error) {
    const text_record *const first = &seen->records[seen->data];
    bool grouped = seen->header == NULL && strchr(", ", seen->delimiter) != NULL;
    for (size_t i = seen->data; grouped && i < seen->count; i++) {
        grouped =
            could_be_grouped(&seen->records[i]) || (i > seen->data && seen->records[i].count == 1);
    }
    return !grouped
               ? MMPM_OK
               : FAIL_AT(seen->source, first->line, error, MMPM_ERROR_ARGUMENT,
                         "'%s%c%s' is ambiguous: remove the thousands separators or, if these "
                         "are columns, add a header and give --column",
                         shown(record_cell(first, 0)).text, seen->delimiter, record_cell(first, 1));
}

/* "id,2024" or pandas's ",0" above rows of numbers is a header with a number for a name. */
static mmpm_status check_first_row(const sample *const seen, const size_t column,
                                   mmpm_error *const error) {
    if (seen->header != NULL || seen->data + 1 >= seen->count) {
        return MMPM_OK;
    }
    const text_record *const first = &seen->records[seen->data];
    const text_record *const second = first + 1;
    const bool is_number = cell_classify(record_cell(first, column)) == CELL_NUMBER;
    const char *above = first->cells.bytes;
    const char *below = second->cells.bytes;
    for (size_t i = 0; is_number && above != NULL && below != NULL; i++) {
        const cell_kind kind = cell_classify(above);
        if ((kind == CELL_NAME || (kind == CELL_EMPTY && i == 0)) &&
            cell_classify(below) == CELL_NUMBER) {
            return FAIL_AT(seen->source, first->line, error, MMPM_ERROR_ARGUMENT,
                           "this may be a header or data, as column %zu has '%s' above a number; "
                           "name the column with a word, or start the line with '# '",
                           i + 1, shown(above).text);
        }
        above = record_cell_after(first, above);
        below = record_cell_after(second, below);
    }
    return MMPM_OK;
}

static const char *cell_after(const text_record *const record, const char *const cell) {
    return cell == NULL ? NULL : record_cell_after(record, cell);
}

/* Counts the columns that have something in either record, and notes the first two. */
static size_t find_occupied(const text_record *const header, const text_record *const first,
                            size_t columns[2]) {
    const char *above = header->cells.bytes;
    const char *below = first->cells.bytes;
    size_t count = 0;
    for (size_t i = 0; above != NULL || below != NULL; i++) {
        if (((above != NULL && *above != '\0') || (below != NULL && *below != '\0')) &&
            count++ < 2) {
            columns[count - 1] = i;
        }
        above = cell_after(header, above);
        below = cell_after(first, below);
    }
    return count;
}

/* How many of the header's names are among the words; `column` gets the last. */
static size_t find_role(const text_record *const header, const char *const *const words,
                        const size_t count, size_t *const column) {
    size_t found = 0;
    size_t i = 0;
    for (const char *cell = header->cells.bytes; cell != NULL;
         cell = cell_after(header, cell), i++) {
        if (span_among(span_of(cell), words, count)) {
            found++;
            *column = i;
        }
    }
    return found;
}

/* A header that says which column is which is believed: "output,input" read by position would give
 * the inverse of a permutation. */
static mmpm_status choose_table_columns(const sample *const seen, text_layout *const layout,
                                        mmpm_error *const error) {
    static const char *const inputs[] = {"input", "inputs", "index", "in", "x"};
    static const char *const outputs[] = {"output", "outputs", "result", "out", "y", "f(x)"};
    enum { CLEAR_INPUTS = 3 }; /* x alone is as likely to mean any value */
    const text_record *const header = seen->header;
    size_t input = 0;
    size_t output = 0;
    const size_t named_inputs =
        header == NULL ? 0 : find_role(header, inputs, COUNT_OF(inputs), &input);
    const size_t named_outputs =
        header == NULL ? 0 : find_role(header, outputs, COUNT_OF(outputs), &output);
    layout->wanted = layout->width;
    if (named_inputs == 1 && named_outputs == 1) {
        layout->wanted = 2;
        layout->columns[0] = input;
        layout->columns[1] = output;
    } else if (layout->width == 2 && named_inputs + named_outputs == 1 &&
               (named_inputs == 1 ? input == layout->columns[1] : output == layout->columns[0])) {
        return FAIL_AT(seen->source, header->line, error, MMPM_ERROR_ARGUMENT,
                       "the outputs seem to come first; head the columns 'input' and 'output'");
    } else if (layout->width == 1 && header != NULL &&
               find_role(header, inputs, CLEAR_INPUTS, &input) > 0) {
        return FAIL_AT(seen->source, header->line, error, MMPM_ERROR_ARGUMENT,
                       "the only column is headed '%s'; the outputs are missing",
                       shown(record_cell(header, input)).text);
    }
    return MMPM_OK;
}

static mmpm_status check_choice(const sample *const seen, const column_choice *const choice,
                                const text_layout *const layout, mmpm_error *const error) {
    const text_record *const first = &seen->records[seen->data];
    if (choice->name == NULL && choice->number <= 1) {
        TRY(check_not_grouped(seen, error));
    }
    if (choice->number > layout->count) {
        return FAIL_AT(seen->source, first->line, error, MMPM_ERROR_ARGUMENT,
                       "there is no column %zu, only %zu", choice->number, layout->count);
    }
    if (choice->name == NULL && choice->number == 0 && layout->width > 1) {
        error_set(error, MMPM_ERROR_ARGUMENT,
                  "there are %zu columns: choose one with --column, or put one value on each "
                  "line, with no comma in it",
                  layout->width);
        if (seen->header != NULL) {
            headings_list(seen->header, NULL, error);
        }
        return source_blame(seen->source, first->line, error);
    }
    return check_first_row(seen, layout->columns[0], error);
}

static mmpm_status choose_columns(const sample *const seen, const column_choice *const choice,
                                  text_layout *const layout, mmpm_error *const error) {
    const text_record *const first = &seen->records[seen->data];
    const text_record *const header = seen->header == NULL ? first : seen->header;
    /* If it does not fit under the header, the first row is refused like any other. */
    const bool fits = header->filled <= first->count && first->filled <= header->count;
    const text_record *const model = fits ? first : header;
    size_t occupied[2] = {0};
    layout->count = model->count;
    layout->width = find_occupied(header, model, occupied);
    layout->starts_with_text = cell_classify(first->cells.bytes) != CELL_NUMBER;
    if (choice->name == NULL && choice->number == 0) {
        memcpy(layout->columns, occupied, sizeof occupied);
    }
    return choice->all ? choose_table_columns(seen, layout, error)
                       : check_choice(seen, choice, layout, error);
}

/* A header that is a number, such as a year or the 0 of pandas, cannot be told from a value. A
 * plain list seldom has a header, and a comment above the columns stands for one. */
static bool header_is_usual(const sample *const seen, const text_layout *const layout) {
    static const char *const endings[] = {".csv", ".tsv"};
    const char *const ending = strrchr(seen->source->name, '.');
    return seen->comment.count != layout->count &&
           (layout->width > 1 ||
            (ending != NULL && span_among(span_of(ending), endings, COUNT_OF(endings))));
}

static mmpm_status decide(const sample *const seen, const column_choice *const choice,
                          text_layout *const layout, mmpm_error *const error) {
    const text_record *const header = seen->header;
    if (seen->data > 0) {
        const text_record *const last = &seen->records[seen->data - 1];
        layout->start_line = last->line + 1;
        layout->title_line = header == seen->records ? 0 : seen->records[0].line;
        layout->count = layout->width = last->count; /* stands if there is no data */
    }
    if (seen->data < seen->count) {
        TRY(choose_columns(seen, choice, layout, error));
        /* In a table, a header read as an entry makes one too many. */
        if (header == NULL && !choice->all && header_is_usual(seen, layout)) {
            layout->doubtful_line = seen->records[seen->data].line;
        }
    }
    if (header != NULL && choice->name == NULL) {
        layout->header_line = header->line;
        (void)snprintf(layout->header, sizeof layout->header, "%s",
                       shown(record_cell(header, layout->columns[0])).text);
    }
    return MMPM_OK;
}

mmpm_status layout_find(record_reader *const records, const column_choice *const choice,
                        text_layout *const layout, mmpm_error *const error) {
    *layout = (text_layout){.count = 1, .width = 1, .wanted = 1, .starts_with_text = true};
    sample seen;
    mmpm_status status = headings_find(records, choice, &seen, layout->columns, error);
    if (status == MMPM_OK) {
        status = decide(&seen, choice, layout, error);
    }
    sample_free(&seen);
    records_restart(records);
    return status;
}

mmpm_status column_choice_parse(const char *const text, column_choice *const choice,
                                mmpm_error *const error) {
    *choice = (column_choice){0};
    if (text == NULL || text[strspn(text, "0123456789")] != '\0') {
        choice->name = text;
        return MMPM_OK;
    }
    uint64_t number = 0;
    if (parse_unsigned(text, 1, UINT32_MAX, &number, error) != MMPM_OK) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "--column takes a name or a number from 1, not '%s'", shown(text).text);
    }
    choice->number = number;
    return MMPM_OK;
}
