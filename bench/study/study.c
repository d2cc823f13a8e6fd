#include "bench/study/study.h"

#include "base/error.h"
#include "base/numbers.h"
#include "bench/record.h"
#include "bench/sweep.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_SWEEPS = 200, LONGEST_LABEL = 100, LONGEST_PROSE = 2000 };

static const char *const STUDY_KEYS[] = {"title",           "description",   "allow_insecure",
                                         "predict_sockets", "predict_cores", "predict_bandwidth"};

static bool among(const char *const word, const char *const *const names, const size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (strcmp(word, names[i]) == 0) {
            return true;
        }
    }
    return false;
}

static bool is_point_key(const char *const key) {
    const char *names[POINT_MOST_KEYS];
    return among(key, names, point_keys(names));
}

static bool in_study(const config_entry *const entry) {
    return strcmp(entry->section, "study") == 0;
}

/* The NAME of [sweep NAME], "sweep" for a bare [sweep], or NULL for any other section. */
static const char *sweep_name(const char *const section) {
    const size_t length = strlen("sweep");
    if (strncmp(section, "sweep", length) != 0) {
        return NULL;
    }
    const size_t gap = strspn(section + length, " \t:.");
    return section[length + gap] == '\0' ? section : gap > 0 ? section + length + gap : NULL;
}

static mmpm_status check_length(const char *const text, const size_t most,
                                mmpm_error *const error) {
    return strlen(text) <= most
               ? MMPM_OK
               : FAIL(error, MMPM_ERROR_LIMIT, "this is over %zu bytes long; shorten it", most);
}

static mmpm_status set_prediction(study *const made, const config_entry *const entry,
                                  mmpm_error *const error) {
    if (config_find(made->config, "study", "predict_cores") == NULL) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "give predict_cores too");
    }
    if (strcmp(entry->key, "predict_bandwidth") == 0) {
        return point_parse_bytes(entry->value, &made->predict_bandwidth, error);
    }
    const bool sockets = strcmp(entry->key, "predict_sockets") == 0;
    uint64_t count = 0;
    TRY(parse_unsigned(entry->value, 1, sockets ? 8 : 256, &count, error));
    *(sockets ? &made->predict_sockets : &made->predict_cores) = (uint32_t)count;
    return MMPM_OK;
}

static mmpm_status set_study_key(study *const made, const config_entry *const entry,
                                 mmpm_error *const error) {
    if (strcmp(entry->key, "allow_insecure") == 0) {
        return parse_boolean(entry->value, &made->allow_insecure, error);
    }
    if (strncmp(entry->key, "predict_", strlen("predict_")) == 0) {
        return set_prediction(made, entry, error);
    }
    *(strcmp(entry->key, "title") == 0 ? &made->title : &made->description) = entry->value;
    return check_length(entry->value, LONGEST_PROSE, error);
}

static mmpm_status check_values(const config_entry *const entry, mmpm_error *const error) {
    json_t *values = NULL;
    TRY(sweep_expand(entry->value, &values, error));
    study_point trial = point_defaults();
    mmpm_status status = MMPM_OK;
    for (size_t i = 0; i < json_array_size(values) && status == MMPM_OK; i++) {
        status = point_set(&trial, entry->key, json_string_value(json_array_get(values, i)), error);
    }
    json_decref(values);
    return status;
}

static mmpm_status check_known(study *const made, const config_entry *const entry,
                               mmpm_error *const error) {
    if (entry->key == NULL) {
        return check_length(entry->section, LONGEST_LABEL, error);
    }
    if (strcmp(entry->key, "label") == 0) {
        return in_study(entry) ? FAIL(error, MMPM_ERROR_ARGUMENT, "move it to a [sweep NAME]")
                               : check_length(entry->value, LONGEST_LABEL, error);
    }
    if (among(entry->key, STUDY_KEYS, COUNT_OF(STUDY_KEYS))) {
        return in_study(entry) ? set_study_key(made, entry, error)
                               : FAIL(error, MMPM_ERROR_ARGUMENT, "move it to [study]");
    }
    if (strcmp(entry->key, "batch_per_thread") == 0 &&
        config_find(made->config, entry->section, "batch") != NULL) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "this section also has batch; keep one of them");
    }
    return check_values(entry, error);
}

static mmpm_status check_entry(study *const made, const config_entry *const entry,
                               mmpm_error *const error) {
    if (!in_study(entry) && sweep_name(entry->section) == NULL) {
        (void)config_unknown(made->config, entry, (const char *const[]){"study", "sweep"}, 2,
                             error);
        error_append(error, " (a study has [study] and any number of [sweep NAME])");
        return MMPM_ERROR_ARGUMENT;
    }
    const char *names[POINT_MOST_KEYS + COUNT_OF(STUDY_KEYS) + 1] = {"label"};
    memcpy(names + 1, STUDY_KEYS, sizeof STUDY_KEYS);
    const size_t count = 1 + COUNT_OF(STUDY_KEYS) + point_keys(names + 1 + COUNT_OF(STUDY_KEYS));
    if (entry->key != NULL && !among(entry->key, names, count)) {
        return config_unknown(made->config, entry, names, count, error);
    }
    return check_known(made, entry, error) == MMPM_OK ? MMPM_OK
                                                      : config_blame(made->config, entry, error);
}

/* The keys that apply to a sweep, each with its values: those it inherits, then its own. */
typedef struct axes {
    size_t count;
    const char *keys[POINT_MOST_KEYS];
    json_t *values[POINT_MOST_KEYS];
    size_t points;
} axes;

