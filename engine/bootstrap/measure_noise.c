#include "engine/bootstrap/measure_noise.h"

#include "base/error.h"
#include "base/numbers.h"
#include "base/pages.h"
#include "base/structs.h"
#include "engine/bootstrap/fold.h"
#include "engine/bootstrap/forecast.h"
#include "engine/bootstrap/key_switch.h"
#include "engine/bootstrap/modulus_switch.h"
#include "engine/bootstrap/rotate.h"
#include "engine/bootstrap/sample_table.h"
#include "engine/bootstrap/tile.h"
#include "engine/kernels/torus.h"
#include "engine/keys/lwe.h"
#include "engine/plan/noise.h"
#include "engine/plan/spec_bytes.h"

#include <math.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

/* Of a row's coefficients, this many evenly spaced ones are decrypted. */
enum { SAMPLES = 64 };

typedef struct experiment {
    const mmpm_secret_key *secret;
    worker thread;
    mmpm_stage wanted;
    /* For a whole bootstrap. */
    encoding inputs;
    evaluation *task;
    item *one;
    uint64_t draws;
} experiment;

/* The inputs are repeatable, and need no secrecy. */
static void draw(experiment *const self, void *const out, const size_t bytes) {
    uint8_t seed[randombytes_SEEDBYTES] = {0};
    memcpy(seed, &self->draws, sizeof self->draws);
    self->draws++;
    randombytes_buf_deterministic(out, bytes, seed);
}

/* A uniform row is an exact encryption of its own phase. */
static void draw_row(experiment *const self, double *const row) {
    const size_t degree = self->thread.spec->N;
    draw(self, row, row_length(degree) * sizeof *row);
    for (size_t i = 0; i < row_length(degree); i++) {
        uint64_t word = 0;
        memcpy(&word, row + i, sizeof word);
        row[i] = torus_from_word(word);
    }
    poly_seal(row, degree);
    poly_seal(row + poly_length(degree), degree);
}

/* Coefficient `index` of the phase; it is negated from N to 2N. */
static uint64_t row_phase(const experiment *const self, const double *const row,
                          const uint64_t index) {
    const size_t degree = self->thread.spec->N;
    const size_t c = index % degree;
    uint64_t phase = torus_to_word(row[poly_length(degree) + c]);
    for (size_t i = 0; i < degree; i++) {
        const uint64_t term = torus_to_word(row[(c - i) % degree]) * (uint64_t)self->secret->z[i];
        phase -= i <= c ? term : -term;
    }
    return index % (2 * degree) < degree ? phase : -phase;
}

static uint64_t lwe_phase(const experiment *const self, const uint64_t *const words) {
    const size_t n = self->thread.spec->n;
    return words[n] - lwe_dot(words, self->secret->s, n);
}

static uint64_t rotating_phase(const experiment *const self, const uint64_t *const words) {
    const size_t n = params_rotation_n(self->thread.spec);
    return words[n] - lwe_dot(words, secret_key_rotating(self->secret), n);
}

static double square(const uint64_t error) { return pow(torus_from_word(error), 2); }

static double *accumulator_row(const experiment *const self, const size_t index) {
    return self->thread.rows + index * row_length(self->thread.spec->N);
}

/* Draws `count` rows, and keeps a copy of them in the next `count`. */
static void draw_rows(experiment *const self, const size_t count) {
    for (size_t j = 0; j < count; j++) {
        draw_row(self, accumulator_row(self, j));
    }
    memcpy(accumulator_row(self, count), self->thread.rows,
           count * row_length(self->thread.spec->N) * sizeof(double));
}

/* Each trial returns a mean square error. */
static double try_modulus_switch(experiment *const self) {
    const mmpm_spec *const spec = self->thread.spec;
    const uint64_t positions = stage_positions(spec, spec->route, 0);
    uint64_t *const words = self->one->amounts;
    draw(self, words, (params_rotation_n(spec) + 1) * sizeof *words);
    const double exact = torus_from_word(rotating_phase(self, words));
    modulus_switch(spec, positions, words);
    const double middle = (double)(int64_t)rotating_phase(self, words) + 0.5;
    return pow(remainder(middle / (double)positions - exact, 1), 2);
}

static double try_rotation(experiment *const self) {
    const mmpm_spec *const spec = self->thread.spec;
    const size_t n = params_rotation_n(spec);
    uint64_t *const amounts = self->one->amounts;
    draw(self, amounts, n * sizeof *amounts);
    for (size_t i = 0; i < n; i++) {
        amounts[i] %= 2 * (uint64_t)spec->N;
    }
    const uint64_t turn = lwe_dot(amounts, secret_key_rotating(self->secret), n);
    draw_rows(self, 1);
    accumulator acc = {self->thread.rows, self->thread.beside, amounts,
                       self->wanted == MMPM_STAGE_ROTATION_APART};
    blind_rotate(&self->thread, &acc, 1, 1, false);
    double sum = 0;
    for (size_t k = 0; k < SAMPLES; k++) {
        const size_t c = k * spec->N / SAMPLES;
        sum += square(row_phase(self, acc.rows, c) -
                      row_phase(self, accumulator_row(self, 1), c + turn));
    }
    return sum / SAMPLES;
}

