/* A file that is written under another name, and gets its own only when it is whole and synced.
 * A symbolic link is followed. A pipe, a character device, and the file that is open as
 * standard output are written to directly. */
#ifndef MMPM_BASE_OUTPUT_H
#define MMPM_BASE_OUTPUT_H

#include <mmpm/core.h>

#include <limits.h>
#include <stdio.h>

typedef struct output_rules {
    bool replace;
    /* If not NULL: whether a file that starts with these bytes may be a key, and so must stay. */
    bool (*may_be_key)(const uint8_t *start, size_t length);
    bool text;    /* it may go to a terminal, and is as private as the file that it replaces */
    bool secret;  /* mode 0600 */
    bool partial; /* the other name is PATH.partial: locked, and opened with what it holds */
} output_rules;

typedef struct output {
    output_rules rules;
    int descriptor;
    uint8_t *memory;         /* if not NULL, the bytes go here instead, and it moves past them */
    FILE *stream;            /* once output_stream has been called */
    int directory;           /* negative when writing directly */
    char name[NAME_MAX + 1]; /* in the directory */
    char temporary[NAME_MAX + 1]; /* likewise; empty unless this output holds that file */
    char place[PATH_MAX];         /* the path, with a symbolic link followed */
    char path[PATH_MAX];          /* for messages */
    bool keep;                    /* leave the temporary file behind if unfinished */
} output;

/* Close the output even after a failure. */
mmpm_status output_open(const char *path, output_rules rules, output *file, mmpm_error *error);

/* The caller makes sure that there is room. */
static inline output output_to_memory(void *const bytes) {
    return (output){.descriptor = -1, .directory = -1, .memory = bytes, .path = "the buffer"};
}

static inline bool output_is_direct(const output *const file) { return file->directory < 0; }

/* A closed pipe or a limit on file size is an error, and raises no signal. */
mmpm_status output_write(output *file, const void *bytes, size_t count, mmpm_error *error);

/* Buffered access instead, through a stream that stays the output's. */
mmpm_status output_stream(output *file, FILE **stream, mmpm_error *error);

mmpm_status output_sync(const output *file, mmpm_error *error);
mmpm_status output_commit(output *file, mmpm_error *error);
void output_close(output *file);

#endif
