/* Algorithm 1 of the paper is look_up, with folding between its rotation and its key switch. */
#include "engine/bootstrap.h"

#include "engine/fold.h"
#include "engine/kernels/torus.h"
#include "engine/key_switch.h"
#include "engine/rotate.h"
#include "engine/support.h"

#include <string.h>

/* Rotates the test vectors of a group of lanes, and leaves each lane one row: the fold of its
 * accumulator, or row 0. */
static void rotate_table(worker *const self, lane *const lanes, const size_t count,
                         const mmpm_route route) {
    const size_t degree = self->spec->N;
    const size_t length = row_length(degree);
    const span rows = crew_share(self->members, route.rows);
    accumulator group[CACHED_ROWS];
    for (size_t i = 0; i < count; i++) {
        group[i] = route.rows == 1 ? (accumulator){lanes[i].row, self->beside, lanes[i].amounts}
                                   : (accumulator){self->rows + i * route.rows * length,
                                                   self->rows_beside, lanes[i].amounts};
        for (size_t j = rows.begin; j < rows.end; j++) {
            test_vector_row(&lanes[i].table, degree, route.rows, lanes[i].amounts[self->spec->n], j,
                            group[i].rows + j * length);
        }
    }
    worker_sync(self);
    blind_rotate(self, group, count, route.rows, route.folds == 0);
    worker_book(self, ROTATING);
    for (size_t i = 0; i < count && self->members->rank == 0; i++) {
        if (route.folds > 0) {
            fold(self, group[i].rows, route.rows, route.window, lanes[i].row);
        } else if (route.rows > 1) {
            memcpy(lanes[i].row, group[i].rows, length * sizeof(double));
        }
    }
    worker_book(self, route.folds > 0 ? FOLDING : ROTATING);
    worker_sync(self);
}

static void row_turn(double *const row, const size_t degree, const uint32_t shift,
                     double *const spare) {
    for (double *poly = row; poly < row + row_length(degree); poly += poly_length(degree)) {
        poly_turn((turned){memcpy(spare, poly, degree * sizeof *poly), shift}, degree, poly);
        poly_seal(poly, degree);
    }
}

/* Rotates folded rows by what the last modulus switch left over, and folds again until the route
 * ends. */
static void refine(worker *const self, lane *const lanes, const size_t count,
                   const mmpm_route route) {
    const mmpm_spec *const spec = self->spec;
    accumulator group[CACHED_ROWS];
    for (uint32_t done = 1; done <= route.folds; done++) {
        for (size_t i = 0; i < count; i++) {
            lane *const one = &lanes[i];
            modulus_switch(spec, spec->N / route.window, 2 * spec->N, &one->rest, one->amounts);
            row_turn(one->row, spec->N, (uint32_t)one->amounts[spec->n], self->beside);
            group[i] = (accumulator){one->row, self->beside, one->amounts};
        }
        blind_rotate(self, group, count, 1, false);
        worker_book(self, REFINING);
        for (size_t i = 0; i < count && done < route.folds; i++) {
            fold(self, lanes[i].row, 1, route.window, lanes[i].row);
        }
        worker_book(self, FOLDING);
    }
}

typedef void (*group_stage)(worker *self, lane *lanes, size_t count, mmpm_route route);

/* Runs a stage of `rows` rows on the tile, a cacheful at a time. The crew divides the rows; when
 * there is only one, it divides the lanes, and each member works alone. */
static void in_groups(worker *const self, const group_stage run, const size_t rows,
                      const size_t count, const mmpm_route route) {
    static const crew alone = {.size = 1};
    const crew *const gang = self->members;
    const span lanes = rows == 1 ? crew_share(gang, count) : (span){0, count};
    self->members = rows == 1 ? &alone : gang;
    const size_t group = worker_group(rows, self->members->size);
    for (size_t i = lanes.begin; i < lanes.end; i += group) {
        run(self, self->lanes + i, min_size(group, lanes.end - i), route);
    }
    self->members = gang;
    worker_sync(self);
}

