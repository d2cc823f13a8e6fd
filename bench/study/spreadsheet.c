#include "bench/study/spreadsheet.h"

#include "base/error.h"
#include "base/numbers.h"
#include "bench/record.h"

#include <csv.h>
#include <string.h>

/* Every file has these columns, in this order, and then the host's. Scripts count columns, so
 * any others come last. */
static const char *const LEADING_COLUMNS[] = {
    "point",
    "label",
    "status",
    "reason",
    "insecure",
    "bits",
    "paper",
    "ring",
    "function",
    "kernel",
    "threads",
    "fft_threads",
    "schedule",
    "gang",
    "batch",
    "warmup",
    "repetitions",
    "median_seconds",
    "min_seconds",
    "max_seconds",
    "stddev_seconds",
    "seconds_per_ciphertext",
    "throughput",
    "speedup",
    "efficiency",
    "unit_seconds",
    "rotate_seconds",
    "fold_seconds",
    "refine_seconds",
    "switch_seconds",
    "wait_seconds",
    "peak_bytes",
    "keygen_seconds",
    "key_reused",
    "checked",
    "wrong",
    "log2_measured_sigma",
    "predicted_seconds",
    "predicted_bytes",
    "modulus",
    "out_modulus",
    "domain",
    "p_fail",
    "norm",
    "rows",
    "secret_kind",
    "n",
    "N",
    "ciphertext_bits",
    "ring_bits",
    "switch_bits",
    "short_n",
    "step_bits",
    "skewed_secret",
    "mask_base_log",
    "mask_levels",
    "body_base_log",
    "body_levels",
    "fold_base_log",
    "fold_levels",
    "switch_base_log",
    "switch_levels",
    "short_base_log",
    "short_levels",
    "folds",
    "window",
    "apart",
    "sign_rows",
    "sign_folds",
    "sign_window",
    "sign_apart",
    "log2_lwe_sigma",
    "log2_short_sigma",
    "log2_ring_sigma",
    "security_bits",
    "log2_p_fail",
    "log2_output_sigma",
    "log2_fft_sigma",
    "work",
    "serial_work",
    "barriers",
    "eval_key_bytes",
    "ring_key_bytes",
    "evaluator_bytes",
    "ciphertext_bytes",
};
static const char *const HOST_COLUMNS[] = {"cpu", "compiler", "version"};

static void put_text(FILE *const file, const char *const text) {
    /* A spreadsheet would take text that starts like this for a formula, quoted or not. */
    const bool formula = text[0] != '\0' && strchr("=+-@\t\r", text[0]) != NULL;
    char cell[1024];
    (void)snprintf(cell, sizeof cell, "%s%s", formula ? "'" : "", text);
    if (strpbrk(cell, ",;\"\t\r\n") == NULL) {
        (void)fputs(cell, file);
    } else {
        (void)csv_fwrite(file, cell, strlen(cell));
    }
}

/* The header, for a NULL record. */
static void put_line(FILE *const file, json_t *const columns, const json_t *const record,
                     const json_t *const host) {
    const char *separator = "";
    const char *key = NULL;
    json_t *of_host = NULL;
    json_object_foreach(columns, key, of_host) {
        const json_t *const own = json_object_get(record, key);
        const json_t *const value =
            own == NULL && json_is_true(of_host) ? json_object_get(host, key) : own;
        (void)fputs(separator, file);
        separator = ",";
        if (record == NULL || json_is_string(value)) {
            put_text(file, record == NULL ? key : json_string_value(value));
        } else if (value != NULL && !json_is_null(value)) {
            (void)json_dumpf(value, file, JSON_ENCODE_ANY | JSON_REAL_PRECISION(9));
        }
    }
    (void)fputc('\n', file);
}

/* Fills an ordered set of names, each with whether the host supplies it by default. */
static bool list_columns(const json_t *const records, json_t *const columns) {
    int failed = 0;
    for (size_t i = 0; i < COUNT_OF(LEADING_COLUMNS); i++) {
        failed |= json_object_set(columns, LEADING_COLUMNS[i], json_false());
    }
    for (size_t i = 0; i < COUNT_OF(HOST_COLUMNS); i++) {
        failed |= json_object_set(columns, HOST_COLUMNS[i], json_true());
    }
    for (size_t i = 0; i < json_array_size(records); i++) {
        const char *key = NULL;
        json_t *value = NULL;
        json_object_foreach(json_array_get(records, i), key, value) {
            if (!json_is_object(value) && !json_is_array(value) && !json_object_get(columns, key)) {
                failed |= json_object_set(columns, key, json_false());
            }
        }
    }
    return failed == 0;
}

mmpm_status spreadsheet_write(FILE *const file, const void *const results,
                              mmpm_error *const error) {
    const json_t *const records = json_object_get(results, "points");
    json_t *const columns = json_object();
    const bool listed = list_columns(records, columns);
    put_line(file, columns, NULL, NULL);
    for (size_t i = 0; i < json_array_size(records); i++) {
        put_line(file, columns, json_array_get(records, i), json_object_get(results, "host"));
    }
    json_decref(columns);
    return listed ? MMPM_OK : OUT_OF_MEMORY(error, "results");
}
