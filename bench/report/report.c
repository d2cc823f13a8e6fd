#include "bench/report/report.h"

#include "base/error.h"
#include "base/numbers.h"
#include "bench/directory.h"
#include "bench/host.h"
#include "bench/record.h"
#include "bench/report/comparison.h"
#include "bench/report/figures.h"
#include "bench/study/results.h"

#include <math.h>
#include <string.h>

/* A table of the points with a status (any, for NULL), each led by its number and full name. */
static mmpm_status put_points(const document page, const json_t *const records,
                              const char *const status, const column *const columns,
                              const size_t count, mmpm_error *const error) {
    column all[24] = {{"point", "point", AS_COUNT}, {"name", "name", AS_TEXT}};
    memcpy(all + 2, columns, count * sizeof *columns);
    json_t *const rows = json_array();
    mmpm_status outcome = MMPM_OK;
    for (size_t i = 0; i < json_array_size(records) && outcome == MMPM_OK; i++) {
        json_t *const record = json_array_get(records, i);
        if (status == NULL || field_is(record, "status", status)) {
            json_t *const row = json_copy(record);
            outcome = json_array_append_new(rows, row) != 0
                          ? OUT_OF_MEMORY(error, "a report")
                          : record_set(row, error, "{ss++}", "name",
                                       series_of(record, ALONG_NOTHING).text,
                                       field_flag(record, "insecure") ? " (insecure)" : "",
                                       field_flag(record, "disturbed") ? " (disturbed)" : "");
        }
    }
    document_table(page, all, count + 2, rows);
    json_decref(rows);
    return outcome;
}

void report_insecure(const document page, const json_t *const results) {
    const json_t *const records = json_object_get(results, "points");
    const size_t insecure = results_count(records).insecure;
    if (insecure > 0) {
        document_warning(page,
                         "%zu of %zu points have insecure parameters, under 128 bits. They are for "
                         "measurement alone; protect no data with them.",
                         insecure, json_array_size(records));
    }
}

static void warn_of_other_builds(const document page, const json_t *const results) {
    const json_t *const records = json_object_get(results, "points");
    const json_t *other = NULL;
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(records); i++) {
        const json_t *const record = json_array_get(records, i);
        if (field_is(record, "status", "done") &&
            !same_build(record, json_object_get(results, "host"))) {
            other = record;
            count++;
        }
    }
    if (count > 0) {
        document_warning(page,
                         "Another build measured %zu of the points, such as point %.0f: mmpm %s, "
                         "built with %s. No speed-up compares two builds; --restart measures all "
                         "points with this one.",
                         count, field_number(other, "point"),
                         shown(field_text(other, "version")).text,
                         shown(field_text(other, "compiler")).text);
    }
}

void report_summary(const document page, const json_t *const results) {
    const results_counts counts = results_count(json_object_get(results, "points"));
    document_paragraph(page,
                       "%zu points measured, %zu skipped. %.0f results decrypted and checked, %.0f "
                       "wrong.",
                       counts.done, counts.skipped, counts.checked, counts.wrong);
    if (counts.wrong > 0) {
        document_warning(page, "Some results were wrong: %s.",
                         counts.suspect > 0
                             ? "more than the failure probability of their parameters explains"
                             : "no more than the failure probability of their parameters explains");
    }
    if (counts.disturbed > 0) {
        document_warning(
            page,
            "Other work on the machine disturbed %zu of the points. Their times are too "
            "long, and speed-ups that involve them are wrong. When the machine is "
            "quiet, run the same command with --repeat-disturbed.",
            counts.disturbed);
    }
    warn_of_other_builds(page, results);
}

mmpm_status report_dry_run(const document page, const json_t *const results,
                           mmpm_error *const error) {
    static const column columns[] = {
        {"n", "n", AS_COUNT},
        {"N", "N", AS_COUNT},
        {"rows", "rows", AS_COUNT},
        {"folds", "folds", AS_COUNT},
        {"batch", "batch", AS_COUNT},
        {"log2_p_fail", "failure", AS_POWER},
        {"predicted_seconds", "predicted time", AS_SECONDS},
        {"predicted_bytes", "predicted memory", AS_BYTES},
        {"route", "route", AS_TEXT},
        {"reason", "skipped", AS_TEXT},
    };
    const json_t *const records = json_object_get(results, "points");
    double seconds = 0;
    double bytes = 0;
    for (size_t i = 0; i < json_array_size(records); i++) {
        const json_t *const record = json_array_get(records, i);
        if (field_is(record, "status", "pending")) {
            seconds += field_number(record, "predicted_seconds") *
                       (field_number(record, "repetitions") + field_number(record, "warmup"));
            bytes = fmax(bytes, field_number(record, "predicted_bytes"));
        }
    }
    const results_counts counts = results_count(records);
    document_begin(page, field_text(results, "title"));
    TRY(put_points(page, records, NULL, columns, COUNT_OF(columns), error));
    document_paragraph(page,
                       "%zu points to run, %zu to skip. Predicted: %s for all repetitions, without "
                       "key generation, in at most %s.",
                       counts.pending, counts.skipped, spell(seconds, AS_SECONDS).text,
                       spell(bytes, AS_BYTES).text);
    report_insecure(page, results);
    return MMPM_OK;
}

