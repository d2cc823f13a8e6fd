/* Where the data of a text file starts and which columns are wanted, judged from its first records.
 */
#ifndef MMPM_IO_LAYOUT_H
#define MMPM_IO_LAYOUT_H

#include "io/headings.h"

typedef struct text_layout {
    uint64_t start_line; /* every record from here on is data */
    size_t count;        /* of cells in each */
    size_t width;        /* columns that are not empty */
    size_t wanted;       /* columns to read */
    size_t *columns;     /* those, from 0, and each once; release it with free */
    bool is_grid;        /* a table's outputs fill the rows, and the last may be short */
    bool starts_with_text;
    /* For the notes */
    bool skips_labels;
    bool may_read_labels; /* the first column counts the rows, and is read */
    bool may_be_grouped;  /* the only line is like 7,100,255 */
    uint64_t title_line;  /* 0 if there is none */
    uint64_t header_line; /* likewise; also 0 if a column was named */
    char header[64];
    uint64_t doubtful_line; /* a first row of values where a header is usual; or 0 */
} text_layout;

/* Leaves the reader at the first line. */
mmpm_status layout_find(record_reader *records, const column_choice *choice, text_layout *layout,
                        mmpm_error *error);

#endif
