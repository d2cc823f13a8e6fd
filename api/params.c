#include "base/error.h"
#include "base/structs.h"
#include "engine/files/records.h"
#include "engine/plan/plan.h"
#include "engine/plan/predict.h"
#include "engine/plan/presets.h"

#include <stdlib.h>

mmpm_status mmpm_params_plan(const mmpm_plan_options *const options, mmpm_params **const params,
                             mmpm_error *const error) {
    REQUIRE(options && params);
    mmpm_plan_options request;
    TRY(struct_read(options, &request, sizeof request, error));
    return plan_params(&request, params, error);
}

mmpm_status mmpm_params_preset(const char *const name, mmpm_params **const params,
                               mmpm_error *const error) {
    return preset_params(name, params, error);
}

mmpm_status mmpm_params_create(const mmpm_spec *const spec, mmpm_params **const params,
                               mmpm_error *const error) {
    REQUIRE(spec && params);
    mmpm_spec whole;
    TRY(struct_read(spec, &whole, sizeof whole, error));
    return params_create(&whole, params, error);
}

void mmpm_params_predict(const mmpm_params *const params, mmpm_prediction *const prediction) {
    mmpm_prediction ours = params_predict(&params->spec);
    ours.eval_key_bytes = key_file_bytes(MMPM_FILE_EVAL_KEY, &params->spec);
    ours.public_key_bytes = key_file_bytes(MMPM_FILE_PUBLIC_KEY, &params->spec);
    ours.seeded_value_bytes = value_file_bytes(MMPM_FORM_SEEDED, &params->spec);
    ours.packed_value_bytes = value_file_bytes(MMPM_FORM_PACKED, &params->spec);
    struct_write(&ours, sizeof ours, prediction);
}

void mmpm_params_spec(const mmpm_params *const params, mmpm_spec *const spec) {
    struct_write(&params->spec, sizeof params->spec, spec);
}

void mmpm_params_free(mmpm_params *const params) { free(params); }
