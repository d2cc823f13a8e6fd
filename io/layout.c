#include "io/layout.h"

#include "base/error.h"
#include "base/numbers.h"
#include "io/cells.h"
#include "io/labels.h"
#include "io/message.h"
#include "io/roles.h"
#include "io/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Whether the cells could be one number cut at its thousands separators. */
static bool could_be_grouped(const text_record *const record) {
    const char *cell = record->cells.bytes;
    cell += strspn(cell, "+-");
    bool grouped = record->count > 1 && *cell != '0' && strlen(cell) <= 3 && !record->is_spaced;
    for (const char *group = cell; grouped && group != NULL;
         group = record_cell_after(record, group)) {
        const size_t digits = strspn(group, "0123456789");
        grouped = group[digits] == '\0' && (digits == 3 || (group == cell && digits > 0));
    }
    return grouped;
}

/* Whether that reading is a likely one. Three cells such as 7, 100 and 255 would make a number
 * above any modulus; and where `several` columns are expected, only a zero in front, as in 1,024,
 * still raises the doubt. */
static bool seems_grouped(const text_record *const record, const bool several) {
    const bool is_padded =
        memmem(record->cells.bytes, record->cells.length, (char[]){0, '0'}, 2) != NULL;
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

/* Lists the columns that have something in the header or the first row. */
static size_t find_occupied(const text_record *const header, const text_record *const first,
                            size_t *const columns) {
    const char *above = header->cells.bytes;
    const char *below = first->cells.bytes;
    size_t count = 0;
    for (size_t i = 0; above != NULL || below != NULL; i++) {
        if ((above != NULL && *above != '\0') || (below != NULL && *below != '\0')) {
            columns[count++] = i;
        }
        above = cell_after(header, above);
        below = cell_after(first, below);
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
    const char *name = seen->header->cells.bytes;
    for (size_t column = 0, i = 0; i < layout->wanted;
         column++, name = cell_after(seen->header, name)) {
        if (column == layout->columns[i] && (name == NULL || *name == '\0')) {
            return FAIL_AT(seen->source, seen->header->line, error, MMPM_ERROR_ARGUMENT,
                           "column %zu has no name, so it may not be data; name it, or remove it",
                           column + 1);
        }
        i += column == layout->columns[i] ? 1 : 0;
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
    layout->starts_with_text = cell_classify(first->cells.bytes) != CELL_NUMBER;
    if (choice->count > 0) {
        TRY(choose_listed(seen, choice, layout, error));
    } else {
        choose_all(seen, choice->kind == CHOOSE_TABLE, layout);
    }
    if (choice->kind == CHOOSE_TABLE) {
        return roles_assign(seen, layout, error);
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
