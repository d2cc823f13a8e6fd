/* The files of a study's directory. */
#ifndef MMPM_BENCH_DIRECTORY_H
#define MMPM_BENCH_DIRECTORY_H

#include <mmpm/core.h>

#include <limits.h>
#include <stdio.h>

typedef struct directory_path {
    char text[PATH_MAX];
} directory_path;

/* Empty, which no system call accepts, if the path is too long. */
directory_path directory_join(const char *directory, const char *name, const char *suffix);

typedef mmpm_status (*content_writer)(FILE *file, const void *content, mmpm_error *error);

/* The file takes its name only once it is whole. */
mmpm_status directory_write(const char *directory, const char *name, content_writer writer,
                            const void *content, mmpm_error *error);

#endif
