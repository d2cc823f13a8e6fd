#include "engine/worker.h"

#include "engine/fold.h"
#include "engine/support.h"

/* Hands out aligned pieces of one block. Without a block it only adds up their sizes. */
typedef struct arena {
    uint8_t *base;
    size_t used;
} arena;

static void *take(arena *const memory, const size_t count, const size_t size) {
    void *const piece = memory->base == NULL ? NULL : memory->base + memory->used;
    memory->used += round_up(count * size, 64);
    return piece;
}

size_t worker_group(const size_t rows, const uint32_t width) {
    return width > 1 ? 1 : max_size(CACHED_ROWS / rows, 1);
}

static size_t row_digits_length(const mmpm_spec *const spec) {
    return params_step_keys(spec) > 1 ? digits_length(spec->N, params_digits(spec)) : 0;
}

static void lay_out_lane(const mmpm_spec *const spec, arena *const memory, lane *const out) {
    out->row = take(memory, row_length(spec->N), sizeof(double));
    out->input = take(memory, spec->n + 1, sizeof(uint64_t));
    out->result = take(memory, spec->n + 1, sizeof(uint64_t));
    out->amounts = take(memory, spec->n + 1, sizeof(uint64_t));
    out->rest.mask = take(memory, spec->n, sizeof(int64_t));
    out->sum = take(memory, params_switch_blocks(spec), SWITCH_BLOCK_BYTES);
}

/* Fills in only the lanes in `mine`. */
static void lay_out_shared(const workload *const load, const uint32_t width, const span mine,
                           arena *const memory, worker *const self) {
    const mmpm_spec *const spec = load->spec;
    const size_t rows = load->rows > 1 ? load->rows : 0;
    const size_t other_buffer = width > 1 ? row_length(spec->N) : 0;
    const size_t beside = params_step_keys(spec) > 1 ? row_digits_length(spec) : other_buffer;
    self->lanes = take(memory, load->lanes, sizeof(lane));
    for (size_t i = 0; i < load->lanes; i++) {
        lane other;
        lay_out_lane(spec, memory, i >= mine.begin && i < mine.end ? &self->lanes[i] : &other);
    }
    self->rows = take(memory, rows > 0 ? max_size(rows, CACHED_ROWS) * row_length(spec->N) : 0,
                      sizeof(double));
    self->rows_beside = take(memory, rows * beside, sizeof(double));
}

static void lay_out_scratch(const workload *const load, arena *const memory, worker *const self) {
    const mmpm_spec *const spec = load->spec;
    const size_t digits = max_size(params_digits(spec), spec->fold_gadget.levels);
    self->kernel_scratch = take(memory, scratch_length(spec->N, digits), sizeof(double));
    self->beside =
        take(memory, max_size(row_length(spec->N), row_digits_length(spec)), sizeof(double));
    self->fold_memory = take(memory, fold_rows(load->window) * row_length(spec->N), sizeof(double));
}

size_t worker_shared_bytes(const workload *const load, const uint32_t width) {
    arena memory = {0};
    worker unused;
    lay_out_shared(load, width, (span){0, 0}, &memory, &unused);
    return memory.used;
}

size_t worker_scratch_bytes(const workload *const load) {
    arena memory = {0};
    worker unused;
    lay_out_scratch(load, &memory, &unused);
    return memory.used;
}

worker worker_start(const mmpm_evaluator *const evaluator, const workload *const load,
                    const crew *const members, const size_t count) {
    worker self = {
        .evaluator = evaluator,
        .spec = load->spec,
        .keys = evaluator_copy(evaluator, members->node),
        .members = members,
        .last_time = clock_now(),
    };
    lay_out_shared(load, members->size, crew_share(members, count), &(arena){members->shared, 0},
                   &self);
    lay_out_scratch(load, &(arena){members->scratch, 0}, &self);
    return self;
}

void worker_book(worker *const self, const stage done) {
    const double now = clock_now();
    self->seconds[done] += now - self->last_time;
    self->last_time = now;
}

void worker_sync(worker *const self) {
    const double waited = crew_sync(self->members);
    self->seconds[WAITING] += waited;
    self->last_time += waited;
}
