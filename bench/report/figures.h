/* The plots of a study. */
#ifndef MMPM_BENCH_REPORT_FIGURES_H
#define MMPM_BENCH_REPORT_FIGURES_H

#include "bench/document.h"

#include <mmpm/core.h>

typedef enum figure_kind {
    FIGURE_KEYS,
    FIGURE_TIME,
    FIGURE_SPEEDUP,
    FIGURE_EFFICIENCY,
    FIGURE_STAGES,
    FIGURE_PREDICTION,
    FIGURE_KINDS
} figure_kind;

/* Start it at zero. */
typedef struct figures {
    char *svg[FIGURE_KINDS]; /* NULL for one that has no data, or could not be drawn */
    bool cut[FIGURE_KINDS];
    bool parted[FIGURE_KINDS]; /* equal curves are drawn side by side */
    mmpm_error trouble;        /* with gnuplot, which stops nothing else */
} figures;

/* A figure's files have its name and each of these endings; the script is the first. */
extern const char *const FIGURE_SUFFIXES[3];
const char *figure_name(figure_kind kind);

mmpm_status figures_draw(const char *directory, const json_t *results, figures *drawn,
                         mmpm_error *error);
void figures_place(document page, const figures *drawn, figure_kind kind);
void figures_release(figures *drawn);

#endif
