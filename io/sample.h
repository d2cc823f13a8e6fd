/* The first records of a text file, from which its layout is judged. */
#ifndef MMPM_IO_SAMPLE_H
#define MMPM_IO_SAMPLE_H

#include "io/records.h"

typedef struct sample {
    const byte_source *source;
    char delimiter;
    bool is_series;      /* as pandas prints one */
    text_record comment; /* the last before any record: numpy.savetxt puts its header there */
    text_record records[SAMPLE_RECORDS];
    size_t count;
    const text_record *header; /* or NULL */
    size_t data;               /* the index of the first record of data; `count` if none */
} sample;

/* Leaves out blank lines, empty rows and comments. Call sample_free whether or not this succeeds.
 */
mmpm_status sample_take(record_reader *records, sample *seen, mmpm_error *error);
void sample_free(sample *seen);

#endif
