#include "io/layout.h"

#include "base/error.h"
#include "base/numbers.h"
#include "io/cells.h"
#include "io/labels.h"
#include "io/message.h"
#include "io/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Whether the cells could be one number cut at its thousands separators. */
static bool could_be_grouped(const text_record *const record) {
    const char *const first = record_cell(record, 0) + strspn(record_cell(record, 0), "+-");
    bool grouped = record->count > 1 && *first != '0' && strlen(first) <= 3 && !record->is_spaced;
    for (size_t i = 0; grouped && i < record->count; i++) {
        const char *const group = i == 0 ? first : record_cell(record, i);
        const size_t digits = strspn(group, "0123456789");
        grouped = group[digits] == '\0' && (digits == 3 || (i == 0 && digits > 0));
    }
    return grouped;
}

/* Whether that reading is a likely one. Three cells such as 7, 100 and 255 would make a number
 * above any modulus; and where `several` columns are expected, only a zero in front, as in 1,024,
 * still raises the doubt. */
static bool seems_grouped(const text_record *const record, const bool several) {
    bool is_padded = false;
    for (size_t i = 1; i < record->count; i++) {
        is_padded = is_padded || *record_cell(record, i) == '0';
    }
    return could_be_grouped(record) && (is_padded || (!several && record->count == 2));
}

static mmpm_status ambiguous(const sample *const seen, const char *const advice,
                             mmpm_error *const error) {
    const text_record *const first = &seen->records[seen->data];
    return FAIL_AT(seen->source, first->line, error, MMPM_ERROR_ARGUMENT,
                   "'%s%c%s' is ambiguous: %s", shown(record_cell(first, 0)).text, seen->delimiter,
                   shown(record_cell(first, 1)).text, advice);
}

static mmpm_status check_not_grouped(const sample *const seen, const bool several,
                                     mmpm_error *const error) {
    /* A header that is short by a cell is no proof of two columns. */
    const bool is_labelled = seen->is_series || (seen->header != NULL && seen->header->is_header);
    bool grouped = (seen->header == NULL || is_labelled) && strchr(", ", seen->delimiter) != NULL;
    for (size_t i = seen->data; grouped && i < seen->count; i++) {
        grouped = seems_grouped(&seen->records[i], several || is_labelled) ||
                  (i > seen->data && seen->records[i].count == 1);
    }
    return !grouped ? MMPM_OK
                    : ambiguous(seen,
                                "remove the thousands separators or, if these are separate "
                                "numbers, put them in brackets or under a header",
                                error);
}

/* "id,2024" or ",2024" above rows of numbers is a header with a number for a name. */
static mmpm_status check_first_row(const sample *const seen, const size_t column,
                                   mmpm_error *const error) {
    if (seen->header != NULL || seen->data + 1 >= seen->count) {
        return MMPM_OK;
    }
    const text_record *const first = &seen->records[seen->data];
    const bool is_number = cell_classify(record_cell(first, column)) == CELL_NUMBER;
    for (size_t i = 0; is_number && i < first->count; i++) {
        const char *const above = record_cell(first, i);
        const cell_kind kind = cell_classify(above);
        if ((kind == CELL_NAME || (kind == CELL_EMPTY && i == 0)) &&
            cell_classify(record_cell(first + 1, i)) == CELL_NUMBER) {
            return FAIL_AT(seen->source, first->line, error, MMPM_ERROR_ARGUMENT,
                           "this may be a header or data, as column %zu has '%s' above a number; "
                           "name the column with a word, or start the line with '# '",
                           i + 1, shown(above).text);
        }
    }
    return MMPM_OK;
}

/* R's write.table(quote = FALSE) puts one name fewer above its rows than they have cells, with
 * nothing to tell that line from a title. */
