#include "bench/report/figures.h"

#include "base/error.h"
#include "base/numbers.h"
#include "bench/directory.h"
#include "bench/record.h"
#include "bench/report/comparison.h"
#include "bench/report/gnuplot.h"
#include "bench/report/script.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *const STAGE_KEYS[] = {"rotate_seconds", "fold_seconds", "refine_seconds",
                                         "switch_seconds", "wait_seconds"};
static const char *const STAGE_NAMES[] = {"rotation", "fold", "refinement", "key switch",
                                          "waiting"};

const char *const FIGURE_SUFFIXES[] = {".gp", ".svg", ".pdf"};

/* Threads that reach past this are spread over a logarithmic axis. */
enum { MOST_LINEAR_THREADS = 8 };

static void add_time(chart *const plot, const json_t *const record) {
    const double batch = field_number(record, "batch");
    chart_add(plot, series_of(record, ALONG_BITS).text, CURVE_MEASURED,
              (chart_point){
                  field_number(record, "bits"), field_number(record, "seconds_per_ciphertext"),
                  field_number(record, "min_seconds") / batch,
                  field_number(record, "max_seconds") / batch, field_flag(record, "disturbed")});
}

/* Points that differ only in how they run have the same keys, and so share a curve. */
static void add_keys(chart *const plot, const json_t *const record) {
    const series_name name = comparison_platform(record) == NULL ? series_of(record, ALONG_KEYS)
                                                                 : comparison_name(record, "ours");
    chart_add(plot, name.text, CURVE_MEASURED,
              (chart_point){.x = field_number(record, "bits"),
                            .y = field_number(record, "eval_key_bytes")});
}

static void add_scaled_speedup(chart *const plot, const json_t *const record, const double scale) {
    chart_add(plot, series_of(record, ALONG_THREADS).text, CURVE_MEASURED,
              (chart_point){field_number(record, "threads"),
                            scale * field_number(record, "speedup"),
                            scale * field_number(record, "min_speedup"),
                            scale * field_number(record, "max_speedup"),
                            field_flag(record, "speedup_disturbed")});
}

static void add_speedup(chart *const plot, const json_t *const record) {
    add_scaled_speedup(plot, record, 1);
}

static void add_efficiency(chart *const plot, const json_t *const record) {
    add_scaled_speedup(plot, record, 100 / field_number(record, "threads"));
}

static void add_stages(chart *const plot, const json_t *const record) {
    double total = 0;
    for (size_t k = 0; k < COUNT_OF(STAGE_KEYS); k++) {
        total += field_number(record, STAGE_KEYS[k]);
    }
    char name[sizeof(series_name)];
    (void)snprintf(name, sizeof name, "%.0f. %s%.270s", field_number(record, "point"),
                   field_flag(record, "disturbed") ? "(disturbed) " : "",
                   series_of(record, ALONG_NOTHING).text);
    for (size_t k = 0; k < COUNT_OF(STAGE_KEYS); k++) {
        chart_add(
            plot, name, CURVE_MEASURED,
            (chart_point){.x = (double)k, .y = 100 * field_number(record, STAGE_KEYS[k]) / total});
    }
}

static void add_prediction(chart *const plot, const json_t *const record) {
    chart_add(plot, field_text(record, "series"), CURVE_ELSEWHERE,
              (chart_point){.x = field_number(record, "threads"),
                            .y = field_number(record, "predicted_speedup")});
}

#define BARS ". Bars reach from the slowest run to the fastest"

static const struct {
    const char *name;
    const char *title;
    const char *x_label;
    const char *y_label;
    const char *caption;
    void (*add)(chart *plot, const json_t *record);
} KINDS[FIGURE_KINDS] = {
    [FIGURE_TIME] = {"time", "Time against plaintext size", "plaintext bits", "time per ciphertext",
                     "Median time per ciphertext" BARS, add_time},
    [FIGURE_KEYS] = {"keys", "Key size against plaintext size", "plaintext bits", "evaluation key",
                     "Size of the evaluation key", add_keys},
    [FIGURE_SPEEDUP] = {"speedup", "Measured speed-up", "threads", "speed-up",
                        "Throughput divided by that of one thread" BARS, add_speedup},
    [FIGURE_EFFICIENCY] = {"efficiency", "Measured parallel efficiency", "threads",
                           "efficiency (%)", "Speed-up divided by threads" BARS, add_efficiency},
    [FIGURE_STAGES] = {"stages", "Time by stage", "share of all threads' time (%)", "",
                       "Where each point spends its time", add_stages},
    [FIGURE_PREDICTION] = {"prediction", "Predicted speed-up, not a measurement", "threads",
                           "predicted speed-up",
                           "Prediction of the cost model; none of it is measured", add_prediction},
};

const char *figure_name(const figure_kind kind) { return KINDS[kind].name; }

static void add_ideal(chart *const plot, const bool is_efficiency) {
    const double most = chart_measure(plot).right;
    plot->log_x = most > MOST_LINEAR_THREADS;
    plot->log_y = plot->log_x && !is_efficiency;
    if (most > 0) {
        chart_add(plot, "ideal", CURVE_GUIDE, (chart_point){.x = 1, .y = is_efficiency ? 100 : 1});
        chart_add(plot, "ideal", CURVE_GUIDE,
                  (chart_point){.x = most, .y = is_efficiency ? 100 : most});
    }
}

