/* The ranges and ticks of a line chart. */
#ifndef MMPM_BENCH_REPORT_AXES_H
#define MMPM_BENCH_REPORT_AXES_H

#include "bench/report/chart.h"

typedef struct axis {
    double least;
    double most;
    bool logarithmic;
} axis;

typedef struct axis_pair {
    axis x;
    axis y;
} axis_pair;

axis_pair axes_fit(const chart *plot);

/* How far along the axis a value lies, from 0 to 1. */
double axis_place(axis along, double value);

/* As gnuplot's settings. */
void axes_write(FILE *file, const chart *plot, axis_pair frame);

#endif
