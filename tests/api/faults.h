/* Stands between the library and the system, by the linker's --wrap: fails one chosen call, and
 * keeps account of memory. */
#ifndef MMPM_TESTS_API_FAULTS_H
#define MMPM_TESTS_API_FAULTS_H

#include <stdbool.h>
#include <stddef.h>

typedef enum fault_kind { FAULT_NONE, FAULT_MEMORY, FAULT_DISK } fault_kind;

typedef struct fault_plan {
    fault_kind kind;
    size_t skipped;    /* calls of that kind that succeed first */
    bool stuttering;   /* reads and writes are short, and every other one is interrupted */
    bool plain_rename; /* the file system cannot rename without replacing */
    void (*before_rename)(void);
    void (*on_release)(const void *block, size_t bytes);
} fault_plan;

void faults_start(fault_plan chosen);

/* Returns whether the chosen call was reached. */
bool faults_stop(void);

size_t faults_live_blocks(void);
size_t faults_open_files(void);

#endif
