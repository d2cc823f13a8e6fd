/* Rows of integers from delimited text: CSV, TSV, columns between spaces, or one value a line. */
#ifndef MMPM_IO_ROWS_H
#define MMPM_IO_ROWS_H

#include "io/layout.h"

typedef struct row_reader {
    const column_choice *choice;
    record_reader records;
    text_layout layout;
    uint64_t done;       /* rows given */
    uint64_t line;       /* of the last row */
    bool is_total;       /* the last row is labelled as a sum */
    uint64_t short_line; /* of a short row in a grid, which must be the last; or 0 */
    uint64_t gaps;       /* places between rows that have blank lines */
    uint64_t after_gap;  /* the line after the first */
} row_reader;

/* The lines must be at their start and looking ahead. They and the choice must outlive the reader.
 * Call rows_close whether or not this succeeds; it also accepts a reader that is all zero. */
mmpm_status rows_open(line_reader *lines, const column_choice *choice, row_reader *rows,
                      mmpm_error *error);
void rows_close(row_reader *rows);

/* Fills `length` integers: layout.wanted, fewer in the last row of a grid, and 0 at the end. */
mmpm_status rows_next(row_reader *rows, int64_t *row, size_t *length, mmpm_error *error);

/* Puts the place of integer `index` of the last row before a recorded failure, and returns its
 * status. */
mmpm_status rows_blame(const row_reader *rows, size_t index, mmpm_error *error);

/* Appends "; ..." to the message for each thing passed over that might have been data, and for a
 * first row that might have been a header. */
void rows_list_doubts(const row_reader *rows, mmpm_error *note);

#endif
