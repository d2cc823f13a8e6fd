/* Threads after a fork. libgomp keeps a pool of threads for each thread that opens a region, and in
 * a child it waits for ever for those of the thread that forked. A new thread gets a new pool, so
 * that one opens the child's regions. The parent's runtime, which the host shares, is left alone.
 */
#ifndef MMPM_BASE_FORK_H
#define MMPM_BASE_FORK_H

#include <stdbool.h>

/* Calls a function that opens an OpenMP region: directly, or on a new thread if the caller's came
 * through a fork. False if that thread cannot be started. */
bool fork_safe_call(void (*function)(void *context), void *context);

#endif
