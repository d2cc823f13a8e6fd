/* look_up, at the end of this file, is the paper's Algorithm 1. Its steps are:
 *
 *   line 1      modulus switch             modulus_switch_to_positions
 *   lines 2-5   phase accumulation         phase_accumulation; the CMux of line 4 is in rotate.c
 *   line 6      constant-term extraction   constant_term_extraction
 *   line 7      key switch                 key_switch_to_s
 *   line 8      modulus switch             modulus_switch_to_q, in tile.c: a sign pass skips it
 *
 * Folding repeats the phase accumulation, with a fold before each repeat. */
#include "engine/bootstrap/bootstrap.h"

#include "base/numbers.h"
#include "engine/bootstrap/fold.h"
#include "engine/bootstrap/key_switch.h"
#include "engine/bootstrap/modulus_switch.h"
#include "engine/bootstrap/products.h"
#include "engine/bootstrap/rotate.h"
#include "engine/bootstrap/scramble.h"
#include "engine/kernels/torus.h"
#include "engine/plan/cost.h"

#include <string.h>

/* Accumulators that advance through the keys together. Each is for one input, and holds the rows of
 * `tables` of its items, one item's after another's, so that they share each step's bundle. */
typedef struct group {
    const pass *work;
    const item *items;
    size_t inputs;
    size_t tables;
    accumulator accumulators[CACHED_ROWS];
} group;

static const item *group_item(const group *const some, const size_t input, const size_t table) {
    return some->items + input * some->work->tables + table;
}

static double *group_rows(const worker *const self, const group *const some, const size_t input,
                          const size_t table, const size_t rows) {
    return some->accumulators[input].rows + table * rows * row_length(self->spec->N);
}

/* Line 1, for every stage at once. */
static void modulus_switch_to_positions(worker *const self, const pass *const work) {
    item *const all = self->items;
    worker_sync(self);
    for (size_t first = 0; first < work->inputs; first += MOST_ITEMS) {
        self->items = all + first * work->tables;
        find_amounts(self, min_size(MOST_ITEMS, work->inputs - first), work->tables, work->route);
    }
    self->items = all;
}

/* Line 2, for row j of an item's: Phi of the body's amount, times the test vector in the first
 * stage and times what the fold left in the others. */
static void start_row(const worker *const self, const pass *const work, const item *const one,
                      const uint32_t stage, const size_t j, double *const row) {
    const mmpm_spec *const spec = self->spec;
    const uint64_t body = item_amounts(spec, one, stage)[params_rotation_n(spec)];
    if (stage > 0) {
        row_shift(row, spec->N, (uint32_t)body, self->beside);
        return;
    }
    const cells table = work->products ? products_cells(&one->table) : one->table;
    const size_t rows = work->products ? 1 : work->route.rows;
    test_vector_row(&table, spec->N, rows, work->route.apart ? rows * body : body, j, row);
    scramble(self, identity_with_word(one->seed, j), row);
}

/* Lines 2 to 5, on `rows` rows of each item. */
static void phase_accumulation(worker *const self, group *const some, const uint32_t stage,
                               const size_t rows) {
    const mmpm_route route = some->work->route;
    const bool apart = route.apart || rows == 1;
    const span mine = gang_share(self->gang, some->tables * rows);
    for (size_t i = 0; i < some->inputs; i++) {
        accumulator *const acc = &some->accumulators[i];
        acc->amounts = item_amounts(self->spec, group_item(some, i, 0), stage);
        acc->apart = apart;
        for (size_t j = mine.begin; j < mine.end; j++) {
            start_row(self, some->work, group_item(some, i, j / rows), stage, j % rows,
                      acc->rows + j * row_length(self->spec->N));
        }
    }
    worker_sync(self);
    blind_rotate(self, some->accumulators, some->inputs, some->tables * rows,
                 !apart && route.folds == 0);
    worker_book(self, stage == 0 ? ROTATING : REFINING);
}

/* The rows that the first stage's phase accumulation would have left, from each item's one. */
static void multiply_rows(worker *const self, const group *const some) {
    const size_t rows = some->work->route.rows;
    for (size_t i = 0; i < some->inputs; i++) {
        for (size_t k = 0; k < some->tables; k++) {
            products_multiply(self, group_item(some, i, k), rows,
                              group_rows(self, some, i, k, rows));
        }
    }
    worker_sync(self);
    worker_book(self, ROTATING);
}

static void fold_rows_of(worker *const self, const group *const some, const uint32_t stage) {
    const mmpm_route route = some->work->route;
    const size_t rows = stage_rows(self->spec, route, stage);
    for (size_t i = 0; i < some->inputs && stage < route.folds; i++) {
        for (size_t k = 0; k < some->tables; k++) {
            fold(self, group_rows(self, some, i, k, rows), stage_fold(self->spec, route, stage));
        }
    }
    worker_book(self, FOLDING);
}

/* Closes the gaps that a stage of several rows leaves. A last row goes to its item. */
static void gather_rows(worker *const self, const group *const some, const uint32_t stage) {
    const mmpm_route route = some->work->route;
    const size_t rows = stage_rows(self->spec, route, stage);
    const size_t left = stage_rows(self->spec, route, stage + 1);
    for (size_t i = 0; i < some->inputs && self->gang->rank == 0; i++) {
        for (size_t k = 0; k < some->tables; k++) {
            memmove(left > 1 ? group_rows(self, some, i, k, left) : group_item(some, i, k)->row,
                    group_rows(self, some, i, k, rows),
                    left * row_length(self->spec->N) * sizeof(double));
        }
    }
    worker_sync(self);
}

