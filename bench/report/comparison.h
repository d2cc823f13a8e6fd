/* Our results beside the paper's, for the points that have `paper` set. */
#ifndef MMPM_BENCH_REPORT_COMPARISON_H
#define MMPM_BENCH_REPORT_COMPARISON_H

#include "bench/document.h"
#include "bench/paper.h"
#include "bench/study/series.h"

/* NULL for a record that is not of the paper's parameters. */
const paper_platform *comparison_platform(const json_t *record);

/* Such as "ours: large ring, n = 512". */
series_name comparison_name(const json_t *record, const char *whose);

/* The first record of that platform, ring and size (any size for NaN), or NULL. */
const json_t *comparison_find(const json_t *records, const paper_platform *platform, double bits,
                              bool large_ring);

/* A section for each platform that has records. */
mmpm_status comparison_write(document page, const json_t *records, mmpm_error *error);

#endif