static bool is_overridden(const config_file *const config, const char *const sweep,
                          const char *const key) {
    const bool is_batch = strcmp(key, "batch") == 0 || strcmp(key, "batch_per_thread") == 0;
    return is_batch ? config_find(config, sweep, "batch") != NULL ||
                          config_find(config, sweep, "batch_per_thread") != NULL
                    : config_find(config, sweep, key) != NULL;
}

static mmpm_status gather_axes(const study *const made, const char *const section,
                               const char *const heir, axes *const grid, mmpm_error *const error) {
    for (size_t i = 0; config_at(made->config, i) != NULL; i++) {
        const config_entry *const entry = config_at(made->config, i);
        if (entry->key == NULL || strcmp(entry->section, section) != 0 ||
            !is_point_key(entry->key) ||
            (heir != NULL && is_overridden(made->config, heir, entry->key))) {
            continue;
        }
        TRY(sweep_expand(entry->value, &grid->values[grid->count], error));
        grid->points *= json_array_size(grid->values[grid->count]);
        grid->keys[grid->count++] = entry->key;
        if (made->count + grid->points > STUDY_MOST_POINTS) {
            return FAIL(error, MMPM_ERROR_LIMIT,
                        "a study may have at most %d points; shorten the lists or split the study",
                        STUDY_MOST_POINTS);
        }
    }
    return MMPM_OK;
}

/* The last key varies fastest. */
static mmpm_status fill_point(const axes *const grid, const size_t index, study_point *const point,
                              mmpm_error *const error) {
    point->options = json_object();
    point->swept = json_object();
    if (point->options == NULL || point->swept == NULL) {
        return OUT_OF_MEMORY(error, "a study");
    }
    size_t stride = grid->points;
    for (size_t k = 0; k < grid->count; k++) {
        const size_t choices = json_array_size(grid->values[k]);
        stride /= choices;
        json_t *const value = json_array_get(grid->values[k], index / stride % choices);
        TRY(point_set(point, grid->keys[k], json_string_value(value), error));
        if (json_object_set(point->options, grid->keys[k], value) != 0 ||
            (choices > 1 && json_object_set(point->swept, grid->keys[k], value) != 0)) {
            return OUT_OF_MEMORY(error, "a study");
        }
    }
    return MMPM_OK;
}

static mmpm_status add_points(study *const made, const config_entry *const sweep, axes *const grid,
                              mmpm_error *const error) {
    if (!in_study(sweep)) {
        TRY(gather_axes(made, "study", sweep->section, grid, error));
    }
    TRY(gather_axes(made, sweep->section, NULL, grid, error));
    study_point *const points =
        realloc(made->points, (made->count + grid->points) * sizeof *points);
    if (points == NULL) {
        return OUT_OF_MEMORY(error, "a study");
    }
    made->points = points;
    const config_entry *const label = config_find(made->config, sweep->section, "label");
    for (size_t i = 0; i < grid->points; i++) {
        study_point *const point = &points[made->count++];
        *point = point_defaults();
        point->line = sweep->line;
        point->label = label != NULL     ? label->value
                       : in_study(sweep) ? sweep->section
                                         : sweep_name(sweep->section);
        TRY(fill_point(grid, i, point, error));
    }
    return MMPM_OK;
}

static mmpm_status add_sweep(study *const made, const config_entry *const sweep,
                             mmpm_error *const error) {
    axes grid = {.points = 1};
    const mmpm_status status = add_points(made, sweep, &grid, error);
    for (size_t k = 0; k < grid.count; k++) {
        json_decref(grid.values[k]);
    }
    return status == MMPM_OK ? MMPM_OK : config_blame(made->config, sweep, error);
}

static mmpm_status read_study(const char *const path, study *const made, mmpm_error *const error) {
    TRY(config_load(path, &made->config, error));
    size_t sweeps = 0;
    for (size_t i = 0; config_at(made->config, i) != NULL; i++) {
        const config_entry *const entry = config_at(made->config, i);
        TRY(check_entry(made, entry, error));
        sweeps += entry->key == NULL && !in_study(entry);
        if (sweeps > MOST_SWEEPS) {
            error_set(error, MMPM_ERROR_LIMIT, "a study may have at most %d sweeps", MOST_SWEEPS);
            return config_blame(made->config, entry, error);
        }
    }
    /* Without sweeps, [study] is the only one. */
    for (size_t i = 0; config_at(made->config, i) != NULL; i++) {
        const config_entry *const entry = config_at(made->config, i);
        if (entry->key == NULL && (sweeps == 0 || !in_study(entry))) {
            TRY(add_sweep(made, entry, error));
        }
    }
    if (made->count == 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "%s has no points; add a [sweep NAME] with bits",
                    shown(path).text);
    }
    return MMPM_OK;
}

mmpm_status study_load(const char *const path, study **const loaded, mmpm_error *const error) {
    study *const made = malloc(sizeof *made);
    if (made == NULL) {
        return OUT_OF_MEMORY(error, "a study");
    }
    *made = (study){.title = "mmpm study", .description = "", .predict_sockets = 1};
    const mmpm_status status = read_study(path, made, error);
    if (status != MMPM_OK) {
        study_free(made);
        return status;
    }
    *loaded = made;
    return MMPM_OK;
}

void study_free(study *const loaded) {
    if (loaded == NULL) {
        return;
    }
    for (size_t i = 0; i < loaded->count; i++) {
        json_decref(loaded->points[i].options);
        json_decref(loaded->points[i].swept);
    }
    free(loaded->points);
    config_free(loaded->config);
    free(loaded);
}

mmpm_status study_blame(const study *const loaded, const study_point *const point,
                        mmpm_error *const error) {
    size_t i = 0;
    while (config_at(loaded->config, i)->line != point->line) {
        i++;
    }
    return config_blame(loaded->config, config_at(loaded->config, i), error);
}
