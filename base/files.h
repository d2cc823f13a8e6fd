/* Operations on files and their names that differ between file systems. */
#ifndef MMPM_BASE_FILES_H
#define MMPM_BASE_FILES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Each returns false, with errno set, on failure. A path counts from `directory`, as in openat. */

/* Reads until `count` bytes or the end of the file. */
bool read_at(int descriptor, uint64_t offset, size_t count, uint8_t *bytes, size_t *got);

/* A closed pipe or a limit on file size is a failure, and raises no signal. */
bool write_all(int descriptor, const void *bytes, size_t count);

/* What cannot be synced, such as a pipe, passes. */
bool sync_file(int descriptor);

/* Makes a rename last. A directory that may be written but not read passes. */
bool sync_directory(int directory, const char *path);

/* Without `replace`, a name that is taken gives EEXIST. */
bool rename_file(int directory, const char *from, const char *to, bool replace);

/* Whether the path leads to the file that the descriptor has open. */
bool names_open_file(int directory, const char *path, int descriptor);

/* A file with no name in TMPDIR, or in /tmp, open to read and write; negative on failure. */
int open_nameless(void);

/* "NAME.RANDOM.tmp", with a long name cut short. */
typedef struct temporary_name {
    char text[128];
} temporary_name;
temporary_name name_temporary(const char *name);

#endif
