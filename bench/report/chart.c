#include "bench/report/chart.h"

#include "base/error.h"
#include "base/numbers.h"
#include "bench/directory.h"
#include "io/parse.h"
#include "io/text.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Okabe and Ito's, which stay distinct to colour-blind readers, without the yellow. */
static const char *const COLOURS[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                      "#e69f00", "#56b4e9", "#000000"};

enum { LONGEST_NAME = 64 };

void chart_add(chart *const plot, const char *const name, const curve_style style, const double x,
               const double y) {
    if (!isfinite(x) || !isfinite(y) || (plot->log_y && y <= 0)) {
        return;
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
    size_t place = line->count++;
    for (; place > 0 && line->x[place - 1] > x; place--) {
        line->x[place] = line->x[place - 1];
        line->y[place] = line->y[place - 1];
    }
    line->x[place] = x;
    line->y[place] = y;
}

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

/* gnuplot finds a logarithmic range itself, but complains if all values are the same. */
static void put_log_range(FILE *const file, const chart *const plot) {
    double least = INFINITY;
    double most = 0;
    for (const curve *line = plot->curves; line < plot->curves + plot->count; line++) {
        for (size_t k = 0; k < line->count; k++) {
            least = fmin(least, line->y[k]);
            most = fmax(most, line->y[k]);
        }
    }
    (void)fputs("set logscale y\nset format y '%g'\n", file);
    if (most < 1.01 * least) {
        (void)fprintf(file, "set yrange [%g:%g]\n", least / 10, most * 10);
    }
}

static void put_axes(FILE *const file, const chart *const plot) {
    double least = INFINITY;
    double most = -INFINITY;
    for (size_t i = 0; i < plot->count; i++) {
        least = fmin(least, plot->curves[i].x[0]);
        most = fmax(most, plot->curves[i].x[plot->curves[i].count - 1]);
    }
    const double margin = fmax(0.1, (most - least) / 40);
    (void)fprintf(file, "set xrange [%g:%g]\nset xtics %g\n", least - margin, most + margin,
                  exp2(ceil(log2(fmax(1, (most - least) / 20)))));
    if (plot->log_y) {
        put_log_range(file, plot);
    } else {
        (void)fputs("set yrange [0:*]\n", file);
    }
    put_setting(file, "ylabel", plot->y_label);
}

static void put_lines(FILE *const file, const chart *const plot) {
    static const char *const styles[] = {"linespoints lw 2", "linespoints lw 1.5 dt 2", "lines"};
    put_axes(file, plot);
    for (size_t i = 0; i < plot->count; i++) {
        const curve *const line = &plot->curves[i];
        (void)fprintf(file, "$curve%zu << END\n", i);
        for (size_t k = 0; k < line->count; k++) {
            (void)fprintf(file, "%.6g %.6g\n", line->x[k], line->y[k]);
        }
        (void)fputs("END\n", file);
    }
    for (size_t i = 0; i < plot->count; i++) {
        const curve *const line = &plot->curves[i];
        (void)fprintf(file, "%s $curve%zu with %s lc rgb '%s' ", i == 0 ? "plot" : ", \\\n    ", i,
                      styles[line->style],
                      line->style == CURVE_GUIDE ? "#999999" : COLOURS[i % COUNT_OF(COLOURS)]);
        /* Odd point types are the filled forms of the even ones before them. */
        if (line->style != CURVE_GUIDE) {
            (void)fprintf(file, "pt %zu ps 0.8 ",
                          4 + 2 * (i % 5) + (line->style == CURVE_MEASURED));
        }
        (void)fputs("title ", file);
        put_string(file, line->name.text);
    }
}

static void put_bars(FILE *const file, const chart *const plot) {
    /* Labels, since gnuplot takes a tic's text for a format and cuts it short. */
    double longest = 0;
    for (size_t i = 0; i < plot->count; i++) {
        (void)fprintf(file, "set label %zu ", i + 1);
        put_string(file, plot->curves[i].name.text);
        (void)fprintf(file, " at 0,%zu right offset -1,0\n", i);
        longest = fmax(longest, (double)strlen(plot->curves[i].name.text));
    }
    (void)fprintf(file,
                  "set lmargin %.0f\nset xrange [0:100]\nset yrange [%zu.5:-0.5]\n"
                  "set style fill solid noborder\nunset grid\nunset ytics\n$bars << END\n",
                  3 + 0.75 * fmin(longest, LONGEST_NAME), plot->count - 1);
    for (size_t i = 0; i < plot->count; i++) {
        double sum = 0;
        (void)fprintf(file, "%zu 0", i);
        for (size_t k = 0; k < plot->part_count; k++) {
            sum += plot->curves[i].y[k];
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

static mmpm_status write_script(FILE *const file, const void *const content,
                                mmpm_error *const error) {
    (void)error;
    const chart *const plot = content;
    const bool bars = plot->parts != NULL;
    char title[128];
    (void)snprintf(title, sizeof title, "%s%s", plot->title,
                   plot->insecure ? " (insecure parameters)" : "");
    (void)fprintf(file,
                  "set encoding utf8\n"
                  "set terminal svg size 860,%zu dynamic noenhanced font 'sans-serif,13' "
                  "background '#ffffff'\n"
                  "set border 3 lc rgb '#555555'\nset tics nomirror out\n"
                  "set grid lt 1 lc rgb '#e4e8ec'\nset key below Left reverse samplen 2 %s\n",
                  bars ? 170 + 22 * plot->count : 440 + 17 * plot->count,
                  bars ? "horizontal" : "horizontal maxcols 2");
    put_setting(file, "title", title);
    put_setting(file, "xlabel", plot->x_label);
    (void)fputs("set xlabel offset 0,1\nset xtics offset 0,0.4\n", file);
    (bars ? put_bars : put_lines)(file, plot);
    (void)fputc('\n', file);
    return MMPM_OK;
}

/* No shell is involved, and the script's path is no part of any command. */
static mmpm_status run_gnuplot(FILE *const picture, const void *const script,
                               mmpm_error *const error) {
    char program[] = "gnuplot";
    char no_startup_file[] = "--default-settings";
    char *const arguments[] = {program, no_startup_file, NULL};
    posix_spawn_file_actions_t actions;
    if (posix_spawn_file_actions_init(&actions) != 0) {
        return OUT_OF_MEMORY(error, "running gnuplot");
    }
    pid_t child = 0;
    int fault = posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, script, O_RDONLY, 0);
    fault = fault ? fault : posix_spawn_file_actions_adddup2(&actions, fileno(picture), 1);
    fault = fault ? fault : posix_spawnp(&child, program, &actions, NULL, arguments, environ);
    (void)posix_spawn_file_actions_destroy(&actions);
    if (fault != 0) {
        return FAIL(error, MMPM_ERROR_UNSUPPORTED,
                    "cannot run gnuplot (%s); install it and run the same command again",
                    strerror(fault));
    }
    int outcome = 0;
    while (waitpid(child, &outcome, 0) < 0 && errno == EINTR) {
    }
    if (outcome != 0) {
        return FAIL(error, MMPM_ERROR_UNSUPPORTED, "gnuplot failed on %.300s",
                    (const char *)script);
    }
    return MMPM_OK;
}

static mmpm_status read_svg(const char *const path, char **const svg, mmpm_error *const error) {
    FILE *const file = fopen(path, "re");
    if (file == NULL) {
        return system_failure("read", path, error);
    }
    char *text = NULL;
    size_t capacity = 0;
    const bool is_read = getdelim(&text, &capacity, '\0', file) > 0;
    (void)fclose(file);
    const char *const start = is_read ? strstr(text, "<svg") : NULL;
    if (start == NULL || strstr(start, "</svg>") == NULL) {
        free(text);
        return FAIL(error, MMPM_ERROR_UNSUPPORTED, "gnuplot left no picture in %.300s", path);
    }
    *svg = memmove(text, start, strlen(start) + 1);
    return MMPM_OK;
}

mmpm_status chart_draw(const chart *const plot, const char *const directory, const char *const name,
                       char **const svg, mmpm_error *const error) {
    char script[64];
    char picture[64];
    (void)snprintf(script, sizeof script, "%s.gp", name);
    (void)snprintf(picture, sizeof picture, "%s.svg", name);
    TRY(directory_write(directory, script, write_script, plot, error));
    TRY(directory_write(directory, picture, run_gnuplot, directory_join(directory, script, "").text,
                        error));
    return read_svg(directory_join(directory, picture, "").text, svg, error);
}
