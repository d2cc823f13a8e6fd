#include "engine/bootstrap/evaluation.h"

#include "base/error.h"
#include "base/numbers.h"
#include "base/shape.h"
#include "engine/bootstrap/products.h"
#include "engine/plan/noise.h"
#include "engine/plan/products.h"
#include "engine/plan/remedy.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

static mmpm_status check_tables(const table_cycle cycle, const encoding *const inputs,
                                mmpm_error *const error) {
    for (size_t i = 0; i < cycle.count; i++) {
        const mmpm_table *const table = cycle.tables[i];
        REQUIRE(table);
        TRY(table_check_inputs(table, inputs, error));
        if (table->out_modulus != cycle.tables[0]->out_modulus ||
            table->is_signed != cycle.tables[0]->is_signed) {
            return FAIL(error, MMPM_ERROR_MISMATCH,
                        "the tables for one batch differ in output modulus or signedness; create "
                        "them all with the same ones");
        }
    }
    return MMPM_OK;
}

/* Whether the full domain needs no sign pass: no two inputs lie half a turn apart, or all that do
 * have opposite outputs. A route that may not follow the tables looks at the whole of them. */
static bool takes_one_pass(const mmpm_spec *const spec, const encoding *const inputs,
                           const table_cycle cycle, const bool follows) {
    if (follow_allowed(spec) && 2 * bounds_span(inputs->bounds) <= inputs->modulus) {
        return true;
    }
    bool all = true;
    for (size_t i = 0; all && i < cycle.count; i++) {
        const mmpm_table *const table = cycle.tables[i];
        all = table_is_antiperiodic(table, inputs,
                                    follows ? inputs->bounds : table_coverage(table, inputs));
    }
    return all;
}

static mmpm_bounds output_bounds(const table_cycle cycle, const encoding *const inputs) {
    mmpm_bounds bounds = {INT64_MAX, INT64_MIN};
    for (size_t i = 0; i < cycle.count; i++) {
        bounds = bounds_union(bounds, table_output_bounds(cycle.tables[i], inputs));
    }
    return bounds;
}

/* Lays out each table's cells, with a gain of 1, and returns what they have in common. */
static table_outline lay_out(const mmpm_spec *const spec, const encoding *const inputs,
                             const bool follows, const evaluation *const task) {
    const table_cycle cycle = task->cycle;
    const bool full = spec->domain == MMPM_DOMAIN_FULL;
    table_outline outline = {.out_modulus = cycle.tables[0]->out_modulus,
                             .out_range = bounds_span(task->encoding.bounds) - 1,
                             .span = bounds_span(inputs->bounds),
                             .one_pass = full && takes_one_pass(spec, inputs, cycle, follows)};
    const uint64_t scale = route_scale(spec, inputs->modulus, full && !outline.one_pass);
    /* Of a negacyclic table, one entry past half a turn is enough to find the centre. */
    outline.span = min_size(outline.span, scale / 2 + 1);
    const int64_t lowest = inputs->bounds.min - encoding_lowest(inputs->modulus, inputs->is_signed);
    for (size_t i = 0; i < cycle.count; i++) {
        task->cells[i] =
            cells_of(table_from(cycle.tables[i], inputs, inputs->bounds.min), outline.span,
                     (uint64_t)lowest, scale, params_scale(spec, outline.out_modulus));
        outline.block =
            greatest_divisor(follows ? cells_find_block(&task->cells[i]) : 1, outline.block);
    }
    return outline;
}

/* Finds the noisiest row of all the tables, and remembers it for routes of the same rows. */
typedef struct weighing {
    const mmpm_spec *spec;
    const evaluation *task;
    product_scales *scales;
    double *differences;
    uint64_t rows; /* that `heaviest` was found with; 0 if it was not */
    uint64_t gain;
    product_weights heaviest;
} weighing;

static double variance_by_products(void *const context, const table_route *const route) {
    weighing *const self = context;
    const mmpm_spec *const spec = self->spec;
    const mmpm_route shape = route->passes.table;
    if (self->rows == shape.rows && self->gain == route->edges.gain) {
        return products_variance(spec, shape, self->heaviest);
    }
    const table_cycle cycle = self->task->cycle;
    product_weights heaviest = {0, 0};
    double most = products_variance(spec, shape, heaviest);
    for (size_t i = 0; i < cycle.count * shape.rows; i++) {
        cells table = self->task->cells[i / shape.rows];
        table.gain = route->edges.gain;
        products_differences(&table, spec->N, shape.rows, i % shape.rows, self->differences);
        const product_weights weights = products_weigh(self->scales, self->differences);
        const double variance = products_variance(spec, shape, weights);
        if (!follow_may_output(spec, cycle.tables[0]->out_modulus, variance)) {
            return variance;
        }
        heaviest = variance > most ? weights : heaviest;
        most = fmax(most, variance);
    }
    self->rows = shape.rows;
    self->gain = route->edges.gain;
    self->heaviest = heaviest;
    return most;
}

