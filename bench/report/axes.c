#include "bench/report/axes.h"

#include "base/numbers.h"

#include <math.h>

/* Shares of an axis: the room beside the outermost points, and between two ticks' labels. */
static const double X_MARGIN = 0.05;
static const double Y_MARGIN = 0.06;
static const double X_TICK_GAP = 0.04;

/* `slack` is the least room at each end, in the axis's units or in their natural logarithm. */
static axis widen(const double least, const double most, const bool logarithmic, const double share,
                  const double slack) {
    if (logarithmic) {
        const double factor = exp(fmax(slack, share * log(most / least)));
        return (axis){least / factor, most * factor, true};
    }
    const double margin = fmax(slack, share * (most - least));
    return (axis){least - margin, most + margin, false};
}

axis_pair axes_fit(const chart *const plot) {
    const chart_extent extent = chart_measure(plot);
    /* A logarithmic axis spans a factor of at least e, so that it holds two ticks. */
    const double y_slack = fmax(0, (1 - log(extent.top / extent.bottom)) / 2);
    return (axis_pair){
        widen(extent.left, extent.right, plot->log_x, X_MARGIN, 0.1),
        plot->log_y ? widen(extent.bottom, extent.top, true, Y_MARGIN, y_slack)
                    : (axis){0, extent.top * (1 + Y_MARGIN), false},
    };
}

double axis_place(const axis along, const double value) {
    return along.logarithmic ? log(value / along.least) / log(along.most / along.least)
                             : (value - along.least) / (along.most - along.least);
}

/* The least x of any point that is above `after`; infinite if there is none. */
static double next_x(const chart *const plot, const double after) {
    double next = INFINITY;
    for (const curve *line = plot->curves; line < plot->curves + plot->count; line++) {
        for (size_t k = 0; k < line->count; k++) {
            next = line->points[k].x > after ? fmin(next, line->points[k].x) : next;
        }
    }
    return next;
}

/* A tick stands at each measured value whose label has room, and always at the last. */
static void put_x_ticks(FILE *const file, const chart *const plot, const axis along) {
    const double last = chart_measure(plot).right;
    double labelled = -INFINITY;
    (void)fputs("set xtics (", file);
    double x = next_x(plot, -INFINITY);
    while (x < last) {
        const double place = axis_place(along, x);
        if (fmin(place - labelled, axis_place(along, last) - place) >= X_TICK_GAP) {
            (void)fprintf(file, "'%.4g' %.6g, ", x, x);
            labelled = place;
        }
        x = next_x(plot, x);
    }
    (void)fprintf(file, "'%.4g' %.6g)\n", last, last);
}

static void put_y_tick(FILE *const file, const char *const separator, const double value,
                       const quantity kind) {
    static const char *const times[] = {" ns", " µs", " ms", " s"};
    static const char *const sizes[] = {" kB", " MB", " GB", " TB"};
    double scaled = kind == AS_SECONDS ? value * 1e9 : kind == AS_BYTES ? value / 1000 : value;
    size_t unit = 0;
    for (; kind != AS_COUNT && unit < 3 && scaled >= 999.5; unit++) {
        scaled /= 1000;
    }
    (void)fprintf(file, "%s'%g%s' %g", separator, scaled,
                  kind == AS_COUNT ? "" : (kind == AS_SECONDS ? times : sizes)[unit], value);
}

/* The fewer decades there are, the more ticks each has. */
static void put_log_y_ticks(FILE *const file, const axis along, const quantity kind) {
    static const struct {
        double digit;
        double most_decades;
    } ticks[] = {{1, INFINITY}, {1.5, 0.8}, {2, 3.5}, {2.5, 0.5},
                 {3, 1.3},      {4, 0.8},   {5, 3.5}, {7, 0.8}};
    const double decades = log10(along.most / along.least);
    const char *separator = "";
    (void)fputs("set ytics (", file);
    for (int power = (int)floor(log10(along.least)); power <= (int)ceil(log10(along.most));
         power++) {
        for (size_t i = 0; i < COUNT_OF(ticks); i++) {
            const double value = ticks[i].digit * pow(10, power);
            if (decades <= ticks[i].most_decades && value >= along.least && value <= along.most) {
                put_y_tick(file, separator, value, kind);
                separator = ", ";
            }
        }
    }
    (void)fputs(")\n", file);
}

void axes_write(FILE *const file, const chart *const plot, const axis_pair frame) {
    (void)fprintf(file, "set xrange [%g:%g]\nset yrange [%g:%g]\n%s%s", frame.x.least, frame.x.most,
                  frame.y.least, frame.y.most, plot->log_x ? "set logscale x\n" : "",
                  plot->log_y ? "set logscale y\n" : "");
    put_x_ticks(file, plot, frame.x);
    if (plot->log_y) {
        put_log_y_ticks(file, frame.y, plot->y_quantity);
    }
}
