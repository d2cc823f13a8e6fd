#include "bench/study/series.h"

#include "base/error.h"
#include "base/numbers.h"
#include "bench/document.h"
#include "bench/record.h"
#include "bench/study/point.h"
#include "io/text.h"

#include <math.h>
#include <string.h>

/* A piece that does not fit is left out whole, which keeps the name valid UTF-8. */
static void append(series_name *const name, const char *const lead, const char *const piece) {
    const size_t used = strlen(name->text);
    if (used + strlen(lead) + strlen(piece) < sizeof name->text) {
        (void)snprintf(name->text + used, sizeof name->text - used, "%s%s", lead, piece);
    }
}

series_name series_of(const json_t *const record, const series_axis axis) {
    static const char *const sizes[] = {"bits", "modulus", "preset"};
    series_name name = {""};
    append(&name, "", field_text(record, "label"));
    const bool sized = isfinite(field_number(record, "bits"));
    const bool along_sizes = axis == ALONG_BITS || axis == ALONG_KEYS;
    if (!along_sizes && sized) {
        append(&name, ", ", spell(field_number(record, "bits"), AS_COUNT).text);
        append(&name, " ", "bits");
    }
    const char *key = NULL;
    json_t *value = NULL;
    json_t *const swept = json_object_get(record, "swept");
    json_object_foreach(swept, key, value) {
        const size_t implied = along_sizes ? COUNT_OF(sizes) : sized;
        if (!span_among(span_of(key), sizes, implied) &&
            (axis != ALONG_THREADS || strcmp(key, "threads") != 0) &&
            (axis != ALONG_KEYS || point_key_shapes_params(key))) {
            append(&name, ", ", key);
            append(&name, "=", field_text(swept, key));
        }
    }
    return name;
}

json_t *series_gather(const json_t *const records, const series_axis axis) {
    json_t *const gathered = json_object();
    for (size_t i = 0; i < json_array_size(records); i++) {
        json_t *const record = json_array_get(records, i);
        if (!field_is(record, "status", "done")) {
            continue;
        }
        const series_name name = series_of(record, axis);
        if (json_object_get(gathered, name.text) == NULL) {
            (void)json_object_set_new(gathered, name.text, json_array());
        }
        if (json_array_append(json_object_get(gathered, name.text), record) != 0) {
            json_decref(gathered);
            return NULL;
        }
    }
    return gathered;
}

const json_t *series_base(const json_t *const series) {
    const json_t *base = json_array_get(series, 0);
    for (size_t i = 1; i < json_array_size(series); i++) {
        const json_t *const record = json_array_get(series, i);
        base = field_number(record, "threads") < field_number(base, "threads") ? record : base;
    }
    return base;
}

static mmpm_status add_speedups(const json_t *const series, mmpm_error *const error) {
    const json_t *const base = series_base(series);
    if (json_array_size(series) < 2 || field_number(base, "threads") != 1) {
        return MMPM_OK;
    }
    for (size_t i = 0; i < json_array_size(series); i++) {
        json_t *const record = json_array_get(series, i);
        if (!same_build(record, base)) {
            continue;
        }
        const double speedup =
            field_number(record, "throughput") / field_number(base, "throughput");
        TRY(record_set(record, error, "{so so}", "speedup", number(speedup), "efficiency",
                       number(speedup / field_number(record, "threads"))));
        /* The slowest run against the base's fastest, and the reverse. */
        const double scale = field_number(record, "batch") / field_number(base, "batch");
        const double least =
            field_number(base, "min_seconds") / field_number(record, "max_seconds");
        const double most = field_number(base, "max_seconds") / field_number(record, "min_seconds");
        const bool disturbed = field_flag(record, "disturbed") || field_flag(base, "disturbed");
        TRY(record_set(record, error, "{so so sb}", "min_speedup",
                       number(record == base ? 1 : scale * least), "max_speedup",
                       number(record == base ? 1 : scale * most), "speedup_disturbed", disturbed));
    }
    return MMPM_OK;
}

mmpm_status series_add_speedups(const json_t *const records, mmpm_error *const error) {
    json_t *const gathered = series_gather(records, ALONG_THREADS);
    mmpm_status status = gathered == NULL ? OUT_OF_MEMORY(error, "results") : MMPM_OK;
    const char *name = NULL;
    json_t *series = NULL;
    json_object_foreach(gathered, name, series) {
        status = status == MMPM_OK ? add_speedups(series, error) : status;
    }
    json_decref(gathered);
    return status;
}
