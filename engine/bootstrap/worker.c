#include "engine/bootstrap/worker.h"

#include "base/clock.h"
#include "base/numbers.h"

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

/* With more rows than this, sharing a bundle saves less than leaving the caches costs. */
enum { MOST_STACKED_ROWS = 32 };

size_t worker_stack(const mmpm_route route, const bool products) {
    return route.apart && !products ? max_size(MOST_STACKED_ROWS / route.rows, 1) : 1;
}

void workload_add(workload *const load, const mmpm_route route) {
    workload_add_tables(load, route, false, 1);
}

void workload_add_tables(workload *const load, const mmpm_route route, const bool products,
                         const size_t tables) {
    load->tables = max_size(load->tables, tables);
    load->rows = max_size(load->rows, route.rows * min_size(tables, worker_stack(route, products)));
    load->mixed_rows = max_size(load->mixed_rows, route.apart ? 0 : route.rows);
    load->folds = (uint32_t)max_size(load->folds, route.folds);
    load->window = (uint32_t)max_size(load->window, route.window);
}

size_t worker_group(const size_t rows, const uint32_t width) {
    return width > 1 ? 1 : max_size(CACHED_ROWS / rows, 1);
}

static size_t most_tables(const workload *const load) { return max_size(load->tables, 1); }

static size_t row_digits_length(const mmpm_spec *const spec) {
    return params_step_keys(spec) > 1 ? digits_length(spec->N, params_digits(spec)) : 0;
}

static void lay_out_item(const workload *const load, arena *const memory, item *const out) {
    const mmpm_spec *const spec = load->spec;
    const size_t amounts = (load->folds + 1) * ((size_t)params_rotation_n(spec) + 1);
    out->input = take(memory, spec->n + 1, sizeof(uint64_t));
    out->result = take(memory, spec->n + 1, sizeof(uint64_t));
    out->amounts = take(memory, amounts, sizeof(uint64_t));
    out->extracted = take(memory, spec->N + 1, sizeof(uint64_t));
    out->padded =
        take(memory, spec->domain == MMPM_DOMAIN_FULL ? spec->n + 1 : 0, sizeof(uint64_t));
}

/* Fills in only the items in `mine`. */
static void lay_out_shared(const workload *const load, const uint32_t width, const span mine,
                           arena *const memory, worker *const self) {
    const mmpm_spec *const spec = load->spec;
    const size_t rows = load->rows > 1 ? load->rows : 0;
    const size_t other_buffer = width > 1 ? row_length(spec->N) : 0;
    const size_t beside = params_step_keys(spec) > 1 ? row_digits_length(spec) : other_buffer;
    const size_t inputs = load->items * width;
    const size_t items =
        (load->inputs > 0 ? min_size(inputs, load->inputs) : inputs) * most_tables(load);
    self->items = take(memory, items, sizeof(item));
    double *const item_rows = take(memory, items * row_length(spec->N), sizeof(double));
    for (size_t i = 0; i < items; i++) {
        item other;
        const bool is_mine = i >= mine.begin && i < mine.end;
        lay_out_item(load, memory, is_mine ? &self->items[i] : &other);
        if (is_mine) {
            self->items[i].row = item_rows + i * row_length(spec->N);
        }
    }
    self->rows = take(memory, rows > 0 ? max_size(rows, CACHED_ROWS) * row_length(spec->N) : 0,
                      sizeof(double));
    self->gang_memory = take(memory, gang_memory_length(spec, width), sizeof(double));
    self->rows_beside =
        take(memory, load->mixed_rows > 1 ? load->mixed_rows * beside : 0, sizeof(double));
}

static void lay_out_scratch(const workload *const load, arena *const memory, worker *const self) {
    const mmpm_spec *const spec = load->spec;
    const size_t digits =
        max_size(params_digits(spec), max_size(spec->fold_gadget.levels, spec->pack_gadget.levels));
    self->kernel_scratch = take(memory, scratch_length(spec->N, digits), sizeof(double));
    self->beside =
        take(memory, max_size(row_length(spec->N), row_digits_length(spec)), sizeof(double));
    self->fold_memory = take(memory, fold_rows(load->window) * row_length(spec->N), sizeof(double));
    self->rotation_memory = take(memory, rotation_memory_length(spec, CACHED_ROWS), sizeof(double));
    self->factor = take(memory, 2 * (size_t)spec->N, sizeof(double));
    self->remainder = take(memory, params_rotation_n(spec) + 1, sizeof(uint64_t));
    /* A gang divides a switch's strips, but each of its threads takes all the inputs. */
    const size_t inputs = load->inputs > 0 ? min_size(load->inputs, MOST_ITEMS) : MOST_ITEMS;
    const size_t stages = load->folds + 1;
    const size_t strips =
        max_size(most_tables(load) * switch_strips(params_switch(spec, FINAL_SWITCH)),
                 stages * switch_strips(params_switch(spec, SHORT_SWITCH)));
    self->switch_terms =
        take(memory, inputs * max_size(stages, most_tables(load)) * SWITCH_BLOCK_ROWS,
             sizeof(switch_term));
    self->switch_sums = take(memory, inputs * strips, STRIP_BYTES);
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
                    const gang_view *const gang, const size_t count) {
    worker self = {
        .evaluator = evaluator,
        .spec = load->spec,
        .keys = evaluator_copy(evaluator, gang->node),
        .gang = gang,
        .last_time = clock_now(),
    };
    const span mine = gang_share(gang, count * most_tables(load));
    lay_out_shared(load, gang->size, mine, &(arena){gang->shared, 0}, &self);
    lay_out_scratch(load, &(arena){gang->scratch, 0}, &self);
    return self;
}

void worker_book(worker *const self, const activity done) {
    const double now = clock_now();
    self->seconds[done] += now - self->last_time;
    self->last_time = now;
}

void worker_sync(worker *const self) {
    const double waited = gang_sync(self->gang);
    self->seconds[WAITING] += waited;
    self->last_time += waited;
}
