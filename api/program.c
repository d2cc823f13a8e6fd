#include "engine/plan/program.h"
#include "base/error.h"
#include "base/shape.h"
#include "base/structs.h"
#include "engine/batch/encrypt.h"
#include "engine/bootstrap/table.h"
#include "engine/plan/cost.h"

#include <mmpm/packing.h>
#include <mmpm/program.h>
#include <stdlib.h>

/* No real key set has this id, so a trial's outlines mix with no real batch. */
static const uint8_t NO_KEYS[MMPM_ID_BYTES] = {0};

struct mmpm_trial {
    const mmpm_params *params;
    uint64_t encryptions; /* so far; each is a root of its own */
    program_tally tally;
};

typedef struct program_call {
    mmpm_program program;
    void *context;
} program_call;

static mmpm_status run_trial(const void *const context, const mmpm_params *const params,
                             program_tally *const tally, mmpm_error *const error) {
    const program_call *const call = context;
    mmpm_trial trial = {.params = params};
    const mmpm_status status = call->program(call->context, &trial, error);
    *tally = trial.tally;
    return status;
}

const mmpm_params *mmpm_trial_params(const mmpm_trial *const trial) {
    return trial == NULL ? NULL : trial->params;
}

mmpm_status mmpm_trial_encrypt(mmpm_trial *const trial, const bool by_public_key,
                               const mmpm_encrypt_options *const options,
                               mmpm_batch **const outline, mmpm_error *const error) {
    REQUIRE(trial && options && outline);
    mmpm_encrypt_options chosen;
    TRY(struct_read(options, &chosen, sizeof chosen, error));
    REQUIRE(chosen.shape);
    TRY(shape_check(chosen.shape, error));
    const mmpm_form secret_form = chosen.seeded ? MMPM_FORM_SEEDED : MMPM_FORM_FULL;
    mmpm_batch model = batch_model(trial->params, NO_KEYS, &(encoding){0}, 0);
    model.is_outline = true;
    TRY(encrypt_describe(by_public_key ? MMPM_FORM_PACKED : secret_form, shape_count(chosen.shape),
                         &chosen, identity_with_word((identity){{0}}, trial->encryptions++), &model,
                         error));
    trial->tally.modulus = max_size(trial->tally.modulus, model.encoding.modulus);
    return batch_allocate(&model, outline, error);
}

static void count_unpacking(mmpm_trial *const trial, const mmpm_batch *const batch) {
    if (batch->form == MMPM_FORM_PACKED) {
        trial->tally.work += (double)batch->count * cost_switch(&trial->params->spec, FINAL_SWITCH);
    }
}

static mmpm_status count_look_ups(mmpm_trial *const trial, const mmpm_batch *const inputs,
                                  const mmpm_table *const *const tables, const size_t count,
                                  const bool channels, mmpm_error *const error) {
    mmpm_forecast *const forecasts = calloc(max_size(count, 1), sizeof *forecasts);
    if (forecasts == NULL) {
        return OUT_OF_MEMORY(error, "the forecasts");
    }
    forecasts->size = sizeof *forecasts;
    const mmpm_status status =
        mmpm_bootstrap_predict(NULL, inputs, tables, count, channels, forecasts, error);
    program_tally *const tally = &trial->tally;
    for (size_t i = 0; status == MMPM_OK && i < count; i++) {
        tally->work += (double)inputs->count * forecasts[i].work;
        tally->modulus = max_size(tally->modulus, bounds_span(inputs->encoding.bounds));
        tally->out_modulus = max_size(tally->out_modulus, tables[i]->out_modulus);
    }
    free(forecasts);
    return status;
}

mmpm_status mmpm_trial_bootstrap(mmpm_trial *const trial, const mmpm_batch *const inputs,
                                 const mmpm_table *const *const tables, const size_t count,
                                 const bool channels, const mmpm_run_options *const options,
                                 mmpm_batch **const outputs, mmpm_error *const error) {
    REQUIRE(trial && inputs && tables && outputs);
    TRY(batch_check_key(inputs, trial->params, NO_KEYS, error));
    TRY(count_look_ups(trial, inputs, tables, count, channels, error));
    count_unpacking(trial, inputs);
    return (channels ? mmpm_bootstrap_channels : mmpm_bootstrap)(NULL, inputs, tables, count,
                                                                 options, outputs, error);
}

mmpm_status mmpm_trial_unpack(mmpm_trial *const trial, const mmpm_batch *const batch,
                              mmpm_batch **const full, mmpm_error *const error) {
    REQUIRE(trial && batch && full);
    TRY(batch_check_key(batch, trial->params, NO_KEYS, error));
    count_unpacking(trial, batch);
    return mmpm_unpack(NULL, batch, 1, full, error);
}

mmpm_status mmpm_program_check(const mmpm_program program, void *const context,
                               const mmpm_plan_options *const request, mmpm_error *const error) {
    REQUIRE(program);
    mmpm_plan_options chosen;
    TRY(struct_read(request, &chosen, sizeof chosen, error));
    return program_check((program_runner){run_trial, &(program_call){program, context}}, &chosen,
                         error);
}

mmpm_status mmpm_program_plan(const mmpm_program program, void *const context,
                              const mmpm_plan_options *const request, mmpm_params **const params,
                              double *const work, mmpm_error *const error) {
    REQUIRE(program && params);
    mmpm_plan_options chosen;
    TRY(struct_read(request, &chosen, sizeof chosen, error));
    return program_plan((program_runner){run_trial, &(program_call){program, context}}, &chosen,
                        params, work, error);
}
