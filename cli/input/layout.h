/* Where the data of a text file starts and which column is wanted, from its first records. */
#ifndef MMPM_CLI_INPUT_LAYOUT_H
#define MMPM_CLI_INPUT_LAYOUT_H

#include "cli/input/records.h"

typedef struct column_choice {
    const char *name; /* or NULL */
    size_t number;    /* from 1; 0 with a name, or for the only column */
    bool all;         /* a table's one or two columns */
} column_choice;

typedef struct text_layout {
    uint64_t start_line; /* every record from here on is data */
    size_t count;        /* of cells in each */
    size_t width;        /* the same, without columns at the end that are empty */
    size_t column;       /* from 0 */
    bool starts_with_text;
    uint64_t title_line;  /* 0 if there is none */
    uint64_t header_line; /* likewise; also 0 if the column was named */
    char header[64];
} text_layout;

mmpm_status column_choice_parse(const char *text, column_choice *choice, mmpm_error *error);

/* Leaves the reader at the first line. */
mmpm_status layout_find(record_reader *records, const column_choice *choice, text_layout *layout,
                        mmpm_error *error);

#endif
