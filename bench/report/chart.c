#include "bench/report/chart.h"

#include <math.h>
#include <string.h>

void chart_add(chart *const plot, const char *const name, const curve_style style,
               chart_point point) {
    if (!isfinite(point.x) || !isfinite(point.y) ||
        (plot->parts == NULL && (point.x <= 0 || point.y <= 0))) {
        return;
    }
    if (!(point.low > 0 && point.low <= point.high && isfinite(point.high))) {
        point.low = point.high = point.y;
    }
    size_t index = 0;
    while (index < plot->count && strcmp(plot->curves[index].name.text, name) != 0) {
        index++;
    }
    if (index == CHART_MOST_CURVES || plot->curves[index].count == CHART_MOST_POINTS) {
        plot->cut = true;
        return;
    }
    curve *const line = &plot->curves[index];
    if (index == plot->count) {
        plot->count++;
        (void)snprintf(line->name.text, sizeof line->name.text, "%s", name);
        line->style = style;
    }
    size_t place = 0;
    for (; place < line->count && line->points[place].x <= point.x; place++) {
        if (line->points[place].x == point.x && line->points[place].y == point.y) {
            return;
        }
    }
    memmove(&line->points[place + 1], &line->points[place], (line->count++ - place) * sizeof point);
    line->points[place] = point;
}

chart_extent chart_measure(const chart *const plot) {
    chart_extent extent = {INFINITY, -INFINITY, INFINITY, -INFINITY};
    for (const curve *line = plot->curves; line < plot->curves + plot->count; line++) {
        for (const chart_point *point = line->points; point < line->points + line->count; point++) {
            extent = (chart_extent){fmin(extent.left, point->x), fmax(extent.right, point->x),
                                    fmin(extent.bottom, point->low), fmax(extent.top, point->high)};
        }
    }
    return extent;
}
