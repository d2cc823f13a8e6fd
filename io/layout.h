/* Finds a text file's layout from its first records. */
#ifndef MMPM_IO_LAYOUT_H
#define MMPM_IO_LAYOUT_H

#include "io/headings.h"
#include "io/text_layout.h"

/* Leaves the reader at the first line. */
mmpm_status layout_find(record_reader *records, const column_choice *choice, text_layout *layout,
                        mmpm_error *error);

#endif
