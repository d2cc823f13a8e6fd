#include "engine/bootstrap/tile.h"

#include "engine/bootstrap/bootstrap.h"
#include "engine/keys/rounding.h"
#include "engine/plan/cost.h"

#include <math.h>
#include <string.h>

void tile_share_passes(evaluation *const tasks, const size_t count, workload *const load) {
    for (size_t k = 0; k < count; k++) {
        const table_route *const route = &tasks[k].route;
        size_t earlier = 0;
        for (size_t i = 0; i < k; i++) {
            earlier += follow_alike(&tasks[i].route, route);
        }
        tasks[k].place = earlier % MOST_TABLES;
        workload_add(load, route->passes.sign);
        workload_add_tables(load, route->passes.table, route->products, tasks[k].place + 1);
    }
}

/* What a rotation of `rows` rows apart saves by joining one of `others`. */
static double saved_by_stacking(const mmpm_spec *const spec, const size_t others,
                                const size_t rows) {
    const double separate =
        cost_step(spec, (double)others, true) + cost_step(spec, (double)rows, true);
    const double joint = cost_step(spec, (double)(others + rows), true);
    return others > 0 ? params_steps(spec) * fmax(separate - joint, 0) : 0;
}

double tile_added_work(const mmpm_spec *const spec, const evaluation *const tasks,
                       const size_t index) {
    const table_route *const route = &tasks[index].route;
    const mmpm_route table = route->passes.table;
    double work = follow_work(spec, route);
    bool signed_before = false;
    for (size_t i = 0; i < index; i++) {
        signed_before |= tasks[i].route.passes.sign.rows > 0;
    }
    work -= signed_before ? cost_pass(spec, route->passes.sign) : 0;
    const size_t place = tasks[index].place;
    for (uint32_t stage = 0; stage <= table.folds && place > 0; stage++) {
        const size_t rows = stage == 0 && route->products ? 1 : stage_rows(spec, table, stage);
        const size_t stacked = rows > 1 ? place % worker_stack(table, route->products) : place;
        work -= cost_switch(spec, SHORT_SWITCH) + saved_by_stacking(spec, stacked * rows, rows);
    }
    return work;
}

/* Some inputs of a job. */
typedef struct tile {
    const bootstrap_job *job;
    size_t first;
    size_t count;
} tile;

static const uint64_t *input_words(const tile *const some, const size_t index) {
    return some->job->inputs->words + (some->first + index) * batch_width(some->job->inputs);
}

/* Multiplies a ciphertext by the gain of the item's cells, and moves it to the middle of its own.
 */
static void load_input(const mmpm_spec *const spec, const uint64_t *const words,
                       const item *const one) {
    for (size_t w = 0; w <= spec->n; w++) {
        one->input[w] = words[w] * one->table.gain;
    }
    one->input[spec->n] += cells_offset(&one->table);
}

/* Turns full-domain inputs into padded ones. Halving gives the phase m/2t + k/2, for an unknown k;
 * the sign pass finds k/2, and adding it removes it. */
static void sign_pass(worker *const self, const tile *const some, const mmpm_route route) {
    const mmpm_spec *const spec = self->spec;
    const span mine = gang_share(self->gang, some->count);
    for (size_t i = mine.begin; i < mine.end; i++) {
        item *const one = &self->items[i];
        /* The division is signed, so that the digits of the short switch keep their mean of zero.
         */
        for (size_t w = 0; w <= spec->n; w++) {
            one->padded[w] = (uint64_t)((int64_t)input_words(some, i)[w] >> 1);
        }
        one->table = cells_constant(-1.0 / 4, 2 * some->job->inputs->encoding.modulus);
        one->seed = one->name;
        load_input(spec, one->padded, one);
    }
    look_up(self, &(pass){.inputs = some->count, .tables = 1, .route = route});
    for (size_t i = mine.begin; i < mine.end; i++) {
        for (size_t w = 0; w <= spec->n; w++) {
            self->items[i].padded[w] += self->items[i].result[w];
        }
    }
    worker_sync(self);
}

/* Line 8 of Algorithm 1. */
static void modulus_switch_to_q(const mmpm_spec *const spec, const item *const one,
                                uint64_t *const output) {
    ciphertext_round(spec, one->result, spec->ciphertext_bits, output);
}

/* One pass through the tables of evaluations that are alike. Each has a seed of its own, so they
 * share work but no noise. */
static void table_pass(worker *const self, const tile *const some,
                       const evaluation *const *const tasks, const size_t tables) {
    const mmpm_spec *const spec = self->spec;
    const table_route *const route = &tasks[0]->route;
    const span mine = gang_share(self->gang, some->count * tables);
    for (size_t j = mine.begin; j < mine.end; j++) {
        const size_t i = j / tables;
        const evaluation *const task = tasks[j % tables];
        const size_t turn =
            (task->cycle.first + some->job->first + some->first + i) % task->cycle.count;
        const identity parts[] = {task->encoding.identity, task->cycle.tables[turn]->digest};
        item *const one = &self->items[j];
        one->table = task->cells[turn];
        one->seed = identity_with(self->items[i].name, parts, sizeof parts);
        load_input(spec, route->passes.sign.rows > 0 ? self->items[i].padded : input_words(some, i),
                   one);
    }
    const bool under_ring = some->job->under_ring;
    look_up(self, &(pass){some->count, tables, route->passes.table, route->products, under_ring});
    const size_t width = (size_t)(under_ring ? spec->N : spec->n) + 1;
    for (size_t j = mine.begin; j < mine.end; j++) {
        uint64_t *const output = tasks[j % tables]->outputs + (some->first + j / tables) * width;
        if (under_ring) {
            memcpy(output, self->items[j].extracted, width * sizeof *output);
        } else {
            modulus_switch_to_q(spec, &self->items[j], output);
        }
    }
    worker_sync(self);
}

void bootstrap_tile(worker *const self, const bootstrap_job *const job, const size_t first,
                    const size_t count) {
    const tile some = {job, first, count};
    const span mine = gang_share(self->gang, count);
    for (size_t i = mine.begin; i < mine.end; i++) {
        self->items[i].name = batch_element_identity(job->inputs, first + i);
    }
    worker_sync(self);
    bool padded = false;
    const evaluation *const end = job->evaluations + job->evaluation_count;
    for (const evaluation *task = job->evaluations; task < end; task++) {
        /* The tables that need a sign pass share one. */
        if (task->route.passes.sign.rows > 0 && !padded) {
            sign_pass(self, &some, task->route.passes.sign);
            padded = true;
        }
        if (task->place > 0) {
            continue;
        }
        const evaluation *alike[MOST_TABLES] = {task};
        size_t tables = 1;
        for (const evaluation *other = task + 1; other < end && tables < MOST_TABLES; other++) {
            if (follow_alike(&task->route, &other->route)) {
                alike[tables++] = other;
            }
        }
        table_pass(self, &some, alike, tables);
    }
}
