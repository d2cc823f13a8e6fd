#include "python/support.h"

#include "base/error.h"
#include "io/settings.h"
#include "io/tables.h"

#include <stdlib.h>
#include <string.h>

static mmpm_status read_options(const support_options *const options, settings *const chosen,
                                mmpm_error *const error) {
    *chosen = (settings){0};
    for (size_t i = 0; i < options->count; i++) {
        TRY(settings_set_flag(chosen, options->names[i], options->values[i], error));
    }
    return options->config == NULL ? MMPM_OK : settings_load(chosen, options->config, error);
}

mmpm_status support_params(const support_options *const options, mmpm_params **const params,
                           mmpm_error *const error) {
    settings chosen;
    TRY(read_options(options, &chosen, error));
    return settings_build(&chosen, params, error);
}

mmpm_status support_request(const support_options *const options, mmpm_plan_options *const request,
                            mmpm_error *const error) {
    settings chosen;
    TRY(read_options(options, &chosen, error));
    if ((settings_has(&chosen, "bits") && settings_has(&chosen, "modulus")) ||
        (settings_has(&chosen, "out_bits") && settings_has(&chosen, "out_modulus"))) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "give a size in bits or as a modulus, not both");
    }
    if (!settings_request(&chosen, request)) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "a program takes only the planner's options, and no preset or fixed parameter");
    }
    return MMPM_OK;
}

char *support_params_json(const mmpm_params *const params) {
    json_t *const object = params_json(params);
    char *const text = json_dumps(object, 0);
    json_decref(object);
    return text;
}

mmpm_status support_tabulate(const char *const function, const uint64_t modulus,
                             const bool is_signed, const mmpm_bounds bounds,
                             const uint64_t out_modulus, const mmpm_sign out_sign,
                             int64_t *const outputs, mmpm_error *const error) {
    const table_shape shape = {modulus, lowest_value(modulus, is_signed), out_modulus, out_sign,
                               &bounds};
    table_entries entries;
    TRY(table_from_function(function, &shape, &entries, error));
    const mmpm_bounds inputs = entries_inputs(&shape);
    memcpy(outputs, entries.values + (inputs.min - shape.lowest),
           (size_t)(inputs.max - inputs.min + 1) * sizeof *outputs);
    free(entries.values);
    return MMPM_OK;
}

static bool on_progress(void *const context, const uint64_t done, const uint64_t total) {
    (void)total;
    support_meter *const meter = context;
    __atomic_store_n(&meter->done, done, __ATOMIC_RELAXED);
    return !__atomic_load_n(&meter->stopped, __ATOMIC_RELAXED);
}

void support_meter_attach(support_meter *const meter, mmpm_run_options *const options) {
    options->progress = on_progress;
    options->context = meter;
}

uint64_t support_meter_read(const support_meter *const meter) {
    return __atomic_load_n(&meter->done, __ATOMIC_RELAXED);
}

void support_meter_stop(support_meter *const meter) {
    __atomic_store_n(&meter->stopped, true, __ATOMIC_RELAXED);
}
