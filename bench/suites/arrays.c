/* One layer of a network: a matrix product, and a look-up of each of its results. */
#include "base/clock.h"
#include "base/error.h"
#include "base/numbers.h"
#include "bench/suites/suite.h"

#include <math.h>
#include <stdlib.h>

enum { DEFAULT_ROWS = 1000, INPUTS = 64, OUTPUTS = 32, WIDEST_WEIGHT = 4, SAMPLED_A_THREAD = 16 };

/* The narrowest modulus that holds a sum of INPUTS bits with either sign. */
enum { LEAST_BITS = 8 };

typedef struct layer {
    size_t rows;
    int64_t weights[INPUTS * OUTPUTS];
    int64_t bias; /* puts every sum above zero */
    mmpm_bounds bounds;
    double norm;
    sample inputs;
    sample sums;
} layer;

/* The weights and then the inputs are as wide as the modulus allows. */
static void draw_layer(const uint32_t bits, layer *const made) {
    unsigned short random[3] = {SUITE_SEED};
    made->bias = INT64_C(1) << (bits - 1);
    const int64_t widest_term = (made->bias - 1) / INPUTS;
    const int64_t widest = widest_term < WIDEST_WEIGHT ? widest_term : WIDEST_WEIGHT;
    made->bounds = (mmpm_bounds){0, widest_term / widest};
    for (size_t k = 0; k < OUTPUTS; k++) {
        int64_t squares = 0;
        for (size_t i = 0; i < INPUTS; i++) {
            const int64_t weight = (int64_t)draw_below(random, 2 * (uint64_t)widest + 1) - widest;
            made->weights[i * OUTPUTS + k] = weight;
            squares += weight * weight;
        }
        made->norm = fmax(made->norm, ceil(sqrt((double)squares)));
    }
}

static mmpm_status encrypt_inputs(workload *const work, layer *const made,
                                  mmpm_error *const error) {
    work->set.inputs = made->bounds;
    TRY(sample_encrypt(work, made->rows * INPUTS, &made->inputs, error));
    mmpm_batch *shaped = NULL;
    TRY(mmpm_reshape(made->inputs.batch, &(mmpm_shape){2, {made->rows, INPUTS}}, &shaped, error));
    mmpm_batch_free(made->inputs.batch);
    made->inputs.batch = shaped;

    made->sums.count = made->rows * OUTPUTS;
    made->sums.values = calloc(made->sums.count, sizeof *made->sums.values);
    if (made->sums.values == NULL) {
        return OUT_OF_MEMORY(error, "results");
    }
    for (size_t s = 0; s < made->sums.count; s++) {
        made->sums.values[s] = made->bias;
        for (size_t i = 0; i < INPUTS; i++) {
            made->sums.values[s] += made->inputs.values[s / OUTPUTS * INPUTS + i] *
                                    made->weights[i * OUTPUTS + s % OUTPUTS];
        }
    }
    return MMPM_OK;
}

static mmpm_status time_product(const suite_run *const run, layer *const made, entrant *const side,
                                mmpm_error *const error) {
    const mmpm_array matrix = {made->weights, {2, {INPUTS, OUTPUTS}}};
    const mmpm_array bias = {.values = &made->bias};
    const mmpm_sum_options options = {
        .size = sizeof options, .sign = MMPM_SIGN_UNSIGNED, .threads = run->threads};
    mmpm_batch_free(made->sums.batch);
    made->sums.batch = NULL;
    load_mark mark;
    load_begin(&mark);
    const double start = clock_now();
    TRY(mmpm_matmul(made->inputs.batch, &matrix, &bias, &options, &made->sums.batch, error));
    timed_run timed = {.stats = {.threads = run->threads, .seconds = clock_now() - start}};
    timed.load = load_since(&mark, &timed.stats);
    return entrant_note(side, &timed, error);
}