static uint32_t widest_window(const mmpm_spec *const spec) {
    return (uint32_t)max_size(spec->route.window, spec->sign_route.window);
}

static fold_shape measured_fold(const mmpm_spec *const spec, const mmpm_stage wanted) {
    /* Every output row of a fold is made alike, so one will do. */
    const size_t rows =
        wanted == MMPM_STAGE_FOLD ? 1 : min_size(spec->route.rows, spec->N / spec->route.window);
    return fold_shape_of(spec->N, rows, rows > 1 ? rows * spec->route.window : widest_window(spec));
}

static double try_fold(experiment *const self) {
    const size_t degree = self->thread.spec->N;
    const fold_shape shape = measured_fold(self->thread.spec, self->wanted);
    const size_t rows = shape.subtrees;
    const size_t repeats = degree / shape.output_leaves;
    draw_rows(self, rows);
    fold(&self->thread, self->thread.rows, shape);
    double sum = 0;
    for (size_t k = 0; k < SAMPLES; k++) {
        /* Leaf i should fill the coefficients that end at i b - N/2. */
        const size_t c = k * degree / SAMPLES + (self->draws + k) % max_size(degree / SAMPLES, 1);
        const size_t leaf = c / repeats;
        sum += square(row_phase(self, self->thread.rows, c + 1 - repeats - degree / 2) -
                      row_phase(self, accumulator_row(self, rows + leaf % rows),
                                leaf / rows - shape.subtree_leaves / 2));
    }
    return sum / SAMPLES;
}

static double try_switch(experiment *const self) {
    const bool shortens = self->wanted == MMPM_STAGE_SHORT_SWITCH;
    const switch_kind kind = shortens ? SHORT_SWITCH : FINAL_SWITCH;
    const switch_shape shape = params_switch(self->thread.spec, kind);
    const switch_secrets secrets = secret_key_switching(self->secret, kind);
    uint64_t *const mask = shortens ? self->one->input : self->one->extracted;
    uint64_t *const result = shortens ? self->one->amounts : self->one->result;
    draw(self, mask, shape.from * sizeof *mask);
    key_switch(&self->thread, kind, &(switch_input){mask, 1, result}, 1);
    return square(result[shape.to] - lwe_dot(result, secrets.to, shape.to) +
                  lwe_dot(mask, secrets.from, shape.from));
}

/* The error is taken from the nearest message. */
static double try_bootstrap(experiment *const self) {
    const mmpm_spec *const spec = self->thread.spec;
    uint64_t *const words = self->thread.items[1].input;
    draw(self, words, (spec->n + 1) * sizeof *words);
    const mmpm_bounds bounds = self->inputs.bounds;
    const uint64_t message = (uint64_t)bounds.min + words[spec->n] % bounds_span(bounds);
    words[spec->n] = lwe_dot(words, self->secret->s, spec->n) +
                     lwe_encode(message, params_scale(spec, spec->modulus));
    self->task->outputs = self->thread.items[1].result;
    const mmpm_batch input = {
        .params = {*spec}, .encoding = self->inputs, .count = 1, .words = words};
    bootstrap_tile(&self->thread, &(bootstrap_job){&input, self->task, 1, 0, false}, 0, 1);
    const uint64_t scale = params_scale(spec, self->task->encoding.modulus);
    const uint64_t phase = lwe_phase(self, self->task->outputs);
    return square(phase - lwe_encode(lwe_decode(phase, scale), scale));
}

/* The variance of a stage, or 0 if the parameters lack it. */
static double predict(const experiment *const self, const mmpm_spec *const spec) {
    const mmpm_stage wanted = self->wanted;
    switch (wanted) {
    case MMPM_STAGE_MODULUS_SWITCH:
        return noise_modulus_switch(spec, INFINITY) /
               pow((double)stage_positions(spec, spec->route, 0), 2);
    case MMPM_STAGE_ROTATION:
        return noise_rotation(spec);
    case MMPM_STAGE_ROTATION_APART:
        return spec->route.apart ? noise_rotation(spec) : 0;
    case MMPM_STAGE_FOLD:
        return widest_window(spec) > 0 ? noise_fold(spec, measured_fold(spec, wanted)) : 0;
    case MMPM_STAGE_FOLD_APART:
        return spec->route.apart ? noise_fold(spec, measured_fold(spec, wanted)) : 0;
    case MMPM_STAGE_KEY_SWITCH:
        return noise_key_switch(spec);
    case MMPM_STAGE_SHORT_SWITCH:
        return noise_short_switch(spec, INFINITY);
    default:
        return sample_takes(spec, wanted, &self->task->route) ? self->task->route.variance : 0;
    }
}

