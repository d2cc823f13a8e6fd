/* Rows of integers from text or .npy: the values of one column, or a table's one or two. */
#ifndef MMPM_IO_ROWS_H
#define MMPM_IO_ROWS_H

#include "io/layout.h"
#include "io/npy.h"

typedef struct row_reader {
    byte_source source;
    column_choice choice;
    size_t width;  /* integers in each row that rows_next gives: 1, or 2 for pairs */
    uint64_t done; /* rows given */
    /* .npy */
    npy_reader *array;
    uint64_t array_rows;
    uint64_t array_columns;
    /* text */
    record_reader records;
    text_layout layout;
    uint64_t line;      /* of the last row */
    bool is_total;      /* the last row is labelled as a sum */
    uint64_t gaps;      /* places between rows that have blank lines */
    uint64_t after_gap; /* the line after the first */
} row_reader;

/* `column` is as in values_options; `is_table` asks for all columns instead. */
mmpm_status rows_open(const char *path, const char *column, bool is_table, row_reader **rows,
                      mmpm_error *error);
void rows_free(row_reader *rows);

/* Fills `width` integers, or sets `ended`. */
mmpm_status rows_next(row_reader *rows, int64_t row[2], bool *ended, mmpm_error *error);

/* Puts the place of the last row before a recorded failure, and returns its status. */
mmpm_status rows_blame(const row_reader *rows, mmpm_error *error);

/* Appends "; ..." to the message for each thing passed over that might have been data, and for a
 * first row that might have been a header. */
void rows_list_doubts(const row_reader *rows, mmpm_error *note);

#endif
