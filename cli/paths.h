/* What an output may replace. */
#ifndef MMPM_CLI_PATHS_H
#define MMPM_CLI_PATHS_H

#include "cli/options.h"
#include "io/path.h"

/* What the library adds to the name of a resumable file. */
#define PARTIAL_SUFFIX ".partial"

/* Refuses an output that cannot be made, or that is a key, another output or an input
 * under any of its names; and two inputs that both read standard input. */
mmpm_status paths_check(const arguments *given, mmpm_error *error);

/* The same for an output's partial file, except that the library judges what is already in it. */
mmpm_status paths_check_partial(const arguments *given, const char *path, mmpm_error *error);

#endif
