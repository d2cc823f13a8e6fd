#include "bench/study/results.h"

#include "base/error.h"
#include "base/numbers.h"
#include "bench/directory.h"
#include "bench/record.h"
#include "bench/report/figures.h"
#include "bench/study/series.h"
#include "bench/study/spreadsheet.h"
#include "bench/workload.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define REMEDY "; choose another --out, or add --restart to discard it"

mmpm_status results_lock(const char *const directory, int *const lock, mmpm_error *const error) {
    if (directory[0] == '\0') {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "--out is empty; name a directory, or leave it out");
    }
    directory_path path = directory_join(directory, "", "");
    for (char *slash = strchr(path.text, '/'); slash != NULL; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (slash > path.text && mkdir(path.text, 0777) != 0 && errno != EEXIST) {
            return system_failure("create", path.text, error);
        }
        *slash = '/';
    }
    *lock = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (*lock < 0) {
        return system_failure("open", directory, error);
    }
    /* A file system without locks is no reason to stop. */
    if (flock(*lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        return FAIL(error, MMPM_ERROR_EXISTS,
                    "another study is running in %.300s; wait for it, or choose another --out",
                    directory);
    }
    return MMPM_OK;
}

mmpm_status results_stamp(json_t *const record, const json_t *const host, mmpm_error *const error) {
    return json_object_get(record, "version") != NULL
               ? MMPM_OK
               : record_set(record, error, "{ss ss}", "version", field_text(host, "version"),
                            "compiler", field_text(host, "compiler"));
}

/* Budgets decide whether a point runs and not what it measures, so they may change. */
static bool options_within(json_t *const some, const json_t *const others) {
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(some, key, value) {
        if (strstr(key, "_budget") == NULL && strcmp(key, "oversubscribe") != 0 &&
            strcmp(key, "retries") != 0 && !fields_agree(some, others, key)) {
            return false;
        }
    }
    return true;
}

/* By the config alone, since another build may plan other parameters for the same request. */
static bool same_point(const json_t *const a, const json_t *const b) {
    json_t *const ours = json_object_get(a, "options");
    json_t *const theirs = json_object_get(b, "options");
    return fields_agree(a, b, "label") && options_within(ours, theirs) &&
           options_within(theirs, ours);
}

/* Searches from `start`, where the point still is unless the config has changed. */
static json_t *find_unmeasured(const json_t *const records, const json_t *const earlier,
                               const size_t start) {
    const size_t count = json_array_size(records);
    for (size_t i = 0; i < count; i++) {
        json_t *const record = json_array_get(records, (start + i) % count);
        if (!field_is(record, "status", "done") && same_point(record, earlier)) {
            return record;
        }
    }
    return NULL;
}

/* The record keeps its place in this config, and all else comes from the measurement. */
static mmpm_status take_over(json_t *const record, json_t *const earlier, mmpm_error *const error) {
    static const char *const place[] = {"point", "options", "swept"};
    static const char *const derived[] = {"speedup", "efficiency", "min_speedup", "max_speedup",
                                          "speedup_disturbed"};
    int failed = 0;
    for (size_t i = 0; i < COUNT_OF(place); i++) {
        failed |= json_object_set(earlier, place[i], json_object_get(record, place[i]));
    }
    for (size_t i = 0; i < COUNT_OF(derived); i++) {
        (void)json_object_del(earlier, derived[i]);
    }
    failed |= json_object_clear(record);
    failed |= json_object_update(record, earlier);
    return failed == 0 ? MMPM_OK : OUT_OF_MEMORY(error, "results");
}

