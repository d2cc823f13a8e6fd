#include "bench/report/script.h"

#include "base/numbers.h"
#include "bench/report/axes.h"
#include "io/text.h"

#include <math.h>
#include <string.h>

/* Okabe and Ito's, which stay distinct to colour-blind readers, without the yellow. */
static const char *const COLOURS[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                      "#e69f00", "#56b4e9", "#000000"};

enum { LONGEST_NAME = 64, LONGEST_IN_TWO_COLUMNS = 34 };

/* The page, from top to bottom, in the SVG's pixels. Nothing is left to gnuplot's own layout, which
 * lets a legend run into the labels. */
enum {
    WIDTH = 860,
    TITLE_HEIGHT = 44,
    UNTITLED_HEIGHT = 24,
    FRAME_HEIGHT = 350,
    BAR_HEIGHT = 22,
    LABELS_HEIGHT = 66,
    LEGEND_ROW_HEIGHT = 20,
    FOOT_HEIGHT = 10,
    PIXELS_AN_INCH = 125
};

/* Shares of an axis: points nearer than this hide each other, and so are moved this far apart. */
static const double HIDING = 0.015;
static const double SIDESTEP = 0.012;

/* gnuplot runs `commands` and expands @macros even inside double quotes, but does so before it
 * reads octal escapes, so all punctuation is written as those. */
static void put_string(FILE *const file, const char *text) {
    (void)fputc('"', file);
    for (size_t shown_count = 0; *text != '\0' && shown_count < LONGEST_NAME; shown_count++) {
        const size_t length = text_printable_length(text);
        if (length == 0 || strncmp(text, "\uFFFE", 3) == 0 || strncmp(text, "\uFFFF", 3) == 0) {
            (void)fputc(' ', file); /* XML has no way to hold it */
        } else if (length > 1 || is_letter(*text) || is_digit(*text) || strchr(" ,.:=()-", *text)) {
            (void)fwrite(text, 1, length, file);
        } else {
            (void)fprintf(file, "\\%04o", (unsigned)*text); /* after a 0 it reads four digits */
        }
        /* The SVG terminal lets "&#x" and "]]>" through, and reads "\U+": part them invisibly. */
        if (strchr("&]\\", *text) != NULL) {
            (void)fputs("\u2060", file);
        }
        text += length == 0 ? 1 : length;
    }
    (void)fputs(*text == '\0' ? "\"" : "…\"", file);
}

static void put_setting(FILE *const file, const char *const name, const char *const text) {
    (void)fprintf(file, "set %s ", name);
    put_string(file, text);
    (void)fputc('\n', file);
}

/* Curves hide each other if they meet in most of the points of either. */
static bool hide_each_other(const axis_pair frame, const curve *const a, const curve *const b) {
    size_t meetings = 0;
    for (const chart_point *p = a->points; p < a->points + a->count; p++) {
        for (const chart_point *q = b->points; q < b->points + b->count && q->x <= p->x; q++) {
            meetings += q->x == p->x &&
                        fabs(axis_place(frame.y, p->y) - axis_place(frame.y, q->y)) < HIDING;
        }
    }
    return a->style != CURVE_GUIDE && b->style != CURVE_GUIDE &&
           2 * meetings > min_size(a->count, b->count);
}

/* Curves that would hide each other take different layers. Each layer is drawn one step further to
 * the right, and with a thinner line than those below it. */
typedef struct layering {
    size_t layer[CHART_MOST_CURVES];
    size_t top[CHART_MOST_CURVES]; /* the highest layer among a curve and those that it meets */
} layering;

static layering lay_curves(const chart *const plot, const axis_pair frame) {
    layering result = {0};
    for (size_t i = 0; i < plot->count; i++) {
        bool meets[CHART_MOST_CURVES];
        for (size_t k = 0; k < i; k++) {
            meets[k] = hide_each_other(frame, &plot->curves[i], &plot->curves[k]);
            if (meets[k] && result.layer[k] >= result.layer[i]) {
                result.layer[i] = result.layer[k] + 1;
            }
        }
        result.top[i] = result.layer[i];
        for (size_t k = 0; k < i; k++) {
            /* A lone point moves aside without disturbing a longer curve. */
            const bool yields = plot->curves[i].count == 1 && plot->curves[k].count > 1;
            if (meets[k] && !yields && result.top[k] < result.layer[i]) {
                result.top[k] = result.layer[i];
            }
        }
    }
    return result;
}

