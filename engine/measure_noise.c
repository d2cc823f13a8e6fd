/* Measures the noise that each stage adds, by decrypting before and after it. */
#include "engine/bootstrap.h"
#include "engine/fold.h"
#include "engine/kernels/torus.h"
#include "engine/key_switch.h"
#include "engine/lwe.h"
#include "engine/noise.h"
#include "engine/rotate.h"
#include "engine/support.h"

#include <math.h>
#include <mmpm/measure.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

/* Of a row's coefficients, this many evenly spaced ones are decrypted. */
enum { SAMPLES = 64 };

typedef struct experiment {
    const mmpm_secret_key *secret;
    worker thread;
    lane *one;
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

static double square(const uint64_t error) { return pow(torus_from_word(error), 2); }

/* Each trial returns a mean square error. */
static double try_modulus_switch(experiment *const self) {
    const mmpm_spec *const spec = self->thread.spec;
    const uint64_t positions = 2 * (uint64_t)spec->N * spec->route.rows;
    lane *const one = self->one;
    draw(self, one->input, (spec->n + 1) * sizeof *one->input);
    remainder_start(spec->n, one->input, &one->rest);
    modulus_switch(spec, positions, positions, &one->rest, one->amounts);
    const double middle = (double)(int64_t)lwe_phase(self, one->amounts) + 0.5;
    const double exact = torus_from_word(lwe_phase(self, one->input));
    return pow(remainder(middle / (double)positions - exact, 1), 2);
}

static double try_rotation(experiment *const self) {
    const mmpm_spec *const spec = self->thread.spec;
    lane *const one = self->one;
    draw(self, one->amounts, spec->n * sizeof *one->amounts);
    for (size_t i = 0; i < spec->n; i++) {
        one->amounts[i] %= 2 * spec->N;
    }
    const uint64_t turn = lwe_dot(one->amounts, self->secret->s, spec->n);
    draw_row(self, self->thread.rows);
    memcpy(one->row, self->thread.rows, row_length(spec->N) * sizeof(double));
    blind_rotate(&self->thread, &(accumulator){one->row, self->thread.beside, one->amounts}, 1, 1,
                 false);
    double sum = 0;
    for (size_t k = 0; k < SAMPLES; k++) {
        const size_t c = k * spec->N / SAMPLES;
        sum += square(row_phase(self, one->row, c) - row_phase(self, self->thread.rows, c + turn));
    }
    return sum / SAMPLES;
}

static uint32_t widest_window(const mmpm_spec *const spec) {
    return (uint32_t)max_size(spec->route.window, spec->sign_route.window);
}

static double try_fold(experiment *const self) {
    const size_t degree = self->thread.spec->N;
    const uint32_t window = widest_window(self->thread.spec);
    const size_t beta = degree / window;
    draw_row(self, self->thread.rows);
    fold(&self->thread, self->thread.rows, 1, window, self->one->row);
    double sum = 0;
    for (size_t k = 0; k < SAMPLES; k++) {
        /* Position q - N/2 should hold position floor(q / beta) - window/2. */
        const size_t q = k * degree / SAMPLES + (self->draws + k) % max_size(degree / SAMPLES, 1);
        sum += square(row_phase(self, self->one->row, degree / 2 - q) -
                      row_phase(self, self->thread.rows, window / 2 - q / beta));
    }
    return sum / SAMPLES;
}

static double try_key_switch(experiment *const self) {
    draw_row(self, self->one->row);
    key_switch(&self->thread, self->one, 1);
    return square(lwe_phase(self, self->one->result) - row_phase(self, self->one->row, 0));
}

/* The table is random, and the error is taken from the nearest message. */
static double try_bootstrap(experiment *const self, const mmpm_table *const table) {
    const mmpm_spec *const spec = self->thread.spec;
    uint64_t *const words = self->thread.lanes[1].input;
    uint64_t *const output = self->thread.lanes[1].result;
    draw(self, words, (spec->n + 1) * sizeof *words);
    const uint64_t message = words[spec->n] % spec->modulus;
    words[spec->n] = lwe_dot(words, self->secret->s, spec->n) +
                     lwe_encode(message, params_scale(spec, spec->modulus));
    const evaluation task = {&table, 0, false, {spec->sign_route, spec->route, 0}, output};
    bootstrap_tile(&self->thread, &(bootstrap_job){words, spec->modulus, &task, 1}, 0, 1);
    const uint64_t scale = params_scale(spec, spec->out_modulus);
    const uint64_t phase = lwe_phase(self, output);
    return square(phase - lwe_encode(lwe_decode(phase, scale), scale));
}

static mmpm_status random_table(experiment *const self, mmpm_table **const table,
                                mmpm_error *const error) {
    const mmpm_spec *const spec = self->thread.spec;
    int64_t *const values = malloc(spec->modulus * sizeof *values);
    if (values == NULL) {
        return OUT_OF_MEMORY(error, "a table");
    }
    draw(self, values, spec->modulus * sizeof *values);
    for (size_t m = 0; m < spec->modulus; m++) {
        values[m] = (int64_t)((uint64_t)values[m] % spec->out_modulus);
    }
    const mmpm_status status = mmpm_table_create(values, spec->modulus, spec->out_modulus,
                                                 MMPM_SIGN_UNSIGNED, table, error);
    free(values);
    return status;
}

static double predict(const mmpm_spec *const spec, const mmpm_stage wanted) {
    switch (wanted) {
    case MMPM_STAGE_MODULUS_SWITCH:
        return noise_modulus_switch(spec, INFINITY) / pow(2.0 * spec->N * spec->route.rows, 2);
    case MMPM_STAGE_ROTATION:
        return noise_rotation(spec);
    case MMPM_STAGE_FOLD:
        return noise_fold(spec, widest_window(spec));
    case MMPM_STAGE_KEY_SWITCH:
        return noise_key_switch(spec);
    default:
        return noise_output(spec, spec->route);
    }
}

static mmpm_status run_trials(experiment *const self, const mmpm_stage wanted,
                              const uint32_t trials, mmpm_noise *const noise,
                              mmpm_error *const error) {
    static double (*const stages[])(experiment *) = {try_modulus_switch, try_rotation, try_fold,
                                                     try_key_switch};
    mmpm_table *table = NULL;
    if (wanted == MMPM_STAGE_BOOTSTRAP) {
        TRY(random_table(self, &table, error));
    }
    double sum = 0;
    double squares = 0;
    for (uint32_t trial = 0; trial < trials; trial++) {
        const double value =
            wanted == MMPM_STAGE_BOOTSTRAP ? try_bootstrap(self, table) : stages[wanted](self);
        sum += value;
        squares += value * value;
    }
    mmpm_table_free(table);
    const double mean = sum / trials;
    const mmpm_noise result = {
        .predicted = predict(self->thread.spec, wanted),
        .measured = mean,
        .standard_error = sqrt(fmax(squares / trials - mean * mean, 0) / (trials - 1)),
    };
    struct_write(&result, sizeof result, noise);
    return MMPM_OK;
}

mmpm_status mmpm_measure_noise(const mmpm_secret_key *const secret,
                               const mmpm_evaluator *const evaluator, const mmpm_stage wanted,
                               const uint32_t trials, mmpm_noise *const noise,
                               mmpm_error *const error) {
    REQUIRE(secret && evaluator && noise);
    const mmpm_spec *const spec = &evaluator->params.spec;
    if ((uint32_t)wanted > MMPM_STAGE_BOOTSTRAP || trials < 2) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "measuring needs a known stage and two trials");
    }
    if (memcmp(secret->key_id, evaluator->key_id, MMPM_ID_BYTES) != 0 ||
        secret->params.spec.n != spec->n || secret->params.spec.N != spec->N) {
        return FAIL(error, MMPM_ERROR_MISMATCH, "the two keys belong to different key sets");
    }
    if (wanted == MMPM_STAGE_FOLD && widest_window(spec) == 0) {
        return FAIL(error, MMPM_ERROR_UNSUPPORTED, "these parameters have no fold to measure");
    }
    /* The second lane and the rows hold each stage's input. */
    const size_t rows = max_size(2, max_size(spec->route.rows, spec->sign_route.rows));
    const workload load = {spec, 2, rows, widest_window(spec)};
    const size_t shared = worker_shared_bytes(&load, 1);
    const size_t bytes = shared + worker_scratch_bytes(&load);
    uint8_t *const memory = pages_allocate(bytes);
    if (memory == NULL) {
        return OUT_OF_MEMORY(error, "a measurement");
    }
    const crew alone = {.size = 1, .shared = memory, .scratch = memory + shared};
    experiment self = {.secret = secret, .thread = worker_start(evaluator, &load, &alone, 2)};
    self.one = self.thread.lanes;
    const mmpm_status status = run_trials(&self, wanted, trials, noise, error);
    /* An input was built from its inner product with the secret. */
    sodium_memzero(memory, bytes);
    pages_free(memory, bytes);
    return status;
}
