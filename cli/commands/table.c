#include "base/error.h"
#include "cli/commands/commands.h"
#include "io/sink.h"

#include <stdlib.h>

/* A bare list of signed inputs' outputs would not say where it starts, so they get pairs. */
static mmpm_status write_table(const char *const path, const table_entries *const entries,
                               const int64_t lowest, mmpm_error *const error) {
    if (lowest == 0) {
        return sink_integers(path, entries->values, entries->count, 1, error);
    }
    int64_t *const pairs = calloc(2 * entries->count, sizeof *pairs);
    if (pairs == NULL) {
        return OUT_OF_MEMORY(error, "the table");
    }
    for (size_t i = 0; i < entries->count; i++) {
        pairs[2 * i] = lowest + (int64_t)i;
        pairs[2 * i + 1] = entries->values[i];
    }
    const mmpm_status status = sink_integers(path, pairs, entries->count, 2, error);
    free(pairs);
    return status;
}

static mmpm_status run(const arguments *const given, mmpm_error *const error) {
    const argument *const function = argument_find(given, "function");
    const argument *const origin = function != NULL ? function : argument_find(given, "table");
    if (origin == NULL) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "give --function NAME or --table FILE");
    }
    const uint64_t modulus = flags_modulus(given);
    if (modulus == 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "give the table's size with --bits or --modulus");
    }
    const table_shape shape = {.modulus = modulus,
                               .lowest = lowest_value(modulus, argument_given(given, "signed")),
                               .out_modulus = flags_out_modulus(given),
                               .out_sign = flags_out_sign(given)};
    table_entries entries;
    TRY(flags_table(origin, &shape, &entries, error));
    const mmpm_status status =
        write_table(argument_text(given, "output"), &entries, shape.lowest, error);
    free(entries.values);
    return status;
}

static const option OPTIONS[] = {
    {"function", OPTION_TEXT, "NAME", "a built-in function", .traits = FUNCTION},
    {"table", OPTION_INPUT, "FILE", "a table file to check, and print in its plain form",
     .traits = STANDARD, .excludes = "function"},
    FLAGS_ENCODING("the inputs have B bits"),
    FLAGS_OUT_MODULUS,
    FLAGS_OUT_SIGN,
    FLAG_OUTPUT("FILE", "write to a file; an int64 array if its name ends in .npy", STANDARD),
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
