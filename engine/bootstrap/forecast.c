#include "engine/bootstrap/forecast.h"

#include "base/error.h"
#include "engine/bootstrap/tile.h"
#include "engine/plan/noise.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

mmpm_status forecast_nominal_inputs(const mmpm_spec *const spec, const mmpm_table *const table,
                                    encoding *const inputs, mmpm_error *const error) {
    const mmpm_bounds covered = {table->first, table->first + (int64_t)table->count - 1};
    TRY(encoding_declare(spec, table->bounded ? 0 : table->count, MMPM_SIGN_AUTO,
                         table->bounded ? &covered : NULL, inputs, error));
    const route_input nominal = route_nominal_input(spec);
    inputs->word_bits = nominal.word_bits;
    encoding_set_root((identity){{0}}, sqrt(nominal.variance),
                      (noise_sources){.looked_up = spec->norm}, inputs);
    return MMPM_OK;
}

static void summarise(const table_route *const route, mmpm_forecast *const forecast) {
    const mmpm_route table = route->passes.table;
    const char *const bounds = route->edges.gain > 1 ? "narrow bounds, " : "";
    char blocks[24] = "";
    if (route->edges.block == 0) {
        (void)snprintf(blocks, sizeof blocks, "one edge, ");
    } else if (route->edges.block > 1) {
        (void)snprintf(blocks, sizeof blocks, "blocks of %u, ", (unsigned)route->edges.block);
    }
    const char *const apart = table.apart ? " apart" : "";
    (void)snprintf(forecast->summary, sizeof forecast->summary, "%s%s%s%u row%s%s, %u fold%s",
                   route->passes.sign.rows > 0 ? "a sign pass, then " : "", bounds, blocks,
                   table.rows, table.rows == 1 ? "" : "s", route->products ? " by products" : apart,
                   table.folds, table.folds == 1 ? "" : "s");
}

mmpm_forecast forecast_of(const mmpm_spec *const spec, const evaluation *const tasks,
                          const size_t index) {
    const table_route *const route = &tasks[index].route;
    const double failure =
        route->passes.failure + noise_misread(spec, tasks[index].encoding.modulus, route->variance);
    mmpm_forecast forecast = {
        .size = sizeof forecast,
        .route = route->passes.table,
        .sign_route = route->passes.sign,
        .gain = route->edges.gain,
        .block = route->edges.block,
        .work = tile_added_work(spec, tasks, index),
        .log2_output_sigma = log2(route->variance) / 2,
        .log2_p_fail = log2(fmin(fmax(failure, DBL_MIN), 1)),
        .products = route->products,
    };
    summarise(route, &forecast);
    return forecast;
}
