/* Which of the first records of a text file are titles and the header. */
#ifndef MMPM_IO_HEADINGS_H
#define MMPM_IO_HEADINGS_H

#include "io/columns.h"
#include "io/sample.h"

/* The header is the record that has the column's name, if that is not NULL. Call sample_free
 * whether or not this succeeds. */
mmpm_status headings_find(record_reader *records, column_name column, sample *seen,
                          mmpm_error *error);

/* The index, from 0, of the one column of the header that has the name. */
mmpm_status headings_column(const sample *seen, const char *name, size_t *column,
                            mmpm_error *error);

/* Appends the name in the header that is closest to `wanted`, which may be NULL, or else a list. */
void headings_list(const text_record *header, const char *wanted, mmpm_error *error);

#endif
