/* A file, or its bytes in memory, open for reading, with its header checked. Threads may share one.
 */
#ifndef MMPM_ENGINE_FILES_SOURCE_H
#define MMPM_ENGINE_FILES_SOURCE_H

#include "engine/files/records.h"

#include <limits.h>

/* A path, or if that is NULL some bytes. */
typedef struct origin {
    const char *path;
    const void *bytes;
    size_t length;
} origin;

typedef struct source {
    int descriptor; /* negative for memory */
    const uint8_t *memory;
    char path[PATH_MAX]; /* for messages */
    uint64_t bytes;
    header head;
    record_layout layout;
} source;

/* Reads the header through a descriptor that stays the caller's. */
mmpm_status source_attach(int descriptor, const char *path, source *file, mmpm_error *error);

mmpm_status source_open_any(origin from, source *file, mmpm_error *error);

/* Also checks the kind, and that the length is what the header says. Ciphertexts may come from a
 * pipe. */
mmpm_status source_open(origin from, mmpm_file_kind kind, source *file, mmpm_error *error);
void source_close(const source *file);

void source_describe(const source *file, mmpm_file_info *info);

/* Reads and checks one record. */
mmpm_status source_read_record(const source *file, uint64_t index, uint8_t *payload,
                               mmpm_error *error);

/* Receives a checked ciphertext record: its payload, then its checksum. */
typedef mmpm_status (*record_visitor)(void *context, uint64_t index, const uint8_t *record,
                                      mmpm_error *error);

/* The records that a file which may be unfinished is long enough for. */
uint64_t source_records_present(const source *file);

/* Visits `count` ciphertext records in order, in bounded memory, up to the first that is bad. */
mmpm_status source_scan(const source *file, uint64_t first, uint64_t count, record_visitor visit,
                        void *context, mmpm_error *error);

/* Ciphertext records to move in one system call. */
size_t records_per_transfer(record_layout layout, uint64_t count);

#endif