static double (*const TRIALS[])(experiment *) = {
    [MMPM_STAGE_MODULUS_SWITCH] = try_modulus_switch,
    [MMPM_STAGE_ROTATION] = try_rotation,
    [MMPM_STAGE_FOLD] = try_fold,
    [MMPM_STAGE_KEY_SWITCH] = try_switch,
    [MMPM_STAGE_SHORT_SWITCH] = try_switch,
    [MMPM_STAGE_ROTATION_APART] = try_rotation,
    [MMPM_STAGE_FOLD_APART] = try_fold,
};

static void run_trials(experiment *const self, const uint32_t trials, mmpm_noise *const noise) {
    double sum = 0;
    double squares = 0;
    for (uint32_t trial = 0; trial < trials; trial++) {
        const double value = self->task != NULL ? try_bootstrap(self) : TRIALS[self->wanted](self);
        sum += value;
        squares += value * value;
    }
    const double mean = sum / trials;
    const mmpm_noise result = {
        .predicted = predict(self, self->thread.spec),
        .measured = mean,
        .standard_error = sqrt(fmax(squares / trials - mean * mean, 0) / (trials - 1)),
    };
    struct_write(&result, sizeof result, noise);
}

static mmpm_status run_experiment(experiment *const self, const mmpm_evaluator *const evaluator,
                                  const uint32_t trials, mmpm_noise *const noise,
                                  mmpm_error *const error) {
    const mmpm_spec *const spec = &evaluator->params.spec;
    if (predict(self, spec) == 0) {
        return FAIL(error, MMPM_ERROR_UNSUPPORTED,
                    "these parameters have no such stage to measure");
    }
    /* The second item, and the second half of the rows, hold each stage's input. */
    workload load = {.spec = spec, .items = 2};
    workload_add(&load, spec->route);
    workload_add(&load, spec->sign_route);
    tile_share_passes(self->task, self->task != NULL, &load);
    load.rows = max_size(load.rows, 2 * min_size(load.rows, spec->N));
    const size_t shared = worker_shared_bytes(&load, 1);
    const size_t bytes = shared + worker_scratch_bytes(&load);
    uint8_t *const memory = pages_allocate(bytes);
    if (memory == NULL) {
        return OUT_OF_MEMORY(error, "a measurement");
    }
    const gang_view alone = {.size = 1, .shared = memory, .scratch = memory + shared};
    self->thread = worker_start(evaluator, &load, &alone, 2);
    self->one = self->thread.items;
    run_trials(self, trials, noise);
    /* An input was built from its inner product with the secret. */
    sodium_memzero(memory, bytes);
    pages_free(memory, bytes);
    return MMPM_OK;
}

/* A table that comes with its piece of an array is not followed, so it takes the key's own route.
 */
static mmpm_status plan_bootstrap(experiment *const self, const mmpm_spec *const spec,
                                  mmpm_table **const table, mmpm_error *const error) {
    TRY(sample_table(spec, self->wanted, table, error));
    TRY(forecast_nominal_inputs(spec, *table, &self->inputs, error));
    const table_cycle cycle = {(const mmpm_table *const *)table, 1, 0,
                               self->wanted == MMPM_STAGE_BOOTSTRAP};
    return evaluations_plan(spec, &self->inputs, cycle, 1, &self->task, error);
}

mmpm_status measure_noise(const mmpm_secret_key *const secret,
                          const mmpm_evaluator *const evaluator, const mmpm_stage wanted,
                          const uint32_t trials, mmpm_noise *const noise, mmpm_error *const error) {
    TRY(struct_check(noise, error));
    const mmpm_spec *const spec = &evaluator->params.spec;
    if ((uint32_t)wanted > MMPM_STAGE_PRODUCTS_RANDOM || trials < 2) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "measuring needs a known stage and two trials");
    }
    if (memcmp(secret->key_id, evaluator->key_id, MMPM_ID_BYTES) != 0 ||
        !spec_equal(&secret->params.spec, spec)) {
        return FAIL(error, MMPM_ERROR_MISMATCH, "the two keys belong to different key sets");
    }
    experiment self = {.secret = secret, .wanted = wanted};
    mmpm_table *table = NULL;
    mmpm_status status =
        sample_is_whole(wanted) ? plan_bootstrap(&self, spec, &table, error) : MMPM_OK;
    if (status == MMPM_OK) {
        status = run_experiment(&self, evaluator, trials, noise, error);
    }
    evaluations_free(self.task, 1);
    free(table);
    return status;
}
