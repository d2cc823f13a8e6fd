#include "bench/report/comparison.h"

#include "base/error.h"
#include "base/numbers.h"
#include "bench/record.h"

#include <math.h>
#include <string.h>

enum { MOST_SERIES = 12 };

const paper_platform *comparison_platform(const json_t *const record) {
    for (size_t i = 0; i < PAPER_PLATFORMS; i++) {
        if (field_is(record, "paper", paper_platform_at(i)->name)) {
            return paper_platform_at(i);
        }
    }
    return NULL;
}

static bool is_large(const json_t *const record) { return field_is(record, "ring", "large"); }

series_name comparison_name(const json_t *const record, const char *const whose) {
    series_name name;
    (void)snprintf(name.text, sizeof name.text, "%s: %s, n = %u", whose,
                   is_large(record) ? "large ring" : "BootMMPM", comparison_platform(record)->n);
    return name;
}

const json_t *comparison_find(const json_t *const records, const paper_platform *const platform,
                              const double bits, const bool large_ring) {
    for (size_t i = 0; i < json_array_size(records); i++) {
        const json_t *const record = json_array_get(records, i);
        if (comparison_platform(record) == platform && is_large(record) == large_ring &&
            (isnan(bits) || field_number(record, "bits") == bits)) {
            return record;
        }
    }
    return NULL;
}

static double cpus_of(const json_t *const record) {
    return field_number(record, "threads") * field_number(record, "fft_threads");
}

static bool on_equal_terms(const json_t *const a, const json_t *const b) {
    static const char *const terms[] = {"kernel",     "batch",        "function", "tables",
                                        "table_bits", "input_values", "packed"};
    bool equal = same_build(a, b) && cpus_of(a) == cpus_of(b);
    for (size_t i = 0; i < COUNT_OF(terms); i++) {
        equal = equal && fields_agree(a, b, terms[i]);
    }
    return equal;
}

/* The large ring's time over BootMMPM's, for the pair on equal terms with the fewest threads. */
static double gain_at(const json_t *const records, const json_t *const large_records) {
    double gain = NAN;
    double fewest = INFINITY;
    for (size_t i = 0; i < json_array_size(large_records); i++) {
        const json_t *const large = json_array_get(large_records, i);
        for (size_t k = 0; k < json_array_size(records); k++) {
            const json_t *const small = json_array_get(records, k);
            if (on_equal_terms(small, large) && cpus_of(small) < fewest) {
                fewest = cpus_of(small);
                gain =
                    field_number(large, "median_seconds") / field_number(small, "median_seconds");
            }
        }
    }
    return gain;
}

/* A table with a row for each size. The times of our series are under their names, after a space,
 * which no other key starts with. */
typedef struct comparison {
    const paper_platform *platform;
    const json_t *records;
    json_t *rows;
    size_t series;
    char keys[MOST_SERIES][sizeof(series_name) + 1];
} comparison;

static mmpm_status add_ours(comparison *const table, json_t *const row, json_t *const record,
                            mmpm_error *const error) {
    char key[sizeof table->keys[0]];
    (void)snprintf(key, sizeof key, " %s", series_of(record, ALONG_BITS).text);
    size_t index = 0;
    while (index < table->series && strcmp(table->keys[index], key) != 0) {
        index++;
    }
    if (index == table->series && index < MOST_SERIES) {
        memcpy(table->keys[table->series++], key, sizeof key);
    }
    if (!field_is(record, "status", "done")) {
        return record_set(row, error, "{ss}", key, "skipped");
    }
    if (json_array_append(json_object_get(row, field_text(record, "ring")), record) != 0) {
        return OUT_OF_MEMORY(error, "a report");
    }
    return record_set(row, error, "{so}", key,
                      number(field_number(record, "seconds_per_ciphertext")));
}

static mmpm_status add_sizes(const comparison *const table, json_t *const row, const double bits,
                             const bool large, mmpm_error *const error) {
    static const char *const keys[2][5] = {
        {"printed", "printed_keys", "our_keys", "failure", "precision"},
        {"printed_large", "printed_large_keys", "our_large_keys", "large_failure",
         "large_precision"}};
    const json_t *const ours = comparison_find(table->records, table->platform, bits, large);
    const double seconds = paper_seconds(table->platform, bits, large);
    char printed[2 * sizeof(quantity_text) + 4];
    (void)snprintf(printed, sizeof printed, "%s + %s",
                   spell(paper_bootstrap_key_bytes(table->platform, bits, large), AS_BYTES).text,
                   spell(paper_switch_key_bytes(table->platform, bits, large), AS_BYTES).text);
    const double share =
        exp2(2 * (field_number(ours, "log2_fft_sigma") - field_number(ours, "log2_output_sigma")));
    return record_set(row, error, "{so ss so so so}", keys[large][0], number(seconds),
                      keys[large][1], isnan(seconds) ? "" : printed, keys[large][2],
                      number(field_number(ours, "eval_key_bytes")), keys[large][3],
                      number(field_number(ours, "log2_p_fail")), keys[large][4], number(share));
}

