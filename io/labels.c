#include "io/labels.h"

#include "io/cells.h"

#include <stdio.h>
#include <string.h>

static bool is_numbered(const char *const cell, const char *const before, const size_t number,
                        const char *const after) {
    char text[32];
    (void)snprintf(text, sizeof text, "%s%zu%s", before, number, after);
    return strcmp(cell, text) == 0;
}

bool labels_are_default_names(const text_record *const record, const size_t first) {
    for (size_t i = 0; first + i < record->filled; i++) {
        const char *const cell = record_cell(record, first + i);
        if (!is_numbered(cell, "", i, "") && !is_numbered(cell, "V", i + 1, "") &&
            !is_numbered(cell, "X", i + 1, "") && !is_numbered(cell, "[,", i + 1, "]")) {
            return false;
        }
    }
    return first < record->filled;
}

/* Where the first column has no name, less is needed to show that the other cells are names. */
static bool has_names(const text_record *const record, const size_t first) {
    return labels_are_default_names(record, first) ||
           (first < record->filled && first + record_tally_codes(record) == record->filled);
}

/* A title, or a row that lost a cell, is short too. But a printout indents its header to end where
 * the rows do, and write.table quotes both the names and the labels. */
static bool is_short_header(const sample *const seen, const size_t index) {
    const text_record *const record = &seen->records[index];
    const text_record *const below = record + 1;
    const bool is_marked = (record->opening == ' ' && seen->delimiter == ' ' &&
                            record->characters == below->characters) ||
                           (record->opening == '"' && below->opening == '"');
    return is_marked && below->count == record->count + 1 && record_tally(below, CELL_NUMBER) > 0 &&
           (has_names(record, 0) ||
            (record_tally(record, CELL_NUMBER) == 0 && record_tally(record, CELL_NAME) > 0));
}

/* "Unnamed: 0" is what pandas makes of the empty cell when it reads a file and writes it again. */
static bool has_empty_corner(const text_record *const header, const text_record *const below) {
    const char *const corner = record_cell(header, 0);
    return (*corner == '\0' || strcmp(corner, "Unnamed: 0") == 0) && *record_cell(below, 0) != '\0';
}

mmpm_status labels_prepare(sample *const seen, mmpm_error *const error) {
    for (size_t i = 0; i + 1 < seen->count; i++) {
        text_record *const record = &seen->records[i];
        if (is_short_header(seen, i)) {
            record->is_header = true;
            return record_shift(record, error);
        }
        if (has_empty_corner(record, record + 1) && has_names(record, 1)) {
            record->is_header = true;
            break;
        }
        if (record_tally(record, CELL_NUMBER) > 0) {
            break;
        }
    }
    return MMPM_OK;
}

/* Whether the first column of the data counts the rows, from `start`. */
static bool counts_rows(const sample *const seen, const size_t start) {
    bool counts = true;
    for (size_t i = seen->data; counts && i < seen->count; i++) {
        counts = is_numbered(record_cell(&seen->records[i], 0), "", start + i - seen->data, "");
    }
    return counts;
}

bool labels_present(const sample *const seen) {
    const text_record *const first = &seen->records[seen->data];
    if (seen->header != NULL) {
        return has_empty_corner(seen->header, first);
    }
    return seen->is_series ? first->count == 2
                           : first->opening == '"' && first->quotes == 2 && counts_rows(seen, 1);
}

bool labels_possible(const sample *const seen) {
    enum { FEWEST_ROWS = 3 }; /* two rows of a matrix start with 0 and 1 too often */
    return seen->count - seen->data >= FEWEST_ROWS &&
           (counts_rows(seen, 0) || counts_rows(seen, 1));
}

bool labels_are_inputs(const sample *const seen) {
    const text_record *const first = &seen->records[seen->data];
    /* R quotes its labels, or indents the header of a printout. */
    const bool is_from_r = first->opening == '"' ||
                           (seen->header != NULL && strchr("\" ", seen->header->opening) != NULL);
    const char *const label = record_cell(first, 0);
    return !(is_from_r && counts_rows(seen, 1)) && *label != '[' &&
           cell_classify(label) == CELL_NUMBER;
}
