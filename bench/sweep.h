/* Lists and ranges of values: "4, 8, 11..15", "2..56 step 6", "1..64 times 2". */
#ifndef MMPM_BENCH_SWEEP_H
#define MMPM_BENCH_SWEEP_H

#include <jansson.h>
#include <mmpm/core.h>

enum { SWEEP_MOST_VALUES = 1000 };

/* A new array with the text of each value. Refuses an empty item and a repeated value. */
mmpm_status sweep_expand(const char *text, json_t **values, mmpm_error *error);

#endif