static mmpm_status check_no_short_header(const sample *const seen, const text_layout *const layout,
                                         mmpm_error *const error) {
    const text_record *const first = &seen->records[seen->data];
    const bool is_first = seen->data + 1 < seen->count && first->count > 1 &&
                          first[1].count == first->count + 1 &&
                          record_tally(first, CELL_NUMBER) == 0;
    const bool is_skipped = seen->data > 0 && !first->after_blank && layout->may_read_labels;
    if (seen->header != NULL || (!is_first && !is_skipped)) {
        return MMPM_OK;
    }
    return FAIL_AT(seen->source, (is_first ? first : first - 1)->line, error, MMPM_ERROR_ARGUMENT,
                   "this may be a title, or a header above row labels; start a title with '# ', or "
                   "save the data without row labels");
}

/* Lists the columns that have something in the header or the first row. */
static size_t find_occupied(const text_record *const header, const text_record *const first,
                            size_t *const columns) {
    size_t count = 0;
    for (size_t i = 0; i < max_size(header->count, first->count); i++) {
        if (*record_cell(header, i) != '\0' || *record_cell(first, i) != '\0') {
            columns[count++] = i;
        }
    }
    return count;
}

static mmpm_status choose_listed(const sample *const seen, const column_choice *const choice,
                                 text_layout *const layout, mmpm_error *const error) {
    layout->wanted = choice->count;
    for (size_t i = 0; i < choice->count && seen->count > 0; i++) {
        const column_name *const column = &choice->columns[i];
        layout->columns[i] = column->number - 1;
        if (column->name != NULL) {
            TRY(headings_column(seen, column->name, &layout->columns[i], error));
        } else if (column->number > layout->count && seen->data < seen->count) {
            return FAIL_AT(seen->source, seen->records[seen->data].line, error, MMPM_ERROR_ARGUMENT,
                           "there is no column %zu, only %zu", column->number, layout->count);
        }
        for (size_t j = 0; j < i; j++) {
            if (layout->columns[j] == layout->columns[i]) {
                return FAIL_AT(seen->source, 0, error, MMPM_ERROR_ARGUMENT,
                               "column %zu is chosen twice", layout->columns[i] + 1);
            }
        }
    }
    return MMPM_OK;
}

/* Every column but the row labels. Without a header to show that an empty column is meant, as in a
 * pair, "1,,3" has lost a value: its place is read too, and refused. */
static void choose_all(const sample *const seen, const bool is_table, text_layout *const layout) {
    layout->wanted = layout->width;
    layout->skips_labels = layout->width > 1 && labels_present(seen);
    if (layout->skips_labels) {
        memmove(layout->columns, layout->columns + 1, --layout->wanted * sizeof *layout->columns);
    } else if (seen->header == NULL && layout->width > (is_table ? 2U : 1U)) {
        const size_t first = seen->data + 1 == seen->count ? 0 : layout->columns[0];
        layout->wanted = layout->columns[layout->width - 1] + 1 - first;
        for (size_t i = 0; i < layout->wanted; i++) {
            layout->columns[i] = first + i;
        }
    }
}

/* With no column chosen, the values are a single column or a single line. */
static mmpm_status check_is_list(const sample *const seen, const text_layout *const layout,
                                 mmpm_error *const error) {
    const text_record *const first = &seen->records[seen->data];
    if (layout->wanted == 1) {
        return MMPM_OK;
    }
    if (seen->header == NULL && seen->data + 1 == seen->count && seen->count < SAMPLE_RECORDS) {
        return first->count == 2 && seen->delimiter == ',' && !first->is_spaced
                   ? ambiguous(seen,
                               "the comma may mark decimals; for two values, put a space after it",
                               error)
                   : MMPM_OK;
    }
    error_set(error, MMPM_ERROR_ARGUMENT,
              "there are %zu columns: choose one with --column, or several with --columns A,B or "
              "--columns all",
              layout->wanted);
    if (seen->header != NULL) {
        headings_list(seen->header, NULL, error);
    }
    return source_blame(seen->source, first->line, error);
}

/* A column without a name, among others that have one, may be row labels or remarks. */
static mmpm_status check_named(const sample *const seen, const text_layout *const layout,
                               mmpm_error *const error) {
    for (size_t i = 0; i < layout->wanted; i++) {
        const size_t column = layout->columns[i];
        if (*record_cell(seen->header, column) == '\0') {
            return FAIL_AT(seen->source, seen->header->line, error, MMPM_ERROR_ARGUMENT,
                           "column %zu has no name, so it may not be data; name it, or remove it",
                           column + 1);
        }
    }
    return MMPM_OK;
}

