/* Algorithm 1 of the paper is look_up: switch moduli, rotate, extract, switch keys. Folding repeats
 * its rotation, with a fold before each repeat. */
#include "engine/bootstrap/bootstrap.h"

#include "base/numbers.h"
#include "engine/bootstrap/fold.h"
#include "engine/bootstrap/key_switch.h"
#include "engine/bootstrap/modulus_switch.h"
#include "engine/bootstrap/rotate.h"
#include "engine/bootstrap/scramble.h"
#include "engine/kernels/torus.h"

#include <string.h>

/* Multiplies this thread's rows by Phi of the body's amount. The first stage's are the test vector.
 */
static void start_stage(const worker *const self, const item *const one, const mmpm_route route,
                        const uint32_t stage, accumulator *const acc) {
    const mmpm_spec *const spec = self->spec;
    const size_t rows = stage_rows(spec, route, stage);
    const span mine = gang_share(self->gang, rows);
    acc->amounts = item_amounts(spec, one, stage);
    const uint64_t body = acc->amounts[params_rotation_n(spec)];
    for (size_t j = mine.begin; j < mine.end; j++) {
        double *const row = acc->rows + j * row_length(spec->N);
        if (stage == 0) {
            test_vector_row(&one->table, spec->N, rows, route.apart ? rows * body : body, j, row);
            scramble(self, identity_with_word(one->seed, j), row);
        } else {
            row_shift(row, spec->N, (uint32_t)body, self->beside);
        }
    }
}

/* Rotates a group of accumulators, and folds them unless the stage is the last. */
static void run_stage(worker *const self, const item *const items, accumulator *const group,
                      const size_t count, const mmpm_route route, const uint32_t stage) {
    for (size_t i = 0; i < count; i++) {
        start_stage(self, &items[i], route, stage, &group[i]);
    }
    worker_sync(self);
    blind_rotate(self, group, count, stage_rows(self->spec, route, stage), route.folds == 0);
    worker_book(self, stage == 0 ? ROTATING : REFINING);
    for (size_t i = 0; i < count && stage < route.folds; i++) {
        fold(self, group[i].rows, stage_fold(self->spec, route, stage));
    }
    worker_book(self, FOLDING);
}

/* The stages before `end`, which have several rows. The gang divides the rows, and each item is
 * left with row 0. */
static void run_together(worker *const self, const size_t count, const mmpm_route route,
                         const uint32_t end) {
    const size_t length = row_length(self->spec->N);
    const size_t most = worker_group(route.rows, self->gang->size);
    for (size_t first = 0; first < count && end > 0; first += most) {
        const size_t size = min_size(most, count - first);
        accumulator group[CACHED_ROWS];
        for (size_t i = 0; i < size; i++) {
            group[i] = (accumulator){self->rows + i * route.rows * length, self->rows_beside, NULL,
                                     route.apart};
        }
        for (uint32_t stage = 0; stage < end; stage++) {
            run_stage(self, self->items + first, group, size, route, stage);
        }
        for (size_t i = 0; i < size && self->gang->rank == 0; i++) {
            memcpy(self->items[first + i].row, group[i].rows, length * sizeof(double));
        }
        worker_sync(self);
    }
}

/* The stages from `begin`, which have one row. The gang divides the items, and each thread works
 * alone. */
static void run_alone(worker *const self, const size_t count, const mmpm_route route,
                      const uint32_t begin) {
    static const gang_view alone = {.size = 1};
    const gang_view *const whole = self->gang;
    const span mine = gang_share(whole, count);
    self->gang = &alone;
    for (size_t first = mine.begin; first < mine.end; first += CACHED_ROWS) {
        const size_t size = min_size(CACHED_ROWS, mine.end - first);
        accumulator group[CACHED_ROWS];
        for (size_t i = 0; i < size; i++) {
            group[i] = (accumulator){self->items[first + i].row, self->beside, NULL, false};
        }
        for (uint32_t stage = begin; stage <= route.folds; stage++) {
            run_stage(self, self->items + first, group, size, route, stage);
        }
    }
    self->gang = whole;
}

/* The constant term of a z is a_0 z_0 - sum of a_(N - c) z_c. */
static void extract(const size_t degree, const item *const one) {
    for (size_t c = 0; c < degree; c++) {
        one->extracted[c] = torus_to_word(c == 0 ? one->row[0] : -one->row[degree - c]);
    }
    one->extracted[degree] =
        torus_to_word(torus_reduce(one->row[poly_length(degree)] + one->table.bias));
}

void switch_back(worker *const self, const size_t count) {
    const mmpm_spec *const spec = self->spec;
    const span mine = gang_share(self->gang, count);
    for (size_t i = mine.begin; i < mine.end; i++) {
        extract(spec->N, &self->items[i]);
    }
    worker_sync(self);
    switch_input inputs[MOST_ITEMS];
    for (size_t i = 0; i < count; i++) {
        inputs[i] = (switch_input){self->items[i].extracted, 1, self->items[i].result};
    }
    key_switch(self, FINAL_SWITCH, inputs, count);
    for (item *one = self->items + mine.begin; one < self->items + mine.end; one++) {
        one->result[spec->n] += word_round(one->extracted[spec->N], spec->switch_bits);
    }
}

void look_up(worker *const self, const size_t count, const mmpm_route route) {
    const uint32_t wide_stages = stages_of_several_rows(self->spec, route);
    find_amounts(self, count, 1, route);
    run_together(self, count, route, wide_stages);
    run_alone(self, count, route, wide_stages);
    switch_back(self, count);
}
