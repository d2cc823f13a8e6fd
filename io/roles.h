/* Which columns of a table file hold its inputs, and which its outputs. */
#ifndef MMPM_IO_ROLES_H
#define MMPM_IO_ROLES_H

#include "io/headings.h"
#include "io/text_layout.h"

/* Narrows a layout that wants every column of data to one of outputs, two of inputs and outputs, or
 * a grid. */
mmpm_status roles_assign(const sample *seen, text_layout *layout, mmpm_error *error);

#endif