typedef struct report {
    const json_t *results;
    const json_t *records;
    const figures *drawn;
    medium medium;
} report;

static const column TIME_COLUMNS[] = {
    {"kernel", "kernel", AS_TEXT},
    {"threads", "threads", AS_COUNT},
    {"gang", "gang", AS_COUNT},
    {"batch", "batch", AS_COUNT},
    {"repetitions", "runs", AS_COUNT},
    {"median_seconds", "median", AS_SECONDS},
    {"min_seconds", "least", AS_SECONDS},
    {"max_seconds", "most", AS_SECONDS},
    {"cpu_seconds", "CPU time", AS_SECONDS},
    {"load_average", "load", AS_REAL},
    {"throughput", "per second", AS_REAL},
    {"speedup", "speed-up", AS_REAL},
    {"efficiency", "efficiency", AS_PERCENT},
    {"peak_bytes", "peak memory", AS_BYTES},
    {"checked", "checked", AS_COUNT},
    {"wrong", "wrong", AS_COUNT},
};

static const column STAGE_COLUMNS[] = {
    {"route", "route", AS_TEXT},
    {"rotate_seconds", "rotation", AS_SECONDS},
    {"fold_seconds", "fold", AS_SECONDS},
    {"refine_seconds", "refinement", AS_SECONDS},
    {"switch_seconds", "key switch", AS_SECONDS},
    {"wait_seconds", "waiting at barriers", AS_SECONDS},
};

static const column KEY_COLUMNS[] = {
    {"n", "n", AS_COUNT},
    {"N", "N", AS_COUNT},
    {"rows", "rows", AS_COUNT},
    {"folds", "folds", AS_COUNT},
    {"security_bits", "security (bits)", AS_COUNT},
    {"eval_key_bytes", "key file", AS_BYTES},
    {"output_bytes", "output file", AS_BYTES},
    {"keygen_seconds", "key generation", AS_SECONDS},
    {"log2_measured_sigma", "measured noise", AS_POWER},
    {"log2_output_sigma", "predicted noise", AS_POWER},
    {"log2_fft_sigma", "its part from double precision", AS_POWER},
    {"log2_p_fail", "predicted failure", AS_POWER},
};

/* Each has a run of figures, a note and a table of the measured points. */
static const struct {
    const char *heading;
    figure_kind first;
    figure_kind last;
    const column *columns;
    size_t count;
    const char *note;
} SECTIONS[] = {
    {"Time", FIGURE_TIME, FIGURE_EFFICIENCY, TIME_COLUMNS, COUNT_OF(TIME_COLUMNS),
     "Times are for a whole batch, key switch included. CPU time is that of the median run, summed "
     "over its threads. Load is the system's one-minute average before the point ran."},
    {"Stages", FIGURE_STAGES, FIGURE_STAGES, STAGE_COLUMNS, COUNT_OF(STAGE_COLUMNS),
     "Times are those of the median run, summed over its threads."},
    {"Keys and noise", FIGURE_KEYS, FIGURE_KEYS, KEY_COLUMNS, COUNT_OF(KEY_COLUMNS),
     "Noise is the standard deviation of an output, relative to the modulus. Measured on a few "
     "results, it is rough."},
};

static mmpm_status put_measurements(const document page, const report *const content,
                                    mmpm_error *const error) {
    for (size_t i = 0; i < COUNT_OF(SECTIONS); i++) {
        document_heading(page, SECTIONS[i].heading);
        for (figure_kind kind = SECTIONS[i].first; kind <= SECTIONS[i].last; kind++) {
            figures_place(page, content->drawn, kind);
        }
        document_paragraph(page, "%s", SECTIONS[i].note);
        TRY(put_points(page, content->records, "done", SECTIONS[i].columns, SECTIONS[i].count,
                       error));
    }
    return MMPM_OK;
}

