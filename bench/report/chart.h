/* Line and bar charts, drawn as SVG by gnuplot. */
#ifndef MMPM_BENCH_REPORT_CHART_H
#define MMPM_BENCH_REPORT_CHART_H

#include "bench/study/series.h"

enum { CHART_MOST_CURVES = 40, CHART_MOST_POINTS = 256 };

typedef enum curve_style {
    CURVE_MEASURED,
    CURVE_ELSEWHERE, /* printed or predicted: dashed, with hollow points */
    CURVE_GUIDE      /* an ideal: a thin grey line */
} curve_style;

typedef struct curve {
    series_name name;
    curve_style style;
    size_t count;
    double x[CHART_MOST_POINTS];
    double y[CHART_MOST_POINTS];
} curve;

typedef struct chart {
    const char *title;
    const char *x_label;
    const char *y_label;
    bool log_y;
    /* In a bar chart each curve is one bar, and its y values are the lengths of these parts. */
    const char *const *parts;
    size_t part_count;
    bool insecure;
    bool cut; /* some curves or points did not fit */
    size_t count;
    curve curves[CHART_MOST_CURVES];
} chart;

/* Adds to the named curve, which is made if it is new. Leaves out what cannot be drawn. */
void chart_add(chart *plot, const char *name, curve_style style, double x, double y);

/* Writes NAME.gp, which holds the data too, and has gnuplot make NAME.svg of it. `*svg` is the svg
 * element, to be freed. MMPM_ERROR_UNSUPPORTED means that gnuplot is missing or failed. */
mmpm_status chart_draw(const chart *plot, const char *directory, const char *name, char **svg,
                       mmpm_error *error);

#endif
