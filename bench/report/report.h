/* A study's results for people to read. */
#ifndef MMPM_BENCH_REPORT_REPORT_H
#define MMPM_BENCH_REPORT_REPORT_H

#include "bench/document.h"

#include <mmpm/core.h>

/* Writes the plots, report.html and report.md. Trouble with gnuplot is only a warning in `log`. */
mmpm_status report_write(const char *directory, const json_t *results, FILE *log,
                         mmpm_error *error);

mmpm_status report_dry_run(document page, const json_t *results, mmpm_error *error);

/* How many points were measured and skipped, how many results were wrong, and which times are in
 * doubt. */
void report_summary(document page, const json_t *results);

/* A warning, if any point is insecure. */
void report_insecure(document page, const json_t *results);

#endif
