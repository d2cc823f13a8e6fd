#include "bench/study/point.h"

#include "base/error.h"
#include "base/numbers.h"
#include "bench/host.h"
#include "bench/names.h"
#include "bench/record.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { MOST_BATCH = 1 << 20, MOST_RUNS = 10000 };

typedef enum point_key {
    KEY_PAPER,
    KEY_RING,
    KEY_FUNCTION,
    KEY_KERNEL,
    KEY_THREADS,
    KEY_FFT_THREADS,
    KEY_SCHEDULE,
    KEY_GANG,
    KEY_BATCH,
    KEY_BATCH_PER_THREAD,
    KEY_REPETITIONS,
    KEY_WARMUP,
    KEY_SEED,
    KEY_TIME_BUDGET,
    KEY_MEMORY_BUDGET,
    KEY_OVERSUBSCRIBE,
    KEY_RETRIES,
    KEY_TABLE_BITS,
    KEY_TABLES,
    KEY_INPUT_VALUES,
    KEY_PACKED,
    KEY_OF_SETTINGS
} point_key;

static const char *const KEYS[KEY_OF_SETTINGS] = {
    "paper",    "ring",         "function",      "kernel",           "threads",     "fft_threads",
    "schedule", "gang",         "batch",         "batch_per_thread", "repetitions", "warmup",
    "seed",     "time_budget",  "memory_budget", "oversubscribe",    "retries",     "table_bits",
    "tables",   "input_values", "packed",
};
_Static_assert(SETTINGS_CAPACITY + KEY_OF_SETTINGS <= POINT_MOST_KEYS, "every key has room");

static point_key find_key(const char *const key) {
    point_key found = 0;
    while (found < KEY_OF_SETTINGS && strcmp(key, KEYS[found]) != 0) {
        found++;
    }
    return found;
}

study_point point_defaults(void) {
    return (study_point){.fft_threads = 1,
                         .batch = 1,
                         .repetitions = 3,
                         .warmup = 1,
                         .retries = 3,
                         .seed = 1,
                         .time_budget = INFINITY,
                         .memory_budget = INFINITY};
}

size_t point_keys(const char *names[POINT_MOST_KEYS]) {
    size_t count = 0;
    for (; setting_help_at(count) != NULL; count++) {
        names[count] = setting_help_at(count)->name;
    }
    memcpy(names + count, KEYS, sizeof KEYS);
    return count + COUNT_OF(KEYS);
}

bool point_key_shapes_params(const char *const key) {
    const point_key found = find_key(key);
    return found == KEY_PAPER || found == KEY_RING || found == KEY_OF_SETTINGS;
}

static mmpm_status parse_count(const char *const text, const uint32_t least, const uint32_t most,
                               uint32_t *const count, mmpm_error *const error) {
    uint64_t value = 0;
    TRY(parse_unsigned(text, least, most, &value, error));
    *count = (uint32_t)value;
    return MMPM_OK;
}

static mmpm_status parse_threads(const char *const text, uint32_t *const threads,
                                 mmpm_error *const error) {
    *threads = 0;
    return strcasecmp(text, "all") == 0 ? MMPM_OK
                                        : parse_count(text, 1, HOST_MOST_THREADS, threads, error);
}

static mmpm_status parse_either(const char *const text, const char *const no, const char *const yes,
                                bool *const value, mmpm_error *const error) {
    size_t index = 0;
    TRY(parse_choice(text, (const char *const[]){no, yes}, 2, &index, error));
    *value = index == 1;
    return MMPM_OK;
}

/* A number, then one of the units. */
static mmpm_status parse_amount(const char *const text, const char *const *const units,
                                const double *const scales, const size_t count,
                                double *const amount, mmpm_error *const error) {
    char digits[32];
    const size_t length = strspn(text, "0123456789.+-eE");
    const char *const unit = text + length + strspn(text + length, " ");
    if (length == 0 || length >= sizeof digits || *unit == '\0') {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "'%s' is not a number with a unit, such as 20 %s",
                    shown(text).text, units[0]);
    }
    (void)snprintf(digits, sizeof digits, "%.*s", (int)length, text);
    size_t index = 0;
    TRY(parse_real(digits, 1e-9, 1e12, amount, error));
    TRY(parse_choice(unit, units, count, &index, error));
    *amount *= scales[index];
    return MMPM_OK;
}

mmpm_status point_parse_bytes(const char *const text, double *const bytes,
                              mmpm_error *const error) {
    static const char *const units[] = {"GB", "kB", "MB", "TB", "KiB", "MiB", "GiB", "TiB"};
    static const double scales[] = {1e9, 1e3, 1e6, 1e12, 0x1p10, 0x1p20, 0x1p30, 0x1p40};
    return parse_amount(text, units, scales, COUNT_OF(units), bytes, error);
}