static mmpm_status add_row(comparison *const table, const double bits, mmpm_error *const error) {
    json_t *row = NULL;
    TRY(record_append(table->rows, &row, error));
    TRY(record_set(row, error, "{sf sf s[] s[]}", "bits", bits, "r", exp2(bits - PAPER_LEAST_BITS),
                   "small", "large"));
    for (size_t i = 0; i < json_array_size(table->records); i++) {
        json_t *const record = json_array_get(table->records, i);
        if (comparison_platform(record) == table->platform &&
            field_number(record, "bits") == bits) {
            TRY(add_ours(table, row, record, error));
        }
    }
    TRY(add_sizes(table, row, bits, false, error));
    TRY(add_sizes(table, row, bits, true, error));
    return record_set(
        row, error, "{so so}", "printed_gain",
        number(field_number(row, "printed_large") / field_number(row, "printed")), "gain",
        number(gain_at(json_object_get(row, "small"), json_object_get(row, "large"))));
}

static void put_times(const document page, const comparison *const table) {
    column columns[MOST_SERIES + 6] = {
        {"bits", "bits", AS_COUNT},
        {"r", "r", AS_COUNT},
        {"printed", "paper's BootMMPM (another machine)", AS_SECONDS},
        {"printed_large", "paper's large ring (another machine)", AS_SECONDS},
        {"printed_gain", "paper's gain", AS_REAL},
    };
    size_t count = 5;
    for (size_t i = 0; i < table->series; i++) {
        columns[count++] = (column){table->keys[i], table->keys[i] + 1, AS_SECONDS};
    }
    columns[count++] = (column){"gain", "our gain", AS_REAL};
    document_paragraph(
        page,
        "Time of one bootstrap. The paper's figures were taken on another machine "
        "(%s). A gain is the large ring's time over BootMMPM's; ours compares runs "
        "on the same kernel and number of CPUs, and includes what pruning rows saves.",
        table->platform->machine);
    document_table(page, columns, count, table->rows);
}

static void put_sizes(const document page, const comparison *const table) {
    static const column columns[] = {
        {"bits", "bits", AS_COUNT},
        {"printed_keys", "paper's BootMMPM keys", AS_BYTES},
        {"our_keys", "our BootMMPM keys", AS_BYTES},
        {"printed_large_keys", "paper's large-ring keys", AS_BYTES},
        {"our_large_keys", "our large-ring keys", AS_BYTES},
        {"failure", "BootMMPM failure", AS_POWER},
        {"large_failure", "large-ring failure", AS_POWER},
        {"large_precision", "large-ring variance from double precision", AS_PERCENT},
    };
    document_paragraph(
        page, "The paper's sizes are bootstrapping + key-switching keys. Ours are whole key files, "
              "and are smaller chiefly because masks are stored as seeds, and the key switch "
              "multiplies one ciphertext a level by a signed digit, where the paper stores all 25 "
              "multiples at each of 12 levels. The last three columns are predictions of the noise "
              "model.");
    document_table(page, columns, COUNT_OF(columns), table->rows);
}

static mmpm_status put_platform(const document page, comparison *const table,
                                mmpm_error *const error) {
    double security = INFINITY;
    for (uint32_t bits = PAPER_LEAST_BITS; bits < PAPER_LEAST_BITS + PAPER_SIZES; bits++) {
        const json_t *const small = comparison_find(table->records, table->platform, bits, false);
        const json_t *const large = comparison_find(table->records, table->platform, bits, true);
        if (small != NULL || large != NULL) {
            TRY(add_row(table, bits, error));
            security = fmin(security, field_number(small ? small : large, "security_bits"));
        }
    }
    if (json_array_size(table->rows) > 0) {
        char heading[64];
        (void)snprintf(heading, sizeof heading, "Beside the paper, n = %u", table->platform->n);
        document_heading(page, heading);
        put_times(page, table);
        put_sizes(page, table);
        document_paragraph(page,
                           "These parameters have about %.0f bits of security, and fail as often "
                           "as the table says. They are for reproducing the paper alone (Liu and "
                           "Li, Large-Plaintext Functional Bootstrapping in FHE with Small "
                           "Bootstrapping Keys).",
                           security);
    }
    return MMPM_OK;
}

mmpm_status comparison_write(const document page, const json_t *const records,
                             mmpm_error *const error) {
    for (size_t i = 0; i < PAPER_PLATFORMS; i++) {
        comparison table = {paper_platform_at(i), records, json_array(), 0, {""}};
        const mmpm_status status = put_platform(page, &table, error);
        json_decref(table.rows);
        TRY(status);
    }
    return MMPM_OK;
}
