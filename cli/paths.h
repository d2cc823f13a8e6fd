/* What an output may replace, and how a finished file gets its name. */
#ifndef MMPM_CLI_PATHS_H
#define MMPM_CLI_PATHS_H

#include "cli/options.h"

#include <limits.h>

/* What the library adds to the name of a resumable file. */
#define PARTIAL_SUFFIX ".partial"

typedef struct path_text {
    char text[PATH_MAX];
} path_text;

bool path_exists(const char *path);
bool path_ends_with(const char *path, const char *suffix);
bool path_is_standard(const char *path);
/* Another name for the regular file that is standard output, such as /dev/stdout. */
bool path_is_standard_output(const char *path);
/* A pipe or a device such as /dev/null, which is written directly and never replaced. */
bool path_is_stream(const char *path);

mmpm_status path_join(const char *path, const char *suffix, path_text *joined, mmpm_error *error);

/* The file that writing to `path` makes or replaces: a symbolic link is followed, and kept. */
mmpm_status path_target(const char *path, path_text *target, mmpm_error *error);

/* An unused name beside `path`. */
mmpm_status path_temporary(const char *path, path_text *temporary, mmpm_error *error);

mmpm_status path_rename(const char *from, const char *path, bool replace, mmpm_error *error);

/* Makes a rename last. The file is whole under either name, so a failure here loses nothing. */
void path_sync_directory(const char *path);

/* Refuses an output that cannot be made, or that is a key, another output or an input
 * under any of its names; and two inputs that both read standard input. */
mmpm_status paths_check(const arguments *given, mmpm_error *error);

/* The same for an output's partial file, except that the library judges what is already in it. */
mmpm_status paths_check_partial(const arguments *given, const char *path, mmpm_error *error);

#endif
