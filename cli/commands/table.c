#include "base/error.h"
#include "base/shape.h"
#include "cli/commands/commands.h"
#include "cli/report.h"
#include "io/array.h"

#include <stdlib.h>

/* A bare list of signed inputs' outputs would not say where it starts, so they get pairs. */
static mmpm_status write_table(const char *const path, const table_entries *const entries,
                               const int64_t lowest, mmpm_error *const error) {
    if (lowest == 0) {
        const mmpm_array list = {entries->values, shape_of_list(entries->count)};
        return array_write(path, &list, false, error);
    }
    int64_t *const pairs = calloc(2 * entries->count, sizeof *pairs);
    if (pairs == NULL) {
        return OUT_OF_MEMORY(error, "the table");
    }
    for (size_t i = 0; i < entries->count; i++) {
        pairs[2 * i] = lowest + (int64_t)i;
        pairs[2 * i + 1] = entries->values[i];
    }
    const mmpm_status status =
        array_write(path, &(mmpm_array){pairs, {2, {entries->count, 2}}}, false, error);
    free(pairs);
    return status;
}

static mmpm_status run(const arguments *const given, mmpm_error *const error) {
    const argument *const function = argument_find(given, "function");
    const argument *const origin = function != NULL ? function : argument_find(given, "table");
    if (origin == NULL) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "give --function NAME or --table FILE");
    }
    const uint64_t modulus = flags_modulus(given, 0);
    if (modulus == 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "give the table's size with --bits or --modulus");
    }
    declared inputs;
    TRY(flags_declared(given, modulus, &inputs, error));
    const table_shape shape = {.modulus = modulus,
                               .lowest = lowest_value(modulus, inputs.sign == MMPM_SIGN_SIGNED),
                               .out_modulus = flags_out_modulus(given, 0),
                               .out_sign = flags_out_sign(given),
                               .bounds = &inputs.bounds};
    table_entries entries;
    TRY(flags_table(origin, &shape, &entries, error));
    if (entries.note[0] != '\0') {
        say("note: %s", entries.note);
    }
    const char *const path = argument_text(given, "output");
    const mmpm_status status = write_table(path, &entries, shape.lowest, error);
    free(entries.values);
    return status;
}

static const option OPTIONS[] = {
    {"function", OPTION_TEXT, "NAME", "a built-in function", .traits = FUNCTION},
    {"table", OPTION_INPUT, "FILE", "a table file to check, and print in its plain form",
     .traits = STANDARD, .excludes = "function"},
    FLAGS_ENCODING("the inputs have B bits"),
    {"min", OPTION_INTEGER, "V", "the lowest input that the table must cover", .min = -MOST_MODULUS,
     .max = MOST_MODULUS},
    {"max", OPTION_INTEGER, "V", "the highest input that the table must cover",
     .min = -MOST_MODULUS, .max = MOST_MODULUS},
    FLAGS_OUT_MODULUS,
    FLAGS_OUT_SIGN,
    FLAG_OUTPUT("FILE", "write to a file; an array if its name ends in .npy or .json",
                STANDARD | VALUES_FILE),
    END_OF_OPTIONS,
};

const command TABLE = {
    .name = "table",
    .summary = "print a built-in function as a table file",
    .usage = "(--function NAME | --table FILE) (--bits B | --modulus T) [OPTIONS]",
    .description =
        "Prints f(0) to f(T - 1), one a line, or input,output pairs for signed inputs, as "
        "bootstrap --table reads it. Outputs have the inputs' modulus unless another is given.",
    .example = "mmpm table --function threshold:100 --bits 8 -o threshold.txt",
    .options = OPTIONS,
    .run = run,
};
