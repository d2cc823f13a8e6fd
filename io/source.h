/* The bytes of a file, a pipe or a block of memory, whose start can be looked at first. */
#ifndef MMPM_IO_SOURCE_H
#define MMPM_IO_SOURCE_H

#include "base/error.h"

#include <mmpm/core.h>

typedef struct byte_source {
    char name[160]; /* for messages */
    int descriptor; /* -1 for memory */
    bool has_length;
    uint64_t length;
    uint64_t origin; /* standard input may start in the middle of a file */
    uint64_t position;
    bool ended;
    const uint8_t *memory;
    uint8_t head[136]; /* DICOM's signature lies past byte 128 */
    size_t head_length;
} byte_source;

/* "-" is standard input. After a failure there is nothing to close. */
mmpm_status source_open(const char *path, byte_source *source, mmpm_error *error);
void source_of_memory(const char *name, const void *bytes, size_t length, byte_source *source);
void source_close(byte_source *source);

bool source_starts_with(const byte_source *source, const char *prefix, size_t length);

/* Gets fewer than `length` bytes only at the end. */
mmpm_status source_read(byte_source *source, void *bytes, size_t length, size_t *got,
                        mmpm_error *error);

/* Only for a source that has a length. */
void source_seek(byte_source *source, uint64_t position);

/* Puts the name, and the line unless it is 0, before a recorded failure; returns its status. */
mmpm_status source_blame(const byte_source *source, uint64_t line, mmpm_error *error);

/* FAIL, with the place. */
#define FAIL_AT(source, line, error, status, ...)                                                  \
    (error_set(error, status, __VA_ARGS__), (void)source_blame(source, line, error),               \
     (mmpm_status)(status))

#endif
