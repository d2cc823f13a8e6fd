/* Lines split into cells, by libcsv, at a delimiter that the first lines reveal. */
#ifndef MMPM_IO_RECORDS_H
#define MMPM_IO_RECORDS_H

#include "io/lines.h"

#include <csv.h>

enum { SAMPLE_RECORDS = 40 };

typedef struct text_record {
    uint64_t line; /* where it starts */
    bool is_comment;
    bool is_header; /* set by labels_prepare, where the cells alone would not show it */
    bool after_blank;
    char opening;       /* the line's first character, before spaces and quotes are removed */
    size_t characters;  /* in the line, which shows whether two lines are aligned */
    size_t quotes;      /* double quotes in the line */
    bool is_spaced;     /* a space follows a comma, as it never does inside a number */
    size_t count;       /* of cells */
    size_t filled;      /* the same, without empty ones at the end */
    byte_buffer text;   /* the cells, trimmed and unquoted, each with a NUL after it */
    byte_buffer starts; /* where each is in the text, as int64_t */
} text_record;

typedef struct record_reader {
    line_reader *lines;
    struct csv_parser parser;
    char delimiter;
    uint64_t directive_line; /* of a spreadsheet's "sep=;", or 0 */
    uint64_t footer_line;    /* of the "dtype: int64" under a Series that pandas printed, or 0 */
    text_record record;
    bool complete;
    mmpm_error failure; /* inside a callback */
} record_reader;

/* The lines must be looking ahead, so the caller may sample records and then call records_restart.
 * Call records_close whether or not this succeeds. */
mmpm_status records_open(line_reader *lines, record_reader *records, mmpm_error *error);
void records_restart(record_reader *records);
void records_close(record_reader *records);

/* The next record or comment, valid until the next call; NULL after the last. */
mmpm_status records_next(record_reader *records, const text_record **record, mmpm_error *error);

/* "" past the last cell. */
const char *record_cell(const text_record *record, size_t index);

/* `copy` starts at zero or holds an earlier copy. Free it whether or not this succeeds. */
mmpm_status record_copy(const text_record *record, text_record *copy, mmpm_error *error);
/* Puts an empty cell before the first. */
mmpm_status record_shift(text_record *record, mmpm_error *error);
void record_free(text_record *record);

#endif
