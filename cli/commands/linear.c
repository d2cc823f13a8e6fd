#include "base/error.h"
#include "cli/commands/commands.h"
#include "cli/operate.h"

#include <stdlib.h>

typedef struct linear_state {
    size_t count;
    mmpm_term *terms;
    array_file *files; /* of each term's weights */
    mmpm_array *weights;
    array_file constants;
    mmpm_linear_options options;
} linear_state;

static mmpm_status add(const void *const context, const mmpm_batch *const *const operands,
                       const mmpm_streams *const streams, mmpm_batch **const result,
                       mmpm_error *const error) {
    const linear_state *const state = context;
    mmpm_linear_options options = state->options;
    options.streams = streams;
    for (size_t i = 0; i < state->count; i++) {
        state->terms[i] = (mmpm_term){1, operands[i]};
    }
    return mmpm_linear(state->terms, state->count, &options, result, error);
}

static mmpm_status sum_files(const arguments *const given, linear_state *const state,
                             mmpm_error *const error) {
    if (state->terms == NULL || state->files == NULL || state->weights == NULL) {
        return OUT_OF_MEMORY(error, "the terms");
    }
    state->options = (mmpm_linear_options){.size = sizeof state->options,
                                           .sign = flags_out_sign(given),
                                           .weights = state->weights,
                                           .constants = &state->constants.array,
                                           .threads = flags_threads(given)};
    for (const argument *item = given->items; item < given->items + given->count; item++) {
        if (argument_is(item, "term")) {
            const size_t t = state->count++;
            TRY(read_clear(item, &state->files[t], error));
            state->weights[t] = state->files[t].array;
        }
    }
    TRY(read_clear(argument_find(given, "add"), &state->constants, error));
    return operate_on_files(given, "term", add, state, error);
}

static mmpm_status run(const arguments *const given, mmpm_error *const error) {
    const size_t terms = argument_count(given, "term");
    linear_state state = {.terms = calloc(terms, sizeof(mmpm_term)),
                          .files = calloc(terms, sizeof(array_file)),
                          .weights = calloc(terms, sizeof(mmpm_array))};
    const mmpm_status status = sum_files(given, &state, error);
    for (size_t i = 0; i < state.count; i++) {
        array_free(&state.files[i]);
    }
    array_free(&state.constants);
    free(state.weights);
    free(state.files);
    free(state.terms);
    return status;
}

static const option OPTIONS[] = {
    {"term", OPTION_TERM, "WEIGHT:FILE",
     "an integer, or the file of an array of them, times a file of ciphertexts; may be repeated",
     .traits = REQUIRED | REPEATED | STANDARD},
    {"add", OPTION_CLEAR, "C", .help = "a constant to add, or the file of an array of them"},
    FLAG_OUTPUT("FILE", "where to write the sums", REQUIRED | STANDARD),
    FLAGS_OUT_SIGN,
    FLAG_UNPACKER,
    FLAG_THREADS,
    END_OF_OPTIONS,
};

const command LINEAR = {
    .name = "linear",
    .summary = "add, subtract and scale ciphertexts",
    .usage = "--term WEIGHT:X.ct... -o Y.ct [OPTIONS]",
    .description =
        "Forms a weighted sum, element by element, without any key. Shapes that differ are matched "
        "as numpy broadcasts them. In the full domain the sum wraps "
        "around the modulus. In the padded domain a sum whose bounds could leave the range is "
        "refused: declare tighter ones with encrypt --min and --max. So is a sum too noisy for "
        "the next bootstrap: make keys with a larger --norm.",
    .example = "mmpm linear --term 16:high.ct --term 1:low.ct -o pair.ct\n"
               "mmpm linear --term scales.npy:x.ct --add offsets.npy -o y.ct",
    .options = OPTIONS,
    .run = run,
};
