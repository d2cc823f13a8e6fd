/* The names of files. */
#ifndef MMPM_IO_PATH_H
#define MMPM_IO_PATH_H

#include <mmpm/core.h>

#include <limits.h>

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

const char *path_name(const char *path);

/* Ends in a dot, so it is never empty. */
path_text path_directory(const char *path);

#endif
