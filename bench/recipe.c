#include "bench/recipe.h"

#include "base/error.h"
#include "io/parse.h"
#include "io/tables.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { NAME_RANDOM, NAME_BLOCKS, OWN_NAMES, MOST_NAMES = 64 };

uint64_t draw_below(unsigned short random[3], const uint64_t limit) {
    return ((uint64_t)nrand48(random) * limit) >> 31;
}

mmpm_status recipe_set_function(recipe *const made, const char *const text,
                                mmpm_error *const error) {
    const char *names[MOST_NAMES] = {[NAME_RANDOM] = "random", [NAME_BLOCKS] = "blocks"};
    size_t count = OWN_NAMES;
    for (; count < MOST_NAMES && function_help_at(count - OWN_NAMES) != NULL; count++) {
        names[count] = function_help_at(count - OWN_NAMES)->name;
    }
    const size_t length = strcspn(text, ":");
    char name[32];
    (void)snprintf(name, sizeof name, "%.*s", (int)length, text);
    size_t index = 0;
    TRY(parse_choice(name, names, count, &index, error));
    const bool bare = text[length] == '\0';
    if (index < OWN_NAMES && bare != (index == NAME_RANDOM)) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "write random alone, or blocks with their length, such as blocks:16");
    }
    uint64_t block = 0;
    if (index == NAME_BLOCKS) {
        TRY(parse_unsigned(text + length + 1, 1, MOST_MODULUS, &block, error));
    }
    made->block = (uint32_t)block;
    made->call = bare ? names[index] : text;
    made->kind = index < OWN_NAMES                     ? RECIPE_RANDOM
                 : strcmp(made->call, "identity") == 0 ? RECIPE_IDENTITY
                                                       : RECIPE_BUILT_IN;
    return MMPM_OK;
}

const char *recipe_function(const recipe *const made) {
    return made->call != NULL ? made->call : made->kind == RECIPE_IDENTITY ? "identity" : "random";
}

/* A random permutation of the blocks, spread over the outputs if those are more. */
static void shuffle(const uint64_t block, unsigned short random[3], table_entries *const entries) {
    const uint64_t blocks = (entries->count + block - 1) / block;
    const uint64_t spread = block == 1 ? 1 : (entries->out_modulus + blocks - 1) / blocks;
    for (uint64_t i = 0; i < blocks; i++) {
        const uint64_t place = draw_below(random, i + 1);
        const uint64_t value = i * spread + (spread == 1 ? 0 : draw_below(random, spread));
        entries->values[i] = entries->values[place];
        entries->values[place] = (int64_t)(value % entries->out_modulus);
    }
    for (size_t i = entries->count; i-- > 0;) {
        entries->values[i] = entries->values[i / block];
    }
}

static mmpm_status make_entries(const recipe *const made, const table_shape *const shape,
                                const size_t index, unsigned short random[3],
                                table_entries *const entries, mmpm_error *const error) {
    TRY(made->kind == RECIPE_BUILT_IN ? table_from_function(made->call, shape, entries, error)
                                      : entries_create(shape, 1, entries, error));
    if (made->kind == RECIPE_RANDOM) {
        shuffle(made->block == 0 ? 1 : made->block, random, entries);
        return MMPM_OK;
    }
    for (size_t i = 0; made->kind == RECIPE_IDENTITY && i < entries->count; i++) {
        entries->values[i] = (int64_t)(i % entries->out_modulus);
    }
    /* Table k is f(x - k), and f(0) below k. */
    for (size_t i = entries->count; i-- > 0;) {
        entries->values[i] = entries->values[i < index ? 0 : i - index];
    }
    return MMPM_OK;
}

mmpm_status recipe_tabulate(const recipe *const made, const mmpm_params *const params,
                            unsigned short random[3], table_set *const set,
                            mmpm_error *const error) {
    mmpm_spec spec = MMPM_INIT(mmpm_spec);
    mmpm_params_spec(params, &spec);
    if (made->input_values > spec.modulus) {
        return FAIL(error, MMPM_ERROR_RANGE, "input_values is %u, but the modulus only %" PRIu64,
                    made->input_values, spec.modulus);
    }
    table_set_release(set);
    set->count = made->tables == 0 ? 1 : made->tables;
    set->inputs.max = (int64_t)(made->input_values == 0 ? spec.modulus : made->input_values) - 1;
    const table_shape shape = {
        .modulus = spec.modulus,
        .out_modulus = made->table_bits == 0 ? spec.out_modulus : UINT64_C(1) << made->table_bits,
        .out_sign = MMPM_SIGN_UNSIGNED,
        .bounds = &set->inputs};
    for (size_t k = 0; k < set->count; k++) {
        TRY(make_entries(made, &shape, k, random, &set->entries[k], error));
        TRY(mmpm_table_create_bounded(set->entries[k].values, set->inputs, shape.out_modulus,
                                      shape.out_sign, &set->tables[k], error));
    }
    return MMPM_OK;
}

void table_set_release(table_set *const set) {
    for (size_t k = 0; k < set->count; k++) {
        mmpm_table_free(set->tables[k]);
        free(set->entries[k].values);
    }
    *set = (table_set){0};
}

mmpm_status table_set_forecast(const table_set *const set, const mmpm_params *const params,
                               const mmpm_batch *const inputs, mmpm_forecast *const forecast,
                               mmpm_error *const error) {
    mmpm_forecast each[RECIPE_MOST_TABLES] = {MMPM_INIT(mmpm_forecast)};
    TRY(mmpm_bootstrap_predict(inputs == NULL ? params : NULL, inputs,
                               (const mmpm_table *const *)set->tables, set->count, false, each,
                               error));
    *forecast = each[0];
    for (size_t k = 1; k < set->count; k++) {
        forecast->work += each[k].work;
    }
    return MMPM_OK;
}