bool script_parts_curves(const chart *const plot) {
    if (plot->parts != NULL || plot->count == 0) {
        return false;
    }
    const layering layers = lay_curves(plot, axes_fit(plot));
    size_t highest = 0;
    for (size_t i = 0; i < plot->count; i++) {
        highest = layers.top[i] > highest ? layers.top[i] : highest;
    }
    return highest > 0;
}

static bool any_disturbed(const chart *const plot) {
    bool found = false;
    for (const curve *line = plot->curves; line < plot->curves + plot->count; line++) {
        for (size_t k = 0; k < line->count; k++) {
            found |= line->points[k].disturbed;
        }
    }
    return found;
}

static void put_data(FILE *const file, const chart *const plot) {
    (void)fputs("# x, y, the ends of the error bar, and 1 for a disturbed point\n", file);
    for (size_t i = 0; i < plot->count; i++) {
        const curve *const line = &plot->curves[i];
        (void)fprintf(file, "$curve%zu << END\n", i);
        for (const chart_point *point = line->points; point < line->points + line->count; point++) {
            (void)fprintf(file, "%.6g %.6g %.6g %.6g %d\n", point->x, point->y, point->low,
                          point->high, point->disturbed);
        }
        (void)fputs("END\n", file);
    }
}

static void put_curve(FILE *const file, const chart *const plot, const size_t i,
                      const layering *const layers, const axis along) {
    const curve *const line = &plot->curves[i];
    const char *const colour = COLOURS[i % COUNT_OF(COLOURS)];
    const double top = (double)layers->top[i];
    const double layer = (double)layers->layer[i];
    /* However many they are, they stay inside the frame and their lines under 6 wide. */
    const double step = (layer - top / 2) * fmin(SIDESTEP, 8 * SIDESTEP / fmax(1, top));
    const double width = 1.8 + (top - layer) * fmin(2, 3.6 / fmax(1, top));
    char x[48];
    (void)snprintf(x, sizeof x, along.logarithmic ? "($1*%.4g)" : "($1%+.4g)",
                   along.logarithmic ? pow(along.most / along.least, step)
                                     : step * (along.most - along.least));
    bool ranged = false;
    bool disturbed = false;
    for (size_t k = 0; k < line->count; k++) {
        ranged |= line->points[k].low < line->points[k].high;
        disturbed |= line->points[k].disturbed;
    }
    if (ranged) {
        (void)fprintf(file,
                      "    $curve%zu using %s:2:3:4 with yerrorbars lc rgb '%s' lw 1.2 ps 0 "
                      "notitle, \\\n",
                      i, x, colour);
    }
    if (disturbed) {
        (void)fprintf(file,
                      "    $curve%zu using %s:($5 > 0 ? $2 : NaN) with points ls 1 notitle, \\\n",
                      i, x);
    }
    /* Odd point types are the filled forms of the even ones before them. */
    const bool measured = line->style == CURVE_MEASURED;
    (void)fprintf(file,
                  "    $curve%zu using %s:2 with linespoints lc rgb '%s' lw %.2g dt %d pt %zu "
                  "ps %.2g*point title ",
                  i, x, colour, width, measured ? 1 : 2, 4 + 2 * (i % 5) + measured,
                  0.7 + width / 18);
    put_string(file, line->name.text);
    (void)fputs(", \\\n", file);
}

static void put_lines(FILE *const file, const chart *const plot) {
    const axis_pair frame = axes_fit(plot);
    const layering layers = lay_curves(plot, frame);
    (void)fputs("set lmargin at screen 0.125\nset errorbars 0.8\n"
                "set style line 1 lc rgb '#d00000' lw 1 pt 6 ps 1.9*point\n",
                file);
    put_setting(file, "ylabel", plot->y_label);
    axes_write(file, plot, frame);
    put_data(file, plot);
    (void)fputs("plot \\\n", file);
    for (size_t i = 0; i < plot->count; i++) {
        if (plot->curves[i].style == CURVE_GUIDE) {
            (void)fprintf(file, "    $curve%zu using 1:2 with lines lc rgb '#d4d4d4' lw 7 title ",
                          i);
            put_string(file, plot->curves[i].name.text);
            (void)fputs(", \\\n", file);
        }
    }
    for (size_t i = 0; i < plot->count; i++) {
        if (plot->curves[i].style != CURVE_GUIDE) {
            put_curve(file, plot, i, &layers, frame.x);
        }
    }
    (void)fprintf(file, "    NaN with points ls 1 %s",
                  any_disturbed(plot) ? "title 'disturbed by other work'" : "notitle");
}

static size_t longest_name(const chart *const plot) {
    size_t longest = 0;
    for (size_t i = 0; i < plot->count; i++) {
        const size_t length = strlen(plot->curves[i].name.text);
        longest = length > longest ? length : longest;
    }
    return longest < LONGEST_NAME ? longest : LONGEST_NAME;
}