/* How many names of the header, which may be NULL, are among the words; `column` gets the last. */
static size_t find_role(const text_record *const header, const char *const *const words,
                        const size_t count, size_t *const column) {
    size_t found = 0;
    for (size_t i = 0; header != NULL && i < header->count; i++) {
        if (span_among(span_of(record_cell(header, i)), words, count)) {
            found++;
            *column = i;
        }
    }
    return found;
}

/* A header that says which column is which is believed: "output,input" read by position would give
 * the inverse of a permutation. */
static mmpm_status believe_header(const sample *const seen, text_layout *const layout,
                                  mmpm_error *const error) {
    static const char *const inputs[] = {"input", "inputs", "index", "in", "x"};
    static const char *const outputs[] = {"output", "outputs", "result", "out", "y", "f(x)"};
    enum { CLEAR_INPUTS = 3 }; /* x alone is as likely to mean any value */
    const text_record *const header = seen->header;
    size_t input = 0;
    size_t output = 0;
    const size_t named_inputs = find_role(header, inputs, COUNT_OF(inputs), &input);
    const size_t named_outputs = find_role(header, outputs, COUNT_OF(outputs), &output);
    if (named_inputs == 1 && named_outputs == 1) {
        layout->wanted = 2;
        layout->columns[0] = input;
        layout->columns[1] = output;
    } else if (layout->wanted == 2 && named_inputs + named_outputs == 1 &&
               (named_inputs == 1 ? input == layout->columns[1] : output == layout->columns[0])) {
        return FAIL_AT(seen->source, header->line, error, MMPM_ERROR_ARGUMENT,
                       "the outputs seem to come first; head the columns 'input' and 'output'");
    } else if (layout->wanted == 1 && find_role(header, inputs, CLEAR_INPUTS, &input) > 0) {
        return FAIL_AT(seen->source, header->line, error, MMPM_ERROR_ARGUMENT,
                       "the only column is headed '%s'; the outputs are missing",
                       shown(record_cell(header, input)).text);
    }
    return MMPM_OK;
}

/* Narrows every column of data to one of outputs, two of inputs and outputs, or a grid. */
static mmpm_status choose_of_table(const sample *const seen, text_layout *const layout,
                                   mmpm_error *const error) {
    TRY(believe_header(seen, layout, error));
    if (layout->wanted == 1 && layout->skips_labels && labels_are_inputs(seen)) {
        layout->columns[1] = layout->columns[0];
        layout->columns[0] = 0;
        layout->wanted = 2;
        layout->skips_labels = false;
    }
    layout->is_grid = layout->wanted > 2;
    /* Columns with names of their own are not one sequence of outputs. */
    if (layout->is_grid && seen->header != NULL && !labels_are_default_names(seen->header, 1)) {
        return FAIL_AT(seen->source, seen->header->line, error, MMPM_ERROR_ARGUMENT,
                       "there are %zu columns with names; head two of them 'input' and 'output'",
                       layout->wanted);
    }
    return MMPM_OK;
}

static mmpm_status choose_columns(const sample *const seen, const column_choice *const choice,
                                  text_layout *const layout, mmpm_error *const error) {
    const text_record *const first = &seen->records[seen->data];
    const text_record *const header = seen->header == NULL ? first : seen->header;
    /* If it does not fit under the header, the first row is refused like any other. */
    const bool fits = header->filled <= first->count && first->filled <= header->count;
    const text_record *const model = fits ? first : header;
    layout->count = model->count;
    layout->width = find_occupied(header, model, layout->columns);
    layout->starts_with_text = cell_classify(record_cell(first, 0)) != CELL_NUMBER;
    if (choice->count > 0) {
        TRY(choose_listed(seen, choice, layout, error));
    } else {
        choose_all(seen, choice->kind == CHOOSE_TABLE, layout);
    }
    layout->may_read_labels = choice->kind == CHOOSE_ALL && layout->wanted > 1 &&
                              !layout->skips_labels && labels_possible(seen);
    TRY(check_no_short_header(seen, layout, error));
    if (choice->kind == CHOOSE_TABLE) {
        return choose_of_table(seen, layout, error);
    }
    if (choice->count == 0 || (choice->count == 1 && layout->columns[0] == 0)) {
        TRY(check_not_grouped(seen, choice->kind == CHOOSE_ALL, error));
    }
    if (choice->kind == CHOOSE_UNSAID) {
        TRY(check_is_list(seen, layout, error));
        layout->may_be_grouped =
            layout->wanted > 1 && strchr(", ", seen->delimiter) != NULL && could_be_grouped(first);
    }
    if (choice->kind == CHOOSE_ALL && seen->header != NULL) {
        TRY(check_named(seen, layout, error));
    }
    return check_first_row(seen, layout->columns[layout->wanted - 1], error);
}

