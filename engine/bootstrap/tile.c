#include "engine/bootstrap/tile.h"

#include "engine/bootstrap/bootstrap.h"
#include "engine/keys/rounding.h"

/* Loads this thread's inputs, divided by 2^halvings, and moves each to the middle of its cell. The
 * division is signed, so that the digits of the short switch keep their mean of zero. */
static void load_inputs(const worker *const self, const uint64_t *const inputs, const size_t count,
                        const uint32_t halvings, const uint64_t cell_count) {
    const size_t words = (size_t)self->spec->n + 1;
    const span mine = gang_share(self->gang, count);
    for (size_t i = mine.begin; i < mine.end; i++) {
        for (size_t w = 0; w < words; w++) {
            self->items[i].input[w] = (uint64_t)((int64_t)inputs[i * words + w] >> halvings);
        }
        self->items[i].input[words - 1] += (UINT64_C(1) << 62) / cell_count;
    }
}

/* Turns full-domain inputs into padded ones. Halving gives the phase m/2t + k/2, for an unknown k;
 * the sign pass finds k/2, and adding it removes it. */
static void load_padded(worker *const self, const uint64_t *const inputs, const size_t count,
                        const uint64_t modulus, const mmpm_route sign) {
    const span mine = gang_share(self->gang, count);
    load_inputs(self, inputs, count, 1, modulus);
    for (size_t i = mine.begin; i < mine.end; i++) {
        self->items[i].table = sign_cells();
        self->items[i].seed = self->items[i].name;
    }
    look_up(self, count, sign);
    for (size_t i = mine.begin; i < mine.end; i++) {
        for (size_t w = 0; w <= self->spec->n; w++) {
            self->items[i].input[w] += self->items[i].result[w];
        }
    }
}

/* The table's pass on the loaded inputs, and the final switch to the modulus q. */
static void evaluate(worker *const self, const evaluation *const task, const size_t first,
                     const size_t count) {
    const mmpm_spec *const spec = self->spec;
    const span mine = gang_share(self->gang, count);
    for (size_t i = mine.begin; i < mine.end; i++) {
        item *const one = &self->items[i];
        const mmpm_table *const table =
            task->tables[(task->first_table + first + i) % task->table_count];
        const identity parts[] = {task->identity, table->digest};
        one->table = table_cells(spec, table, task->negacyclic);
        one->seed = identity_with(one->name, parts, sizeof parts);
    }
    look_up(self, count, task->routes.table);
    for (size_t i = mine.begin; i < mine.end; i++) {
        uint64_t *const output = task->outputs + (first + i) * (spec->n + 1);
        ciphertext_round(spec, self->items[i].result, spec->ciphertext_bits, output);
    }
}

void bootstrap_tile(worker *const self, const bootstrap_job *const job, const size_t first,
                    const size_t count) {
    const uint64_t *const inputs = job->inputs->words + first * (self->spec->n + 1);
    const uint64_t modulus = job->inputs->encoding.modulus;
    const span mine = gang_share(self->gang, count);
    for (size_t i = mine.begin; i < mine.end; i++) {
        self->items[i].name = batch_element_identity(job->inputs, first + i);
    }
    const evaluation *const end = job->evaluations + job->evaluation_count;
    for (const evaluation *task = job->evaluations; task < end; task++) {
        if (task->routes.sign.rows == 0) {
            load_inputs(self, inputs, count, 0, modulus / (task->negacyclic ? 2 : 1));
            evaluate(self, task, first, count);
        }
    }
    /* The tables that need a sign pass share one. */
    bool padded = false;
    for (const evaluation *task = job->evaluations; task < end; task++) {
        if (task->routes.sign.rows > 0) {
            if (!padded) {
                load_padded(self, inputs, count, modulus, task->routes.sign);
                padded = true;
            }
            evaluate(self, task, first, count);
        }
    }
}
