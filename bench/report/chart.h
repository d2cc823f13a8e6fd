/* What a line or bar chart shows. */
#ifndef MMPM_BENCH_REPORT_CHART_H
#define MMPM_BENCH_REPORT_CHART_H

#include "bench/document.h"
#include "bench/study/series.h"

enum { CHART_MOST_CURVES = 40, CHART_MOST_POINTS = 256 };

typedef enum curve_style {
    CURVE_MEASURED,
    CURVE_ELSEWHERE, /* printed or predicted: dashed, with hollow points */
    CURVE_GUIDE      /* an ideal: a pale band behind the others */
} curve_style;

typedef struct chart_point {
    double x;
    double y;
    double low; /* the ends of its error bar; both 0 for none */
    double high;
    bool disturbed;
} chart_point;

typedef struct curve {
    series_name name;
    curve_style style;
    size_t count;
    chart_point points[CHART_MOST_POINTS]; /* in the order of x */
} curve;

typedef struct chart {
    const char *title;
    const char *x_label;
    const char *y_label;
    quantity y_quantity; /* seconds, bytes or a count */
    bool log_x;
    bool log_y;
    /* In a bar chart each curve is one bar, and its y values are the lengths of these parts. */
    const char *const *parts;
    size_t part_count;
    bool insecure;
    bool cut; /* some curves or points did not fit */
    size_t count;
    curve curves[CHART_MOST_CURVES];
} chart;

/* Adds to the named curve, which is made if it is new. Leaves out what cannot be drawn, and what
 * the curve already has. */
void chart_add(chart *plot, const char *name, curve_style style, chart_point point);

/* The least and the greatest coordinates, error bars included. */
typedef struct chart_extent {
    double left;
    double right;
    double bottom;
    double top;
} chart_extent;
chart_extent chart_measure(const chart *plot);

#endif
