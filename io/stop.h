/* Stopping tidily on a signal. */
#ifndef MMPM_IO_STOP_H
#define MMPM_IO_STOP_H

#include <mmpm/core.h>

/* From now on SIGINT, SIGTERM and SIGHUP only ask the command to stop, so that it can tidy its
 * files. The same signal a second time ends it at once. */
void stop_on_signals(void);
void stop_request(void);
bool stop_requested(void);

/* MMPM_ERROR_CANCELLED once a stop has been asked for. */
mmpm_status stop_check(mmpm_error *error);

#endif
