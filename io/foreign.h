/* Formats that we know by sight, and neither read nor write. */
#ifndef MMPM_IO_FOREIGN_H
#define MMPM_IO_FOREIGN_H

#include "io/source.h"

/* Refuses a source that is not text by its first bytes, naming it and the way to convert it. */
mmpm_status foreign_refuse(const byte_source *source, mmpm_error *error);

/* Whether the name of an output, which may be NULL, promises a format that array_write does not
 * produce. If so, `warning` says that. */
bool foreign_name(const char *path, mmpm_error *warning);

#endif