static void put_prediction(const document page, const report *const content) {
    static const column columns[] = {
        {"series", "series", AS_TEXT},
        {"threads", "threads", AS_COUNT},
        {"batch", "batch", AS_COUNT},
        {"predicted_seconds", "predicted time", AS_SECONDS},
        {"predicted_speedup", "predicted speed-up", AS_REAL},
        {"predicted_efficiency", "predicted efficiency", AS_PERCENT},
    };
    const json_t *const model = json_object_get(content->results, "predicted_scaling");
    if (model == NULL) {
        return;
    }
    document_heading(page, "Predicted scaling");
    document_warning(page, "This is a prediction for %.0f × %.0f cores, not a measurement.",
                     field_number(model, "sockets"), field_number(model, "cores"));
    document_paragraph(
        page,
        "The model is fitted to costs measured here: a row step takes %s in cache and %s out of "
        "it, and a barrier %s for each doubling of its threads. It assumes cores like these, "
        "barriers twice as dear across sockets, and %s a second from each socket's memory (%s).",
        spell(field_number(model, "step_in_cache_seconds"), AS_SECONDS).text,
        spell(field_number(model, "step_out_of_cache_seconds"), AS_SECONDS).text,
        spell(field_number(model, "barrier_seconds"), AS_SECONDS).text,
        spell(field_number(model, "bytes_per_second"), AS_BYTES).text,
        field_flag(model, "bandwidth_assumed") ? "from the config" : "as measured here");
    figures_place(page, content->drawn, FIGURE_PREDICTION);
    document_table(page, columns, COUNT_OF(columns), json_object_get(model, "points"));
}

static void put_machine(const document page, const json_t *const results) {
    static const column columns[] = {
        {"node", "NUMA node", AS_COUNT},      {"threads", "threads", AS_COUNT},
        {"memory_bytes", "memory", AS_BYTES}, {"l2_bytes", "L2", AS_BYTES},
        {"l3_bytes", "L3", AS_BYTES},         {"bound", "threads pinned", AS_TEXT},
    };
    const json_t *const host = json_object_get(results, "host");
    document_heading(page, "Machine and config");
    document_paragraph(page, "%s. U, the time of one 1024-point FFTW transform, is %s.",
                       field_text(host, "system"),
                       spell(field_number(results, "unit_seconds"), AS_SECONDS).text);
    document_table(page, columns, COUNT_OF(columns), json_object_get(host, "teams"));
    document_listing(page, field_text(results, "config"));
}

static mmpm_status write_report(FILE *const file, const void *const context,
                                mmpm_error *const error) {
    static const column reasons[] = {{"reason", "reason", AS_TEXT}};
    const report *const content = context;
    const document page = {file, content->medium};
    const results_counts counts = results_count(content->records);
    document_begin(page, field_text(content->results, "title"));
    if (!field_is(content->results, "description", "")) {
        document_paragraph(page, "%s", field_text(content->results, "description"));
    }
    host_introduce(page, json_object_get(content->results, "host"));
    report_summary(page, content->results);
    report_insecure(page, content->results);
    if (content->drawn->trouble.status != MMPM_OK) {
        document_warning(page, "Plots are missing: %s.", content->drawn->trouble.message);
    }
    TRY(comparison_write(page, content->records, error));
    if (counts.done > 0) {
        TRY(put_measurements(page, content, error));
        put_prediction(page, content);
    }
    if (counts.skipped > 0) {
        document_heading(page, "Skipped");
        TRY(put_points(page, content->records, "skipped", reasons, 1, error));
    }
    put_machine(page, content->results);
    document_end(page);
    return MMPM_OK;
}

static mmpm_status write_all(const char *const directory, const json_t *const results,
                             figures *const drawn, mmpm_error *const error) {
    TRY(figures_draw(directory, results, drawn, error));
    report content = {results, json_object_get(results, "points"), drawn, MEDIUM_HTML};
    TRY(directory_write(directory, "report.html", write_report, &content, error));
    content.medium = MEDIUM_MARKDOWN;
    return directory_write(directory, "report.md", write_report, &content, error);
}

mmpm_status report_write(const char *const directory, const json_t *const results, FILE *const log,
                         mmpm_error *const error) {
    figures drawn = {0};
    const mmpm_status status = write_all(directory, results, &drawn, error);
    if (drawn.trouble.status != MMPM_OK) {
        document_warning((document){log, MEDIUM_TERMINAL}, "plots are missing: %s",
                         drawn.trouble.message);
    }
    figures_release(&drawn);
    return status;
}