static mmpm_status merge(const char *const path, const json_t *const earlier,
                         const bool keep_disturbed, const json_t *const results,
                         mmpm_error *const error) {
    static const char *const traits[] = {"cpu", "threads"};
    const json_t *const records = json_object_get(earlier, "points");
    if (!field_is(earlier, "format", RESULTS_FORMAT) || !json_is_array(records)) {
        return FAIL(error, MMPM_ERROR_EXISTS, "%.300s is damaged or is not a study's" REMEDY, path);
    }
    for (size_t i = 0; i < json_array_size(records); i++) {
        json_t *const measured = json_array_get(records, i);
        if (!field_is(measured, "status", "done")) {
            continue;
        }
        for (size_t k = 0; k < COUNT_OF(traits); k++) {
            if (!fields_agree(json_object_get(earlier, "host"), json_object_get(results, "host"),
                              traits[k])) {
                return FAIL(error, MMPM_ERROR_MISMATCH,
                            "%.300s was measured with a different '%s'" REMEDY, path, traits[k]);
            }
        }
        json_t *const record = find_unmeasured(json_object_get(results, "points"), measured, i);
        if (record == NULL) {
            return FAIL(error, MMPM_ERROR_MISMATCH,
                        "%.300s holds a point that this config lacks (%s)" REMEDY, path,
                        shown(series_of(measured, ALONG_NOTHING).text).text);
        }
        if (keep_disturbed || !field_flag(measured, "disturbed")) {
            TRY(results_stamp(measured, json_object_get(earlier, "host"), error));
            TRY(take_over(record, measured, error));
        }
    }
    return MMPM_OK;
}

static mmpm_status check_absent(const directory_path path, mmpm_error *const error) {
    return access(path.text, F_OK) != 0
               ? MMPM_OK
               : FAIL(error, MMPM_ERROR_EXISTS, "%.300s would be replaced" REMEDY, path.text);
}

/* Where no study has been, a file with the name of one of its outputs is someone else's. */
static mmpm_status check_unused(const char *const directory, mmpm_error *const error) {
    static const char *const names[] = {"results.csv", "report.html", "report.md"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        TRY(check_absent(directory_join(directory, names[i], ""), error));
    }
    for (figure_kind kind = 0; kind < FIGURE_KINDS; kind++) {
        for (size_t i = 0; i < COUNT_OF(FIGURE_SUFFIXES); i++) {
            TRY(check_absent(directory_join(directory, figure_name(kind), FIGURE_SUFFIXES[i]),
                             error));
        }
    }
    return MMPM_OK;
}

mmpm_status results_resume(const char *const directory, const bool keep_disturbed,
                           json_t *const results, mmpm_error *const error) {
    const directory_path path = directory_join(directory, "results.json", "");
    if (access(path.text, F_OK) != 0) {
        return check_unused(directory, error);
    }
    json_t *const earlier = json_load_file(path.text, 0, NULL);
    const mmpm_status status = merge(path.text, earlier, keep_disturbed, results, error);
    json_decref(earlier);
    return status;
}

static mmpm_status write_json(FILE *const file, const void *const results,
                              mmpm_error *const error) {
    return record_print(results, file, error);
}

mmpm_status results_save(const char *const directory, json_t *const results,
                         mmpm_error *const error) {
    const json_t *const records = json_object_get(results, "points");
    const results_counts counts = results_count(records);
    TRY(series_add_speedups(records, error));
    TRY(record_set(results, error, "{sb sb}", "complete", counts.pending == 0, "insecure",
                   counts.insecure > 0));
    TRY(directory_write(directory, "results.json", write_json, results, error));
    return directory_write(directory, "results.csv", spreadsheet_write, results, error);
}

results_counts results_count(const json_t *const records) {
    results_counts counts = {0};
    for (size_t i = 0; i < json_array_size(records); i++) {
        const json_t *const record = json_array_get(records, i);
        counts.pending += field_is(record, "status", "pending");
        counts.skipped += field_is(record, "status", "skipped");
        counts.insecure += field_flag(record, "insecure");
        if (field_is(record, "status", "done")) {
            counts.done++;
            counts.disturbed += field_flag(record, "disturbed");
            counts.checked += field_number(record, "checked");
            counts.wrong += field_number(record, "wrong");
            counts.suspect += !tally_is_plausible(record);
        }
    }
    return counts;
}
