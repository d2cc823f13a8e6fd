#include "cli/forecast.h"

#include "base/error.h"
#include "cli/report.h"

#include <sodium.h>
#include <stdlib.h>

static mmpm_status read_table(const argument *const source, const mmpm_spec *const spec,
                              const declared *const inputs, mmpm_table **const table,
                              mmpm_error *const error) {
    const table_shape shape = {
        .modulus = spec->modulus,
        .lowest = lowest_value(spec->modulus, inputs->sign == MMPM_SIGN_SIGNED),
        .out_modulus = spec->out_modulus,
        .bounds = &inputs->bounds,
    };
    table_entries entries;
    TRY(flags_table(source, &shape, &entries, error));
    if (entries.note[0] != '\0') {
        say("note: %s", entries.note);
    }
    const mmpm_status status = mmpm_table_create_bounded(
        entries.values + (inputs->bounds.min - shape.lowest), inputs->bounds, entries.out_modulus,
        entries.out_sign, table, error);
    free(entries.values);
    return status;
}

static mmpm_status predict(const arguments *const given, const mmpm_params *const params,
                           mmpm_table **const tables, forecasts *const found,
                           mmpm_error *const error) {
    const mmpm_spec spec = spec_of(params);
    declared inputs;
    TRY(flags_declared(given, spec.modulus, &inputs, error));
    size_t count = 0;
    for (const argument *item = given->items; item < given->items + given->count; item++) {
        if (argument_is(item, "table") || argument_is(item, "function")) {
            found->names[count] = item->text;
            TRY(read_table(item, &spec, &inputs, &tables[count++], error));
        }
    }
    found->items[0].size = sizeof *found->items;
    TRY(mmpm_bootstrap_predict(params, NULL, (const mmpm_table *const *)tables, count, false,
                               found->items, error));
    for (size_t i = 0; i < count; i++) {
        found->work += found->items[i].work;
    }
    return MMPM_OK;
}

mmpm_status forecasts_make(const arguments *const given, const mmpm_params *const params,
                           forecasts *const found, mmpm_error *const error) {
    found->count = argument_count(given, "table") + argument_count(given, "function");
    if (found->count == 0) {
        return argument_given(given, "signed") || argument_given(given, "min") ||
                       argument_given(given, "max")
                   ? FAIL(error, MMPM_ERROR_ARGUMENT,
                          "--signed, --min and --max describe the inputs of a table; give --table "
                          "or --function too")
                   : MMPM_OK;
    }
    found->items = calloc(found->count, sizeof *found->items);
    found->names = calloc(found->count, sizeof *found->names);
    mmpm_table **const tables = calloc(found->count, sizeof(mmpm_table *));
    const mmpm_status status = found->items == NULL || found->names == NULL || tables == NULL
                                   ? OUT_OF_MEMORY(error, "the tables")
                                   : predict(given, params, tables, found, error);
    for (size_t i = 0; tables != NULL && i < found->count; i++) {
        mmpm_table_free(tables[i]);
    }
    free(tables);
    return status;
}

void forecasts_release(forecasts *const found) {
    free(found->items);
    free(found->names);
}

void forecasts_print(const forecasts *const found, const double unit) {
    for (size_t i = 0; i < found->count; i++) {
        const mmpm_forecast *const one = &found->items[i];
        print_field("route", "%s: %s; %s%s, noise 2^%.1f", found->names[i], one->summary,
                    seconds_text(one->work * unit).text, i > 0 ? " more" : "",
                    one->log2_output_sigma);
    }
}

json_t *forecasts_json(const forecasts *const found, const double unit) {
    json_t *list = json_array();
    for (const mmpm_forecast *one = found->items; one < found->items + found->count; one++) {
        list = json_push(list,
                         json_pack("{ss si si sb sf sf sf}", "route", one->summary, "rows",
                                   (int)one->route.rows, "folds", (int)one->route.folds, "products",
                                   one->products, "work", one->work, "predicted_seconds",
                                   one->work * unit, "log2_output_sigma", one->log2_output_sigma));
    }
    return list;
}

mmpm_status forecast_random_table(const mmpm_params *const params, double *const work,
                                  mmpm_error *const error) {
    static const uint8_t seed[randombytes_SEEDBYTES];
    const mmpm_spec spec = spec_of(params);
    int64_t *const values = malloc(spec.modulus * sizeof *values);
    if (values == NULL) {
        return OUT_OF_MEMORY(error, "a table");
    }
    randombytes_buf_deterministic(values, spec.modulus * sizeof *values, seed);
    for (size_t i = 0; i < spec.modulus; i++) {
        values[i] = (int64_t)((uint64_t)values[i] % spec.out_modulus);
    }
    mmpm_table *table = NULL;
    mmpm_forecast forecast = MMPM_INIT(mmpm_forecast);
    mmpm_status status = mmpm_table_create(values, spec.modulus, spec.out_modulus,
                                           MMPM_SIGN_UNSIGNED, &table, error);
    free(values);
    if (status == MMPM_OK) {
        status = mmpm_bootstrap_predict(params, NULL, &(const mmpm_table *){table}, 1, false,
                                        &forecast, error);
    }
    mmpm_table_free(table);
    *work = forecast.work;
    return status;
}
