/* Checks a call, has its routes chosen, and makes its outputs. */
#include "api/slices.h"
#include "api/tiles.h"
#include "base/error.h"
#include "base/numbers.h"
#include "base/structs.h"
#include "engine/bootstrap/forecast.h"
#include "engine/bootstrap/pack.h"
#include "engine/plan/cost.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static mmpm_status make_output(const mmpm_batch *const inputs, const evaluation *const task,
                               const bool packs, mmpm_batch **const output,
                               mmpm_error *const error) {
    mmpm_batch model = batch_model(&inputs->params, inputs->key_id, &task->encoding, inputs->count);
    batch_follow(inputs, &model);
    model.is_outline = inputs->is_outline;
    if (packs) {
        TRY(pack_describe(true, &model, error));
    }
    return batch_allocate(&model, output, error);
}

/* Makes `count` outputs, the first through `cycle` and each other through the next tables. */
static mmpm_status bootstrap(const mmpm_evaluator *const evaluator, const mmpm_batch *const inputs,
                             const table_cycle cycle, const size_t count,
                             const mmpm_run_options *const options, mmpm_batch **const outputs,
                             mmpm_error *const error) {
    if (evaluator != NULL) {
        TRY(batch_check_key(inputs, &evaluator->params, evaluator->key_id, error));
    }
    mmpm_run_options chosen;
    TRY(struct_read(options, &chosen, sizeof chosen, error));
    TRY(struct_check(chosen.stats, error));
    const encoding kind = slices_encoding(inputs, chosen.packed);
    evaluation *tasks = NULL;
    TRY(evaluations_plan(&inputs->params.spec, &kind, cycle, count, &tasks, error));
    mmpm_batch **const made = calloc(count, sizeof(mmpm_batch *));
    mmpm_status status = made != NULL ? MMPM_OK : OUT_OF_MEMORY(error, "a list of outputs");
    for (size_t i = 0; i < count && status == MMPM_OK; i++) {
        status = make_output(inputs, &tasks[i], chosen.packed, &made[i], error);
    }
    if (status == MMPM_OK && !inputs->is_outline) {
        status = slices_run(evaluator, inputs, tasks, made, count, &chosen, error);
    }
    for (size_t i = 0; i < count && made != NULL; i++) {
        if (status == MMPM_OK) {
            outputs[i] = made[i];
        } else {
            mmpm_batch_free(made[i]);
        }
    }
    free(made);
    evaluations_free(tasks, count);
    return status;
}

mmpm_status mmpm_bootstrap(const mmpm_evaluator *const evaluator, const mmpm_batch *const inputs,
                           const mmpm_table *const *const tables, const size_t count,
                           const mmpm_run_options *const options, mmpm_batch **const outputs,
                           mmpm_error *const error) {
    REQUIRE(inputs && (evaluator || inputs->is_outline) && tables && outputs);
    return bootstrap(evaluator, inputs, (table_cycle){tables, 1, 0, false}, count, options, outputs,
                     error);
}

mmpm_status mmpm_bootstrap_each(const mmpm_evaluator *const evaluator,
                                const mmpm_batch *const inputs,
                                const mmpm_table *const *const tables, const size_t count,
                                const mmpm_run_options *const options, mmpm_batch **const output,
                                mmpm_error *const error) {
    REQUIRE(inputs && (evaluator || inputs->is_outline) && tables && output);
    if (count != inputs->count) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "there are %zu tables for %zu ciphertexts; give one for each", count,
                    inputs->count);
    }
    return bootstrap(evaluator, inputs, (table_cycle){tables, count, 0, true}, 1, options, output,
                     error);
}

mmpm_status mmpm_bootstrap_channels(const mmpm_evaluator *const evaluator,
                                    const mmpm_batch *const inputs,
                                    const mmpm_table *const *const tables, const size_t count,
                                    const mmpm_run_options *const options,
                                    mmpm_batch **const output, mmpm_error *const error) {
    REQUIRE(inputs && (evaluator || inputs->is_outline) && tables && output);
    table_cycle cycle;
    TRY(cycle_of_channels(inputs, tables, count, &cycle, error));
    return bootstrap(evaluator, inputs, cycle, 1, options, output, error);
}

mmpm_status mmpm_bootstrap_predict(const mmpm_params *const params, const mmpm_batch *const inputs,
                                   const mmpm_table *const *const tables, const size_t count,
                                   const bool channels, mmpm_forecast *const forecasts,
                                   mmpm_error *const error) {
    REQUIRE((params || inputs) && tables && forecasts && (count == 0 || tables[0]));
    TRY(struct_check(forecasts, error));
    table_cycle cycle = {tables, channels ? count : 1, 0, false};
    if (channels && inputs != NULL) {
        TRY(cycle_of_channels(inputs, tables, count, &cycle, error));
    }
    const mmpm_spec *const spec = inputs != NULL ? &inputs->params.spec : &params->spec;
    encoding kind = {0};
    if (inputs != NULL) {
        kind = slices_encoding(inputs, false);
    } else if (count > 0) {
        TRY(forecast_nominal_inputs(spec, tables[0], &kind, error));
    }
    const size_t outputs = channels ? 1 : count;
    evaluation *tasks = NULL;
    TRY(evaluations_plan(spec, &kind, cycle, outputs, &tasks, error));
    tile_share_passes(tasks, outputs, &(workload){.spec = spec});
    const size_t size = forecasts->size;
    for (size_t i = 0; i < outputs; i++) {
        mmpm_forecast forecast = forecast_of(spec, tasks, i);
        if (i == 0 && inputs != NULL && inputs->form == MMPM_FORM_PACKED) {
            forecast.work += cost_switch(spec, FINAL_SWITCH);
        }
        void *const place = memcpy((char *)forecasts + i * size, &size, sizeof size);
        struct_write(&forecast, sizeof forecast, place);
    }
    evaluations_free(tasks, outputs);
    return MMPM_OK;
}

mmpm_status mmpm_bootstrap_memory(const mmpm_params *const params, const uint64_t count,
                                  const mmpm_run_options *const options, uint64_t *const bytes,
                                  mmpm_error *const error) {
    REQUIRE(params && bytes);
    const mmpm_spec *const spec = &params->spec;
    const uint64_t pair_bytes = 2 * sizeof(uint64_t) * (spec->n + 1);
    if (count > UINT64_MAX / 2 / pair_bytes) {
        return FAIL(error, MMPM_ERROR_LIMIT, "%" PRIu64 " ciphertexts fit in no memory", count);
    }
    mmpm_run_options chosen;
    TRY(struct_read(options, &chosen, sizeof chosen, error));
    uint64_t working = 0;
    TRY(tiles_memory(spec, count, &chosen, &working, error));
    working += chosen.packed ? slices_waiting_bytes(spec, count) : 0;
    *bytes = params_expanded_bytes(spec) +
             max_size(eval_key_body_bytes(spec), working + count * pair_bytes);
    return MMPM_OK;
}
