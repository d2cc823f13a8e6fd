/* The first records of a text file, and which of them are titles and the header. */
#ifndef MMPM_IO_HEADINGS_H
#define MMPM_IO_HEADINGS_H

#include "io/records.h"

typedef struct column_choice {
    const char *name; /* or NULL */
    size_t number;    /* from 1; 0 with a name, or for the only column */
    bool all;         /* a table's one or two columns */
} column_choice;

typedef struct sample {
    const byte_source *source;
    char delimiter;
    text_record comment; /* the last before any record: numpy.savetxt puts its header there */
    text_record records[SAMPLE_RECORDS];
    size_t count;
    const text_record *header; /* or NULL */
    size_t data;               /* the index of the first record of data; `count` if none */
} sample;

/* Sets `column`, from 0, if the choice gives one. Call sample_free whether or not this succeeds. */
mmpm_status headings_find(record_reader *records, const column_choice *choice, sample *seen,
                          size_t *column, mmpm_error *error);
void sample_free(sample *seen);

/* Appends the name in the header that is closest to `wanted`, which may be NULL, or else a list. */
void headings_list(const text_record *header, const char *wanted, mmpm_error *error);

#endif
