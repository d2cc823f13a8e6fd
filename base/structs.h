/* Public structs that start with their size, and so may grow from release to release. */
#ifndef MMPM_BASE_STRUCTS_H
#define MMPM_BASE_STRUCTS_H

#include <mmpm/core.h>

/* Refuses a caller's size-prefixed struct whose size was never set. NULL passes. */
mmpm_status struct_check(const void *theirs, mmpm_error *error);

/* Copies a caller's size-prefixed struct, or NULL, into ours. Fields that the caller lacks become
 * zero; fields that we lack must be zero. */
mmpm_status struct_read(const void *theirs, void *ours, size_t our_size, mmpm_error *error);

/* Fills as much of a caller's size-prefixed struct as both sides know. */
void struct_write(const void *ours, size_t our_size, void *theirs);

#endif
