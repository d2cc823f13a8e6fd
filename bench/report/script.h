/* A chart as a gnuplot script that holds its data. It prints an SVG, or with `-e pdf=1` a PDF that
 * has no title, since a paper gives it a caption. */
#ifndef MMPM_BENCH_REPORT_SCRIPT_H
#define MMPM_BENCH_REPORT_SCRIPT_H

#include "bench/report/chart.h"

/* A content_writer, whose content is a chart. */
mmpm_status script_write(FILE *file, const void *content, mmpm_error *error);

/* Whether some curves are equal enough to be drawn side by side. */
bool script_parts_curves(const chart *plot);

#endif
