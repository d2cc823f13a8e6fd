/* Times the pieces that the cost of a bootstrap is made of. */
#include "api/measure_forms.h"
#include "base/clock.h"
#include "base/error.h"
#include "base/numbers.h"
#include "base/pages.h"
#include "base/structs.h"
#include "engine/bootstrap/measure_noise.h"
#include "engine/bootstrap/rotate.h"
#include "engine/kernels/torus.h"
#include "engine/kernels/transform.h"
#include "engine/plan/cost.h"
#include "sched/sched.h"

#include <mmpm/measure.h>
#include <stdatomic.h>
#include <string.h>

/* The row steps in a timed run. A short run dodges a busy machine's interruptions; runs of several
 * rows are all as long, so that different numbers of rows compare fairly. */
enum { ONE_ROW_STEPS = 8, MANY_ROW_STEPS = 1024 };

enum { MEMORY_BYTES = 1 << 29, PIECE_BYTES = 1 << 22 };

typedef struct stepping {
    worker thread;
    accumulator acc;
    uint64_t amounts[LIMIT_STEP_BITS];
    size_t rows;
    size_t repeats;
} stepping;

/* Rotations of one step: always the same key, by amounts that change. */
static void run_steps(void *const context) {
    stepping *const self = context;
    const uint64_t positions = 2 * (uint64_t)VECTOR_DEGREE * (self->acc.apart ? 1 : self->rows);
    for (size_t i = 0; i < self->repeats; i++) {
        self->amounts[0] = (self->amounts[0] * 1021 + 2654435761U) % positions;
        for (size_t bit = 1; bit < LIMIT_STEP_BITS; bit++) {
            self->amounts[bit] = (self->amounts[bit - 1] * 509 + 1) % positions;
        }
        blind_rotate(&self->thread, &self->acc, 1, self->rows, false);
    }
}

static void fill(double *const values, const size_t count) {
    for (uint64_t i = 0; i < count; i++) {
        values[i] = torus_from_word(i * (i + 1) * UINT64_C(0x9E3779B97F4A7C15));
    }
}

static mmpm_status time_steps(const mmpm_evaluator *const evaluator,
                              const mmpm_probe_options *const options, double *const seconds,
                              mmpm_error *const error) {
    const mmpm_spec *const spec = &evaluator->params.spec;
    workload load = {.spec = spec, .items = 1};
    workload_add(
        &load, (mmpm_route){.rows = (uint32_t)max_size(options->rows, 2), .apart = options->apart});
    const size_t key_bytes = step_key_length(spec) * sizeof(double);
    const size_t shared = worker_shared_bytes(&load, 1);
    const size_t bytes = key_bytes + shared + worker_scratch_bytes(&load);
    uint8_t *const memory = pages_allocate(bytes);
    if (memory == NULL) {
        return OUT_OF_MEMORY(error, "a measurement");
    }
    const gang_view alone = {
        .size = 1, .shared = memory + key_bytes, .scratch = memory + key_bytes + shared};
    const key_copy keys = {.spectra = (double *)memory};
    stepping self = {.thread = worker_start(evaluator, &load, &alone, 1),
                     .rows = options->rows,
                     .repeats = options->rows == 1 ? ONE_ROW_STEPS
                                                   : divide_up(MANY_ROW_STEPS, options->rows)};
    self.thread.keys = &keys;
    self.acc =
        (accumulator){self.thread.rows, self.thread.rows_beside, self.amounts, options->apart};
    fill(keys.spectra, step_key_length(spec));
    fill(self.acc.rows, self.rows * row_length(spec->N));
    *seconds = least_time(run_steps, &self, options->seconds) / (double)(self.repeats * self.rows);
    pages_free(memory, bytes);
    return MMPM_OK;
}

/* With `per_unit`, divides by what the cost model says that the step costs. */
static mmpm_status time_row_step(const mmpm_probe_options *const options, const bool per_unit,
                                 double *const seconds, mmpm_error *const error) {
    if (options->levels > LIMIT_LEVELS || options->rows > LIMIT_ROWS ||
        options->step_bits > LIMIT_STEP_BITS) {
        return FAIL(error, MMPM_ERROR_LIMIT,
                    "a row step has at most %d levels, %d rows and %d bits", LIMIT_LEVELS,
                    LIMIT_ROWS, LIMIT_STEP_BITS);
    }
    const mmpm_gadget gadget = {48 / (options->levels + 1), options->levels};
    mmpm_evaluator evaluator = {
        .params.spec = {.n = options->step_bits,
                        .N = VECTOR_DEGREE,
                        .step_bits = options->step_bits,
                        .mask_gadget = gadget,
                        .body_gadget = gadget},
        .rotation = decomposition_for(gadget, gadget, 64),
    };
    TRY(kernel_select(options->kernel, VECTOR_DEGREE, &evaluator.code, error));
    TRY(evaluator.code->create(VECTOR_DEGREE, 1, &evaluator.plan, error));
    const mmpm_status status = time_steps(&evaluator, options, seconds, error);
    evaluator.code->destroy(evaluator.plan);
    TRY(status);
    *seconds /=
        per_unit ? cost_step(&evaluator.params.spec, options->rows, options->apart) / options->rows
                 : 1;
    return MMPM_OK;
}

