/* A file in a study's directory, which takes its name only once it is whole. */
#ifndef MMPM_BENCH_OUTPUT_H
#define MMPM_BENCH_OUTPUT_H

#include <mmpm/core.h>

#include <limits.h>
#include <stdio.h>

typedef struct output_path {
    char text[PATH_MAX];
} output_path;

/* Empty, which no system call accepts, if the path is too long. */
output_path output_join(const char *directory, const char *name, const char *suffix);

/* Records errno as a failure to do something, such as "write", to a path. */
mmpm_status output_failure(const char *action, const char *path, mmpm_error *error);

typedef mmpm_status (*output_writer)(FILE *file, const void *content, mmpm_error *error);

mmpm_status output_write(const char *directory, const char *name, output_writer writer,
                         const void *content, mmpm_error *error);

#endif
