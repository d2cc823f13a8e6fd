/* Scratch files for tests and fuzz targets. Every function aborts if the system fails it. */
#ifndef MMPM_TESTS_SUPPORT_DISK_H
#define MMPM_TESTS_SUPPORT_DISK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct blob {
    uint8_t *bytes; /* from malloc */
    size_t length;
} blob;

/* A path in this process's own scratch directory, which is removed at exit. The same name always
 * gives the same pointer. */
const char *disk_path(const char *name);

/* Counts the scratch directory's files, or removes them. */
size_t disk_count(void);
void disk_clear(void);

blob disk_read(const char *path);
void disk_write(const char *path, const uint8_t *bytes, size_t length);
bool disk_holds(const char *path, blob expected);

/* A copy of an mmpm file, however altered, with every checksum made right. If its header is valid
 * and asks for at most `most` bytes, it is also cut or padded with zeros to that length. */
blob disk_seal(const uint8_t *bytes, size_t length, size_t most);

#endif