static void run_spin(void *const context) { (void)(*(const kernel **)context)->spin(); }

static mmpm_status time_flop(const mmpm_probe_options *const options, double *const seconds,
                             mmpm_error *const error) {
    const kernel *code = NULL;
    TRY(kernel_select(options->kernel, VECTOR_DEGREE, &code, error));
    if (code->spin == NULL) {
        return FAIL(error, MMPM_ERROR_UNSUPPORTED, "only the vector kernels have an FMA peak");
    }
    *seconds = least_time(run_spin, &code, options->seconds) / code->spin();
    return MMPM_OK;
}

typedef struct streaming {
    uint8_t *memory;
    uint32_t threads;
    _Atomic uint64_t sum;
    mmpm_status status;
    mmpm_error *error;
} streaming;

static void touch_piece(void *const context, const size_t index, void *const scratch) {
    (void)scratch;
    memset(((streaming *)context)->memory + index * PIECE_BYTES, 1, PIECE_BYTES);
}

/* A word of each cache line. */
static void read_piece(void *const context, const size_t index, void *const scratch) {
    (void)scratch;
    streaming *const self = context;
    const uint64_t *const words = (const uint64_t *)(self->memory + index * PIECE_BYTES);
    uint64_t sum = 0;
    for (size_t i = 0; i < PIECE_BYTES / sizeof *words; i += 8) {
        sum += words[i];
    }
    self->sum += sum;
}

static void stream(streaming *const self, const sched_task task) {
    if (self->status == MMPM_OK) {
        self->status =
            sched_for(self->threads, MEMORY_BYTES / PIECE_BYTES, 0, task, self, self->error);
    }
}

static void run_reads(void *const context) { stream(context, read_piece); }

static mmpm_status time_memory(const mmpm_probe_options *const options, double *const seconds,
                               mmpm_error *const error) {
    streaming self = {
        .memory = pages_allocate(MEMORY_BYTES), .threads = options->threads, .error = error};
    if (self.memory == NULL) {
        return OUT_OF_MEMORY(error, "a measurement");
    }
    stream(&self, touch_piece);
    const double least = least_time(run_reads, &self, options->seconds);
    pages_free(self.memory, MEMORY_BYTES);
    TRY(self.status);
    *seconds = least / MEMORY_BYTES;
    return MMPM_OK;
}

mmpm_status mmpm_measure_time(const mmpm_probe probe, const mmpm_probe_options *const options,
                              double *const seconds, mmpm_error *const error) {
    REQUIRE(seconds);
    mmpm_probe_options chosen;
    TRY(struct_read(options, &chosen, sizeof chosen, error));
    if (!(chosen.seconds >= 0 && chosen.seconds <= 3600)) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "a probe runs for 0 to 3600 seconds, not %g",
                    chosen.seconds);
    }
    chosen.seconds = chosen.seconds > 0 ? chosen.seconds : 0.1;
    chosen.levels = chosen.levels > 0 ? chosen.levels : 1;
    chosen.rows = chosen.rows > 0 ? chosen.rows : 1;
    chosen.step_bits = chosen.step_bits > 0 ? chosen.step_bits : 1;
    switch (probe) {
    case MMPM_PROBE_UNIT:
        return transform_measure_unit(chosen.seconds, seconds, error);
    case MMPM_PROBE_FLOP:
        return time_flop(&chosen, seconds, error);
    case MMPM_PROBE_ROW_STEP:
    case MMPM_PROBE_WORK:
        return time_row_step(&chosen, probe == MMPM_PROBE_WORK, seconds, error);
    case MMPM_PROBE_BARRIER:
        return sched_measure_barrier(chosen.threads, chosen.seconds, seconds, error);
    case MMPM_PROBE_MEMORY:
        return time_memory(&chosen, seconds, error);
    default:
        return FAIL(error, MMPM_ERROR_ARGUMENT, "probe %d is unknown", (int)probe);
    }
}

mmpm_status mmpm_measure_noise(const mmpm_secret_key *const secret,
                               const mmpm_evaluator *const evaluator, const mmpm_stage wanted,
                               const uint32_t trials, mmpm_noise *const noise,
                               mmpm_error *const error) {
    REQUIRE(secret && evaluator && noise);
    if (stage_is_form(wanted) && trials >= 2) {
        return measure_form(secret, evaluator, wanted, trials, noise, error);
    }
    return measure_noise(secret, evaluator, wanted, trials, noise, error);
}