static mmpm_status set_choice(study_point *const point, const point_key key, const char *const text,
                              mmpm_error *const error) {
    size_t index = 0;
    if (key == KEY_KERNEL) {
        TRY(parse_choice(text, KERNEL_NAMES, COUNT_OF(KERNEL_NAMES) - 1, &index, error));
        point->kernel = (mmpm_kernel)index;
    } else if (key == KEY_SCHEDULE) {
        TRY(parse_choice(text, SCHEDULE_NAMES, COUNT_OF(SCHEDULE_NAMES) - 1, &index, error));
        point->schedule = (mmpm_schedule)index;
    } else {
        const char *const names[] = {paper_platform_at(0)->name, paper_platform_at(1)->name};
        TRY(parse_choice(text, names, COUNT_OF(names), &index, error));
        point->paper = paper_platform_at(index);
    }
    return MMPM_OK;
}

mmpm_status point_set(study_point *const point, const char *const key, const char *const text,
                      mmpm_error *const error) {
    static const char *const times[] = {"s", "ms", "min", "h"};
    static const double seconds[] = {1, 1e-3, 60, 3600};

    switch (find_key(key)) {
    case KEY_PAPER:
    case KEY_KERNEL:
    case KEY_SCHEDULE:
        return set_choice(point, find_key(key), text, error);
    case KEY_RING:
        return parse_either(text, "small", "large", &point->large_ring, error);
    case KEY_FUNCTION:
        return recipe_set_function(&point->look_up, text, error);
    case KEY_TABLE_BITS:
        return parse_count(text, 1, MOST_BITS, &point->look_up.table_bits, error);
    case KEY_TABLES:
        return parse_count(text, 1, RECIPE_MOST_TABLES, &point->look_up.tables, error);
    case KEY_INPUT_VALUES:
        return parse_count(text, 1, MOST_MODULUS, &point->look_up.input_values, error);
    case KEY_PACKED:
        return parse_boolean(text, &point->packed, error);
    case KEY_RETRIES:
        return parse_count(text, 0, MOST_RUNS, &point->retries, error);
    case KEY_THREADS:
        return parse_threads(text, &point->threads, error);
    case KEY_FFT_THREADS:
        return parse_threads(text, &point->fft_threads, error);
    case KEY_GANG:
        return parse_count(text, 0, HOST_MOST_THREADS, &point->gang, error);
    case KEY_BATCH:
        point->batch_per_thread = 0;
        return parse_count(text, 1, MOST_BATCH, &point->batch, error);
    case KEY_BATCH_PER_THREAD:
        return parse_count(text, 1, MOST_BATCH, &point->batch_per_thread, error);
    case KEY_REPETITIONS:
        return parse_count(text, 1, MOST_RUNS, &point->repetitions, error);
    case KEY_WARMUP:
        return parse_count(text, 0, MOST_RUNS, &point->warmup, error);
    case KEY_SEED:
        return parse_count(text, 0, UINT32_MAX, &point->seed, error);
    case KEY_TIME_BUDGET:
        return parse_amount(text, times, seconds, COUNT_OF(times), &point->time_budget, error);
    case KEY_MEMORY_BUDGET:
        return point_parse_bytes(text, &point->memory_budget, error);
    case KEY_OVERSUBSCRIBE:
        return parse_boolean(text, &point->oversubscribe, error);
    default:
        return settings_set(&point->parameters, key, text, error);
    }
}

/* `paper` and `bits` together name a preset, to which the other parameters then apply. */
static mmpm_status paper_settings(const study_point *const point, settings *const chosen,
                                  mmpm_error *const error) {
    if (!settings_has(&point->parameters, "bits") || settings_has(&point->parameters, "preset")) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "paper needs bits, and takes the place of preset");
    }
    uint32_t bits = 0;
    TRY(parse_count(field_text(point->options, "bits"), 0, UINT32_MAX, &bits, error));
    return settings_set(chosen, "preset", paper_preset(point->paper, bits).text, error);
}

mmpm_status point_params(const study_point *const point, mmpm_params **const params,
                         mmpm_error *const error) {
    settings chosen = point->parameters;
    if (point->paper != NULL) {
        TRY(paper_settings(point, &chosen, error));
    }
    if (!point->large_ring) {
        return settings_build(&chosen, params, error);
    }
    mmpm_params *small = NULL;
    TRY(settings_build(&chosen, &small, error));
    const mmpm_status status = paper_enlarge_ring(small, params, error);
    mmpm_params_free(small);
    return status;
}

mmpm_run_options point_run_options(const study_point *const point) {
    return (mmpm_run_options){.size = sizeof(mmpm_run_options),
                              .threads = point->threads,
                              .schedule = point->schedule,
                              .gang = point->gang,
                              .packed = point->packed};
}

uint32_t point_batch(const study_point *const point, const uint32_t threads) {
    return point->batch_per_thread == 0 ? point->batch : point->batch_per_thread * threads;
}