/* A header that is a number, such as a year or the 0 of pandas, cannot be told from a value. A
 * plain list or matrix seldom has a header, unless it starts 0,1,... as pandas's does; and a
 * comment above the columns stands for one. In a table, a header read as an entry makes one too
 * many. */
static bool header_is_usual(const sample *const seen, const choice_kind kind,
                            const text_layout *const layout) {
    static const char *const endings[] = {".csv", ".tsv"};
    const char *const ending = strrchr(seen->source->name, '.');
    if (kind == CHOOSE_TABLE || seen->is_series || seen->comment.count == layout->count) {
        return false;
    }
    if (kind == CHOOSE_ALL || (kind == CHOOSE_UNSAID && layout->wanted > 1)) {
        return seen->data + 1 < seen->count &&
               labels_are_default_names(&seen->records[seen->data], 0);
    }
    return layout->width > 1 ||
           (ending != NULL && span_among(span_of(ending), endings, COUNT_OF(endings)));
}

static mmpm_status decide(const sample *const seen, const column_choice *const choice,
                          const bool is_named, text_layout *const layout, mmpm_error *const error) {
    const text_record *const header = seen->header;
    size_t room = max_size(choice->count, max_size(seen->comment.count, 2));
    for (size_t i = 0; i < seen->count; i++) {
        room = max_size(room, seen->records[i].count);
    }
    layout->columns = calloc(room, sizeof *layout->columns);
    if (layout->columns == NULL) {
        return OUT_OF_MEMORY(error, "the input");
    }
    if (seen->data > 0) {
        const text_record *const last = &seen->records[seen->data - 1];
        layout->start_line = last->line + 1;
        layout->title_line = header == seen->records ? 0 : seen->records[0].line;
        layout->count = layout->width = last->count; /* stands if there is no data */
    }
    if (seen->data < seen->count) {
        TRY(choose_columns(seen, choice, layout, error));
        if (header == NULL && header_is_usual(seen, choice->kind, layout)) {
            layout->doubtful_line = seen->records[seen->data].line;
        }
    } else if (choice->count > 0) {
        TRY(choose_listed(seen, choice, layout, error));
    }
    if (header != NULL && !is_named) {
        layout->header_line = header->line;
        (void)snprintf(layout->header, sizeof layout->header, "%s",
                       shown(record_cell(header, layout->columns[0])).text);
    }
    return MMPM_OK;
}

/* The column by which the header is found: a name shows it better than a number. */
static column_name leading_column(const column_choice *const choice) {
    for (size_t i = 0; i < choice->count; i++) {
        if (choice->columns[i].name != NULL) {
            return choice->columns[i];
        }
    }
    return choice->count > 0 ? choice->columns[0] : (column_name){0};
}

mmpm_status layout_find(record_reader *const records, const column_choice *const choice,
                        text_layout *const layout, mmpm_error *const error) {
    *layout = (text_layout){.count = 1, .width = 1, .wanted = 1, .starts_with_text = true};
    const column_name leading = leading_column(choice);
    sample seen;
    mmpm_status status = headings_find(records, leading, &seen, error);
    if (status == MMPM_OK) {
        status = decide(&seen, choice, leading.name != NULL, layout, error);
    }
    sample_free(&seen);
    records_restart(records);
    return status;
}