/* One pass: each lane's result encrypts the cell of its table that its input's phase lies in. */
static void look_up(worker *const self, const size_t count, const mmpm_route route) {
    const mmpm_spec *const spec = self->spec;
    const uint64_t positions = 2 * (uint64_t)spec->N * route.rows;
    const span mine = crew_share(self->members, count);
    for (lane *one = self->lanes + mine.begin; one < self->lanes + mine.end; one++) {
        remainder_start(spec->n, one->input, &one->rest);
        modulus_switch(spec, positions, positions, &one->rest, one->amounts);
    }
    worker_sync(self);
    in_groups(self, rotate_table, route.rows, count, route);
    in_groups(self, refine, 1, count, route);
    key_switch(self, self->lanes, count);
    worker_book(self, SWITCHING);
    worker_sync(self);
}

/* Loads this member's inputs, divided by 2^halvings, and moves each to the middle of its cell. */
static void load_inputs(const worker *const self, const uint64_t *const inputs, const size_t count,
                        const uint32_t halvings, const uint64_t cell_count) {
    const size_t words = (size_t)self->spec->n + 1;
    const span mine = crew_share(self->members, count);
    for (size_t i = mine.begin; i < mine.end; i++) {
        for (size_t w = 0; w < words; w++) {
            self->lanes[i].input[w] = inputs[i * words + w] >> halvings;
        }
        self->lanes[i].input[words - 1] += (UINT64_C(1) << 62) / cell_count;
    }
}

/* Turns full-domain inputs into padded ones. Halving gives the phase m/2t + k/2, for an unknown k;
 * the sign pass finds k/2, and adding it removes it. */
static void load_padded(worker *const self, const uint64_t *const inputs, const size_t count,
                        const uint64_t modulus, const mmpm_route sign) {
    const span mine = crew_share(self->members, count);
    load_inputs(self, inputs, count, 1, modulus);
    for (size_t i = mine.begin; i < mine.end; i++) {
        self->lanes[i].table = sign_cells();
    }
    look_up(self, count, sign);
    for (size_t i = mine.begin; i < mine.end; i++) {
        for (size_t w = 0; w <= self->spec->n; w++) {
            self->lanes[i].input[w] += self->lanes[i].result[w];
        }
    }
}

/* The table's pass on the loaded inputs, and the final switch to the modulus q. */
static void evaluate(worker *const self, const evaluation *const task, const size_t first,
                     const size_t count) {
    const mmpm_spec *const spec = self->spec;
    const span mine = crew_share(self->members, count);
    for (size_t i = mine.begin; i < mine.end; i++) {
        self->lanes[i].table =
            table_cells(spec, task->tables[(first + i) * task->table_step], task->negacyclic);
    }
    look_up(self, count, task->routes.table);
    for (size_t i = mine.begin; i < mine.end; i++) {
        uint64_t *const output = task->outputs + (first + i) * (spec->n + 1);
        for (size_t w = 0; w <= spec->n; w++) {
            output[w] = word_round(self->lanes[i].result[w], spec->ciphertext_bits);
        }
    }
}

void bootstrap_tile(worker *const self, const bootstrap_job *const job, const size_t first,
                    const size_t count) {
    const uint64_t *const inputs = job->inputs + first * (self->spec->n + 1);
    const evaluation *const end = job->evaluations + job->evaluation_count;
    for (const evaluation *task = job->evaluations; task < end; task++) {
        if (task->routes.sign.rows == 0) {
            load_inputs(self, inputs, count, 0, job->modulus / (task->negacyclic ? 2 : 1));
            evaluate(self, task, first, count);
        }
    }
    /* The tables that need a sign pass share one. */
    bool padded = false;
    for (const evaluation *task = job->evaluations; task < end; task++) {
        if (task->routes.sign.rows > 0) {
            if (!padded) {
                load_padded(self, inputs, count, job->modulus, task->routes.sign);
                padded = true;
            }
            evaluate(self, task, first, count);
        }
    }
}