static void add_printed(chart *const plot, const json_t *const records, const figure_kind kind) {
    for (size_t index = 0; index < 2 * PAPER_PLATFORMS; index++) {
        const paper_platform *const platform = paper_platform_at(index / 2);
        const bool large = index % 2 == 1;
        const json_t *const ours = comparison_find(records, platform, NAN, large);
        for (uint32_t bits = PAPER_LEAST_BITS; ours != NULL; bits++) {
            const double seconds = paper_seconds(platform, bits, large);
            if (isnan(seconds)) {
                break;
            }
            chart_add(
                plot, comparison_name(ours, kind == FIGURE_TIME ? "paper's machine" : "paper").text,
                CURVE_ELSEWHERE,
                (chart_point){.x = bits,
                              .y = kind == FIGURE_TIME ? seconds
                                                       : paper_key_bytes(platform, bits, large)});
        }
    }
}

/* The speed-up plot shows these, and here each would be one more curve. */
static bool has_middling_threads(const json_t *const gathered, const json_t *const record) {
    const json_t *const series = json_object_get(gathered, series_of(record, ALONG_THREADS).text);
    bool fewer = false;
    bool more = false;
    for (size_t i = 0; i < json_array_size(series); i++) {
        const double threads = field_number(json_array_get(series, i), "threads");
        fewer |= threads < field_number(record, "threads");
        more |= threads > field_number(record, "threads");
    }
    return fewer && more;
}

static void fill(chart *const plot, const json_t *const results, const figure_kind kind) {
    memset(plot, 0, sizeof *plot);
    plot->title = KINDS[kind].title;
    plot->x_label = KINDS[kind].x_label;
    plot->y_label = KINDS[kind].y_label;
    plot->y_quantity = kind == FIGURE_TIME ? AS_SECONDS : kind == FIGURE_KEYS ? AS_BYTES : AS_COUNT;
    plot->log_y = plot->y_quantity != AS_COUNT;
    plot->parts = kind == FIGURE_STAGES ? STAGE_NAMES : NULL;
    plot->part_count = COUNT_OF(STAGE_NAMES);
    plot->insecure = field_flag(results, "insecure");
    const bool predicted = kind == FIGURE_PREDICTION;
    const json_t *const records = json_object_get(
        predicted ? json_object_get(results, "predicted_scaling") : results, "points");
    json_t *const gathered = kind == FIGURE_TIME ? series_gather(records, ALONG_THREADS) : NULL;
    for (size_t i = 0; i < json_array_size(records); i++) {
        const json_t *const record = json_array_get(records, i);
        if (has_middling_threads(gathered, record)) {
            plot->cut = true;
        } else if (predicted || field_is(record, "status", "done")) {
            KINDS[kind].add(plot, record);
        }
    }
    json_decref(gathered);
    if (plot->log_y) {
        add_printed(plot, records, kind);
    } else if (kind != FIGURE_STAGES) {
        add_ideal(plot, kind == FIGURE_EFFICIENCY);
    }
}

mmpm_status figures_draw(const char *const directory, const json_t *const results,
                         figures *const drawn, mmpm_error *const error) {
    chart *const plot = malloc(sizeof *plot);
    mmpm_status status = plot == NULL ? OUT_OF_MEMORY(error, "a plot") : MMPM_OK;
    for (figure_kind kind = 0; kind < FIGURE_KINDS && status == MMPM_OK; kind++) {
        /* A plot of earlier results must not pass for one of these. */
        if (access(directory_join(directory, KINDS[kind].name, ".gp").text, F_OK) == 0) {
            for (size_t i = COUNT_OF(FIGURE_SUFFIXES); i-- > 0;) {
                (void)unlink(directory_join(directory, KINDS[kind].name, FIGURE_SUFFIXES[i]).text);
            }
        }
        fill(plot, results, kind);
        drawn->cut[kind] = plot->cut;
        drawn->parted[kind] = script_parts_curves(plot);
        if (plot->count > 0) {
            status = gnuplot_draw(plot, directory, KINDS[kind].name, &drawn->svg[kind], error);
        }
        if (status == MMPM_ERROR_UNSUPPORTED) {
            drawn->trouble = *error;
            status = MMPM_OK;
        }
    }
    free(plot);
    return status;
}

void figures_place(const document page, const figures *const drawn, const figure_kind kind) {
    if (drawn->svg[kind] == NULL) {
        return;
    }
    char caption[256];
    char file_name[32];
    (void)snprintf(caption, sizeof caption, "%s.%s%s", KINDS[kind].caption,
                   drawn->parted[kind] ? " Curves that coincide are drawn side by side." : "",
                   drawn->cut[kind] ? " Not everything fits; the tables are complete." : "");
    (void)snprintf(file_name, sizeof file_name, "%s.svg", KINDS[kind].name);
    document_figure(page, caption, file_name, drawn->svg[kind]);
}

void figures_release(figures *const drawn) {
    for (figure_kind kind = 0; kind < FIGURE_KINDS; kind++) {
        free(drawn->svg[kind]);
    }
}
