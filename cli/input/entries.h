/* What tables from files and from functions share: their storage and the range of their outputs. */
#ifndef MMPM_CLI_INPUT_ENTRIES_H
#define MMPM_CLI_INPUT_ENTRIES_H

#include "cli/input/tables.h"

/* Checks the shape and allocates zeroed entries. Their sign is still the shape's. */
mmpm_status entries_create(const table_shape *shape, table_entries *entries, mmpm_error *error);

/* What the entries can hold; an automatic sign counts as unsigned. */
mmpm_bounds entries_range(const table_entries *entries);

/* Settles the sign for outputs from `outputs.min` to `outputs.max`. If they do not fit, the error
 * gives the remedy and `misfit` one of the two that is to blame. */
mmpm_status entries_fit(table_entries *entries, mmpm_bounds outputs, int64_t *misfit,
                        mmpm_error *error);

#endif