/* The first of the sums stand for all. */
static mmpm_status time_look_ups(const layer *const made, entrant *const side,
                                 mmpm_error *const error) {
    sample first;
    timed_run timed;
    mmpm_status status = sample_copy(&made->sums, side->count, &first, error);
    if (status == MMPM_OK) {
        status = sample_bootstrap(side->work, &first, side->options, &timed, &side->sum, error);
    }
    sample_release(&first);
    return status == MMPM_OK ? entrant_note(side, &timed, error) : status;
}

static mmpm_status measure_layer(const suite_run *const run, const uint32_t bits,
                                 workload *const work, layer *const made, mmpm_error *const error) {
    draw_layer(bits, made);
    TRY(suite_keygen(run, bits, (mmpm_plan_options){.norm = made->norm}, work, error));
    TRY(suite_expand(run, work, error));
    TRY(encrypt_inputs(work, made, error));
    const size_t sampled = min_size(made->sums.count, (size_t)SAMPLED_A_THREAD * run->threads);
    entrant sides[2] = {{0}, {.work = work, .count = sampled, .options.threads = run->threads}};
    for (uint32_t round = 0; round < run->repetitions; round++) {
        TRY(time_product(run, made, &sides[0], error));
        TRY(time_look_ups(made, &sides[1], error));
    }
    TRY(sample_check(work, &made->sums, &sides[0].sum, error));

    const double all_seconds = sides[1].seconds * (double)made->sums.count / (double)sampled;
    json_t *record = NULL;
    TRY(suite_record(run, work, &record, error));
    TRY(record_set(record, error, "{si sI si si sI sI}", "threads", (int)run->threads, "samples",
                   (json_int_t)made->rows, "inputs", INPUTS, "outputs", OUTPUTS, "look_ups",
                   (json_int_t)made->sums.count, "timed_look_ups", (json_int_t)sampled));
    TRY(record_set(record, error, "{so so so so}", "matmul_seconds", number(sides[0].seconds),
                   "timed_look_up_seconds", number(sides[1].seconds), "estimated_look_up_seconds",
                   number(all_seconds), "matmul_share", number(sides[0].seconds / all_seconds)));
    return suite_judge(record, sides, COUNT_OF(sides), error);
}

static mmpm_status measure_size(const suite_run *const run, const uint32_t bits,
                                workload *const work, mmpm_error *const error) {
    /* This is no error, as one --bits serves every suite of --suite all. */
    if (bits < LEAST_BITS) {
        suite_log(run, "arrays: skipping %u bits, as its sums need at least %d", bits, LEAST_BITS);
        return MMPM_OK;
    }
    suite_log(run, "arrays: %u bits", bits);
    layer made = {.rows = run->options->count == 0 ? DEFAULT_ROWS : run->options->count};
    const mmpm_status status = measure_layer(run, bits, work, &made, error);
    sample_release(&made.inputs);
    sample_release(&made.sums);
    return status;
}

static mmpm_status measure_arrays(const suite_run *const run, mmpm_error *const error) {
    return suite_each_size(run, measure_size, error);
}

static const column COLUMNS[] = {
    {"bits", "bits", AS_COUNT},
    {"threads", "threads", AS_COUNT},
    {"samples", "rows", AS_COUNT},
    {"matmul_seconds", "matmul", AS_SECONDS},
    {"look_ups", "look-ups", AS_COUNT},
    {"timed_look_ups", "sampled", AS_COUNT},
    {"estimated_look_up_seconds", "all (estimated)", AS_SECONDS},
    {"matmul_share", "matmul's share", AS_PERCENT},
    {"wrong", "wrong", AS_COUNT},
};

const suite ARRAYS_SUITE = {
    .name = "arrays",
    .explanation =
        "Rows of 64 values times a 64 x 32 matrix, as a share of the time to look up the\n"
        "results. That time is estimated from a sample of the look-ups.",
    .default_bits = "13",
    .columns = COLUMNS,
    .column_count = COUNT_OF(COLUMNS),
    .measure = measure_arrays,
};