static mmpm_status choose_route(const mmpm_spec *const spec, const encoding *const inputs,
                                evaluation *const task, mmpm_error *const error) {
    /* Every piece of an array must take one route, whatever tables it comes with. */
    const bool follows = follow_allowed(spec) && !task->cycle.per_piece;
    table_outline outline = lay_out(spec, inputs, follows, task);
    weighing rows = {.spec = spec, .task = task};
    mmpm_status status = MMPM_OK;
    if (follows && spec->fold_gadget.levels > 0) {
        rows.scales = product_scales_create(spec);
        rows.differences = malloc(spec->N * sizeof(double));
        outline.products_variance = variance_by_products;
        outline.context = &rows;
        status = rows.scales && rows.differences ? MMPM_OK : OUT_OF_MEMORY(error, "a table's rows");
    }
    if (status == MMPM_OK) {
        const route_input input = {inputs->modulus, inputs->sigma * inputs->sigma,
                                   inputs->word_bits};
        status = follow_table(spec, input, &outline, &task->route, error);
    }
    free(rows.differences);
    free(rows.scales);
    for (size_t i = 0; i < task->cycle.count; i++) {
        task->cells[i].gain = task->route.edges.gain;
    }
    return status;
}

static mmpm_status describe_noise(const mmpm_spec *const spec, const encoding *const inputs,
                                  evaluation *const task, mmpm_error *const error) {
    const table_cycle cycle = task->cycle;
    encoding *const out = &task->encoding;
    const double variance = task->route.variance;
    const double failure =
        fmin(1, task->route.passes.failure + noise_misread(spec, out->modulus, variance));
    if (failure > params_target(spec)) {
        return FAIL(error, MMPM_ERROR_NOISE,
                    "these keys are too noisy for outputs modulo %" PRIu64 ": one would be wrong "
                    "with probability 2^%.1f, and the target is 2^-%g",
                    out->modulus, log2(failure), spec->p_fail);
    }
    identity how = {{0}};
    for (size_t i = 0; i < cycle.count && !cycle.per_piece; i++) {
        how = identity_with(how, &cycle.tables[i]->digest, sizeof how);
    }
    encoding_set_looked_up(inputs, how, sqrt(variance), out);
    return MMPM_OK;
}

static mmpm_status plan_one(const mmpm_spec *const spec, const encoding *const inputs,
                            const table_cycle cycle, evaluation *const task,
                            mmpm_error *const error) {
    *task = (evaluation){.cycle = cycle};
    TRY(check_tables(cycle, inputs, error));
    task->encoding = (encoding){.modulus = cycle.tables[0]->out_modulus,
                                .is_signed = cycle.tables[0]->is_signed,
                                .bounds = output_bounds(cycle, inputs),
                                .word_bits = params_output_bits(spec)};
    task->cells = calloc(cycle.count, sizeof *task->cells);
    if (task->cells == NULL) {
        return OUT_OF_MEMORY(error, "a list of tables");
    }
    mmpm_status status = choose_route(spec, inputs, task, error);
    if (status == MMPM_OK) {
        status = describe_noise(spec, inputs, task, error);
    }
    if (status == MMPM_ERROR_NOISE) {
        const remedy_need need = {.modulus = inputs->modulus,
                                  .looks_up = true,
                                  .out_modulus = cycle.tables[0]->out_modulus,
                                  .word_bits = inputs->word_bits,
                                  .sources = inputs->sources};
        remedy_append(spec, &need, error);
    }
    return status;
}

mmpm_status cycle_of_channels(const mmpm_batch *const inputs, const mmpm_table *const *const tables,
                              const size_t count, table_cycle *const cycle,
                              mmpm_error *const error) {
    const mmpm_shape *const shape = &inputs->shape;
    if (shape->dimensions > 1 && shape->lengths[shape->dimensions - 1] != count) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "there are %zu tables for ciphertexts of shape %s; give one for each index of "
                    "the last axis",
                    count, shape_shown(shape).text);
    }
    const uint64_t first = shape->dimensions > 1 ? 0 : inputs->first;
    *cycle = (table_cycle){tables, count, first % max_size(count, 1), false};
    return MMPM_OK;
}

mmpm_status evaluations_plan(const mmpm_spec *const spec, const encoding *const inputs,
                             table_cycle cycle, const size_t count, evaluation **const tasks,
                             mmpm_error *const error) {
    if (count == 0 || cycle.count == 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "a bootstrap needs at least one table");
    }
    evaluation *const made = calloc(count, sizeof *made);
    if (made == NULL) {
        return OUT_OF_MEMORY(error, "a list of tables");
    }
    for (size_t i = 0; i < count; i++, cycle.tables += cycle.count) {
        const mmpm_status status = plan_one(spec, inputs, cycle, &made[i], error);
        if (status != MMPM_OK) {
            evaluations_free(made, count);
            return status;
        }
    }
    *tasks = made;
    return MMPM_OK;
}

void evaluations_free(evaluation *const tasks, const size_t count) {
    for (size_t i = 0; i < count && tasks != NULL; i++) {
        free(tasks[i].cells);
    }
    free(tasks);
}
