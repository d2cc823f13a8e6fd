/* Has gnuplot draw a chart. */
#ifndef MMPM_BENCH_REPORT_GNUPLOT_H
#define MMPM_BENCH_REPORT_GNUPLOT_H

#include "bench/report/chart.h"

/* Writes NAME.gp, and makes NAME.svg and NAME.pdf of it. `*svg` is the svg element, to be freed
 * even after a failure. MMPM_ERROR_UNSUPPORTED means that gnuplot is missing or failed. */
mmpm_status gnuplot_draw(const chart *plot, const char *directory, const char *name, char **svg,
                         mmpm_error *error);

#endif
