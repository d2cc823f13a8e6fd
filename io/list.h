/* A list of integers in brackets, nested or not, as JSON and programming languages write it and as
 * NumPy and R print it. */
#ifndef MMPM_IO_LIST_H
#define MMPM_IO_LIST_H

#include "io/lines.h"
#include "io/spool.h"

/* Start it at zero, and free the spool whether or not list_read succeeds. */
typedef struct list_contents {
    bool found;
    byte_spool values; /* int64_t */
    mmpm_shape shape;
    bool has_keys;        /* as {"0": 7, "1": 100} has; each key and its value make a row */
    mmpm_error objection; /* if not found: why text that began as a list is not one; or MMPM_OK */
} list_contents;

/* Reads the whole text if it is a list, and otherwise leaves the lines at their start, looking
 * ahead. `r_vectors` admits R's printout, "[1] 7 100 255". */
mmpm_status list_read(line_reader *lines, bool r_vectors, list_contents *list, mmpm_error *error);

#endif
