/* What the control group and the resource limits leave to this process; hwloc sees neither.
 * `root` is put before every path: "" for the system's files, a directory of stand-ins in tests. */
#ifndef MMPM_SCHED_LIMITS_H
#define MMPM_SCHED_LIMITS_H

#include <stdint.h>

/* The CPU quota in whole CPUs, rounded up; UINT32_MAX without one. */
uint32_t limits_cpus(const char *root);

/* Bytes that could still be allocated and used; UINT64_MAX if nothing tells. */
uint64_t limits_memory(const char *root);

#endif
