/* A series is the measured points that share a label and differ along one axis alone. */
#ifndef MMPM_BENCH_STUDY_SERIES_H
#define MMPM_BENCH_STUDY_SERIES_H

#include <jansson.h>
#include <mmpm/core.h>

typedef enum series_axis {
    ALONG_NOTHING,
    ALONG_BITS,
    ALONG_THREADS,
    ALONG_KEYS /* bits, and all that leaves the keys as they are */
} series_axis;

typedef struct series_name {
    char text[320];
} series_name;

/* The label, then whatever tells the record's series from others: "plain, 8 bits, batch=16". */
series_name series_of(const json_t *record, series_axis axis);

/* A new object with an array of records for each series' name; NULL if memory runs out. */
json_t *series_gather(const json_t *records, series_axis axis);

/* The record with the fewest threads. */
const json_t *series_base(const json_t *series);

/* Sets the speed-up and its range in each series along threads that has a point on one thread. A
 * point of another build than that one gets none. */
mmpm_status series_add_speedups(const json_t *records, mmpm_error *error);

#endif
