/* The process itself: the standard streams and memory. */
#ifndef MMPM_CLI_PROCESS_H
#define MMPM_CLI_PROCESS_H

#include <mmpm/core.h>

/* Makes a closed pipe, a file size limit and a closed standard stream into errors of the call that
 * meets them. */
void process_start(void);

/* An error if anything written to standard output was lost. */
mmpm_status process_flush(mmpm_error *error);

/* Refuses, with both amounts, a task that cannot fit. */
mmpm_status memory_check(const char *task, uint64_t bytes, mmpm_error *error);

#endif
