/* Row labels, which pandas and R put before each row, and which are not data.
 *
 * The sign of them is a header with nothing above the first column. A CSV file has an empty cell
 * there; a printout, and R's write.table, simply have one cell fewer. Without a header, the sign is
 * the "dtype:" line under a Series, or the quotes that R puts around the row numbers alone. */
#ifndef MMPM_IO_LABELS_H
#define MMPM_IO_LABELS_H

#include "io/sample.h"

/* Gives a header that is one cell short its empty first cell, and marks a header above row labels
 * as one even if its names are only numbers. Call it before the header is looked for. */
mmpm_status labels_prepare(sample *seen, mmpm_error *error);

/* Whether the first column holds row labels. There must be a record of data. */
bool labels_present(const sample *seen);

/* Whether the first column counts the rows, as labels without any sign would. */
bool labels_possible(const sample *seen);

/* Whether the labels may be a table's inputs, as a pandas index is. R's 1, 2, 3, ... are not. */
bool labels_are_inputs(const sample *seen);

/* Whether the cells from `first` on are what columns without names are called: 0, 1, ... by pandas,
 * and V1, X1 or [,1] by R. */
bool labels_are_default_names(const text_record *record, size_t first);

#endif
