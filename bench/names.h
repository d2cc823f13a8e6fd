/* What flags, configs and results call the library's enumerators. Each list ends with NULL. */
#ifndef MMPM_BENCH_NAMES_H
#define MMPM_BENCH_NAMES_H

#include <mmpm/mmpm.h>

extern const char *const KERNEL_NAMES[MMPM_KERNEL_AVX512 + 2];
extern const char *const SCHEDULE_NAMES[MMPM_SCHEDULE_HYBRID + 2];

#endif