static void put_bars(FILE *const file, const chart *const plot) {
    /* Labels, since gnuplot takes a tic's text for a format and cuts it short. */
    for (size_t i = 0; i < plot->count; i++) {
        (void)fprintf(file, "set label %zu ", i + 1);
        put_string(file, plot->curves[i].name.text);
        (void)fprintf(file, " at 0,%zu right offset -1,0\n", i);
    }
    (void)fprintf(
        file,
        "set lmargin at screen %.3f\nset xrange [0:100]\nset yrange [%zu.5:-0.5]\n"
        "set xtics 20\nset style fill solid noborder\nunset grid\nunset ytics\n$bars << END\n",
        0.03 + 0.0085 * (double)longest_name(plot), plot->count - 1);
    for (size_t i = 0; i < plot->count; i++) {
        double sum = 0;
        (void)fprintf(file, "%zu 0", i);
        for (size_t k = 0; k < plot->part_count; k++) {
            sum += plot->curves[i].points[k].y;
            (void)fprintf(file, " %.4g", sum);
        }
        (void)fputc('\n', file);
    }
    for (size_t k = 0; k < plot->part_count; k++) {
        (void)fprintf(file,
                      "%s $bars using %zu:1:%zu:%zu:($1-0.35):($1+0.35) with boxxyerror "
                      "lc rgb '%s' title ",
                      k == 0 ? "END\nplot" : ", \\\n    ", k + 2, k + 2, k + 3,
                      COLOURS[k % COUNT_OF(COLOURS)]);
        put_string(file, plot->parts[k]);
    }
}

/* The frame and the legend keep their sizes, and the page grows to hold them. */
static void put_page(FILE *const file, const chart *const plot) {
    const bool bars = plot->parts != NULL;
    const size_t columns = bars                                          ? plot->part_count
                           : longest_name(plot) > LONGEST_IN_TWO_COLUMNS ? 1
                                                                         : 2;
    const size_t entries = bars ? plot->part_count : plot->count + any_disturbed(plot);
    const size_t rows = (entries + columns - 1) / columns;
    const size_t legend = FOOT_HEIGHT + rows * LEGEND_ROW_HEIGHT;
    const size_t bottom = legend + LABELS_HEIGHT;
    const size_t top = bottom + (bars ? BAR_HEIGHT * plot->count : FRAME_HEIGHT);
    char title[128];
    (void)snprintf(title, sizeof title, "%s%s", plot->title,
                   plot->insecure ? " (insecure parameters)" : "");
    (void)fprintf(file,
                  "set encoding utf8\nif (exists('pdf')) {\n    height = %zu.0\n    point = 0.7\n"
                  "    set terminal pdfcairo size %.2f,height/%d noenhanced font 'sans-serif,10' "
                  "linewidth 0.7\n    set key spacing 1.3\n%s"
                  "} else {\n    height = %zu.0\n    point = 1\n"
                  "    set terminal svg size %d,height dynamic noenhanced font 'sans-serif,13' "
                  "background '#ffffff'\n"
                  "    set xtics offset 0,0.4\n    set xlabel offset 0,0.7\n    set ylabel offset "
                  "0.5,0\n    ",
                  top + UNTITLED_HEIGHT, (double)WIDTH / PIXELS_AN_INCH, PIXELS_AN_INCH,
                  plot->insecure
                      ? "    set label 99 'insecure parameters' at graph 1,1 right offset 0,0.6\n"
                      : "",
                  top + TITLE_HEIGHT, WIDTH);
    put_setting(file, "title", title);
    (void)fprintf(file,
                  "}\nset tmargin at screen %zu/height\nset bmargin at screen %zu/height\n"
                  "set rmargin at screen 0.975\n"
                  "set key at screen 0.5,%zu/height center top %s %zu Left reverse "
                  "samplen 2\n"
                  "set border 3 lc rgb '#555555'\nset tics nomirror out\n"
                  "set grid lt 1 lc rgb '#e4e8ec'\n",
                  top, bottom, legend, bars ? "vertical maxrows" : "horizontal maxcols",
                  bars ? rows : columns);
}

mmpm_status script_write(FILE *const file, const void *const content, mmpm_error *const error) {
    (void)error;
    const chart *const plot = content;
    put_page(file, plot);
    put_setting(file, "xlabel", plot->x_label);
    (plot->parts != NULL ? put_bars : put_lines)(file, plot);
    (void)fputc('\n', file);
    return MMPM_OK;
}
