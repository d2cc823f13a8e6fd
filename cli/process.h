/* The process itself: signals, the standard streams, memory and a clock. */
#ifndef MMPM_CLI_PROCESS_H
#define MMPM_CLI_PROCESS_H

#include <mmpm/core.h>

/* Makes a closed pipe, a file size limit and a closed standard stream into errors of the call that
 * meets them. */
void process_start(void);

/* An error if anything written to standard output was lost. */
mmpm_status process_flush(mmpm_error *error);

/* From now on SIGINT, SIGTERM and SIGHUP only ask the command to stop, so that it can tidy its
 * files. The same signal a second time ends it at once. */
void stop_on_signals(void);
void stop_request(void);
bool stop_requested(void);

/* MMPM_ERROR_CANCELLED once a stop has been asked for. */
mmpm_status stop_check(mmpm_error *error);

/* Refuses, with both amounts, a task that cannot fit. */
mmpm_status memory_check(const char *task, uint64_t bytes, mmpm_error *error);

/* Monotonic, in seconds. */
double seconds_now(void);

#endif