static void run_several_rows(worker *const self, group *const some, const uint32_t stages) {
    const mmpm_route route = some->work->route;
    for (size_t i = 0; i < some->inputs; i++) {
        double *const rows = self->rows + i * some->tables * route.rows * row_length(self->spec->N);
        some->accumulators[i] = (accumulator){.rows = rows, .beside = self->rows_beside};
    }
    for (uint32_t stage = 0; stage < stages; stage++) {
        if (stage == 0 && some->work->products) {
            multiply_rows(self, some);
        } else {
            phase_accumulation(self, some, stage, stage_rows(self->spec, route, stage));
        }
        fold_rows_of(self, some, stage);
        gather_rows(self, some, stage);
    }
}

/* The first `stages`, which have several rows. The gang divides the rows. */
static void stages_of_rows(worker *const self, const pass *const work, const uint32_t stages) {
    const size_t tables = min_size(work->tables, worker_stack(work->route, work->products));
    const size_t inputs = worker_group(tables * work->route.rows, self->gang->size);
    for (size_t k = 0; k < work->tables && stages > 0; k += tables) {
        for (size_t i = 0; i < work->inputs; i += inputs) {
            group some = {.work = work,
                          .items = self->items + i * work->tables + k,
                          .inputs = min_size(inputs, work->inputs - i),
                          .tables = min_size(tables, work->tables - k)};
            run_several_rows(self, &some, stages);
        }
    }
}

static void run_one_row(worker *const self, const pass *const work, const span inputs,
                        const span stages) {
    const size_t most = worker_group(work->tables, self->gang->size);
    for (size_t first = inputs.begin; first < inputs.end; first += most) {
        group some = {.work = work,
                      .items = self->items + first * work->tables,
                      .inputs = min_size(most, inputs.end - first),
                      .tables = work->tables};
        for (size_t i = 0; i < some.inputs; i++) {
            some.accumulators[i] =
                (accumulator){.rows = group_item(&some, i, 0)->row, .beside = self->beside};
        }
        for (uint32_t stage = (uint32_t)stages.begin; stage < stages.end; stage++) {
            phase_accumulation(self, &some, stage, 1);
            /* Products come between the first stage's rotation and its fold. */
            if (stage > 0 || !work->products) {
                fold_rows_of(self, &some, stage);
            }
        }
    }
}

/* Stages that rotate one row of each item. The gang divides the inputs, and each thread works
 * alone. Inputs that would leave most of its threads idle go through the whole gang instead. */
static void stages_of_one_row(worker *const self, const pass *const work, const span stages) {
    static const gang_view alone = {.size = 1};
    const gang_view *const whole = self->gang;
    const size_t rest = work->inputs % whole->size;
    const size_t divided =
        work->inputs - (cost_gang_pays(self->spec, rest, work->tables, whole->size) ? rest : 0);
    self->gang = &alone;
    run_one_row(self, work, gang_share(whole, divided), stages);
    self->gang = whole;
    worker_sync(self);
    run_one_row(self, work, (span){divided, work->inputs}, stages);
}

/* Line 6. The constant term of a z is a_0 z_0 - sum of a_(N - c) z_c. */
static void constant_term_extraction(worker *const self, const size_t count) {
    const size_t degree = self->spec->N;
    const span mine = gang_share(self->gang, count);
    for (const item *one = self->items + mine.begin; one < self->items + mine.end; one++) {
        for (size_t c = 0; c < degree; c++) {
            one->extracted[c] = torus_to_word(c == 0 ? one->row[0] : -one->row[degree - c]);
        }
        const double centre = one->table.centre / one->table.out_scale;
        one->extracted[degree] =
            torus_to_word(torus_reduce(one->row[poly_length(degree)] + centre));
    }
    worker_sync(self);
}

/* Line 7. */
static void key_switch_to_s(worker *const self, const pass *const work) {
    const mmpm_spec *const spec = self->spec;
    const size_t count = work->inputs * work->tables;
    const size_t most = MOST_ITEMS * work->tables;
    for (size_t first = 0; first < count; first += most) {
        switch_input inputs[MOST_ITEMS * MOST_TABLES];
        const size_t size = min_size(most, count - first);
        for (size_t i = 0; i < size; i++) {
            const item *const one = &self->items[first + i];
            inputs[i] = (switch_input){one->extracted, 1, one->result};
        }
        key_switch(self, FINAL_SWITCH, inputs, size);
    }
    const span mine = gang_share(self->gang, count);
    for (const item *one = self->items + mine.begin; one < self->items + mine.end; one++) {
        one->result[spec->n] += word_round(one->extracted[spec->N], spec->switch_bits);
    }
}

_Static_assert(MOST_ITEMS *MOST_TABLES <= MOST_SWITCH_INPUTS, "one key switch takes them all");

void switch_back(worker *const self, const size_t count) {
    constant_term_extraction(self, count);
    key_switch_to_s(self, &(pass){.inputs = count, .tables = 1});
}

void look_up(worker *const self, const pass *const work) {
    const uint32_t wide_stages = stages_of_several_rows(self->spec, work->route);
    modulus_switch_to_positions(self, work);
    if (work->products) {
        stages_of_one_row(self, work, (span){0, 1});
    }
    stages_of_rows(self, work, wide_stages);
    stages_of_one_row(self, work, (span){wide_stages, work->route.folds + 1});
    constant_term_extraction(self, work->inputs * work->tables);
    if (!work->under_ring) {
        key_switch_to_s(self, work);
    }
}
