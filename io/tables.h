/* A table's entries, from a file or a built-in function, ready for mmpm_table_create. */
#ifndef MMPM_IO_TABLES_H
#define MMPM_IO_TABLES_H

#include "io/entries.h"

/* A list or a grid of outputs, or input,output pairs, for every input or only for those within the
 * shape's bounds. "-" is standard input. */
mmpm_status table_from_file(const char *path, const table_shape *shape, table_entries *entries,
                            mmpm_error *error);

/* A table for each channel: a row of outputs for each, or an array of channels x inputs x 2 of
 * pairs. Table c starts at values[c * count]. They share one signedness. */
mmpm_status tables_from_file(const char *path, const table_shape *shape, size_t channels,
                             table_entries *entries, mmpm_error *error);

/* The call is NAME or NAME:ARGUMENT. A malformed call is MMPM_ERROR_ARGUMENT, and an output that
 * does not fit MMPM_ERROR_RANGE. */
mmpm_status table_from_function(const char *call_text, const table_shape *shape,
                                table_entries *entries, mmpm_error *error);

typedef struct function_help {
    const char *name;
    const char *usage; /* such as "threshold[:K]" */
    const char *meaning;
} function_help;

/* The built-in functions in turn; NULL after the last. */
const function_help *function_help_at(size_t index);

#endif
