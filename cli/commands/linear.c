#include "base/error.h"
#include "cli/commands/commands.h"
#include "cli/report.h"
#include "cli/stream.h"

#include <inttypes.h>
#include <stdlib.h>

typedef struct linear_state {
    size_t count;
    intake *inputs;
    mmpm_term *terms;
    mmpm_linear_options options;
} linear_state;

static mmpm_status sum_piece(void *const context, const mmpm_batch *const like,
                             const uint64_t first, const size_t count, mmpm_batch **const piece,
                             mmpm_error *const error) {
    (void)like;
    const linear_state *const state = context;
    mmpm_status status = MMPM_OK;
    for (size_t i = 0; i < state->count; i++) {
        mmpm_batch *batch = NULL;
        if (status == MMPM_OK) {
            status = mmpm_reader_read(state->inputs[i].reader, first, count, &batch, error);
        }
        state->terms[i].batch = batch;
    }
    if (status == MMPM_OK) {
        status = mmpm_linear(state->terms, state->count, &state->options, piece, error);
    }
    for (size_t i = 0; i < state->count; i++) {
        mmpm_batch_free((mmpm_batch *)state->terms[i].batch);
    }
    return status;
}

static mmpm_status open_term(const argument *const term, linear_state *const state,
                             mmpm_error *const error) {
    const intake *const leader = &state->inputs[0];
    intake *const in = &state->inputs[state->count];
    state->terms[state->count++].weight = term->integer;
    TRY(intake_open(term->text, in, error));
    TRY(intake_check_whole(in, error));
    if (in->file.count != leader->file.count) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "%s has %" PRIu64 " ciphertexts and %s has %" PRIu64
                    "; terms are added element by element, so their lengths must be equal",
                    leader->path, leader->file.count, in->path, in->file.count);
    }
    return MMPM_OK;
}

static mmpm_status sum_files(const arguments *const given, linear_state *const state,
                             mmpm_error *const error) {
    if (state->inputs == NULL || state->terms == NULL) {
        return OUT_OF_MEMORY(error, "the terms");
    }
    for (size_t i = 0; i < given->count; i++) {
        if (argument_is(&given->items[i], "term")) {
            TRY(open_term(&given->items[i], state, error));
        }
    }
    warn_if_weak(intake_params(&state->inputs[0]));
    const stream_recipe recipe = {.count = state->inputs[0].file.count,
                                  .batches = state->count,
                                  .make = sum_piece,
                                  .context = state};
    return stream_write(argument_text(given, "output"), &recipe, error);
}

static mmpm_status run(const arguments *const given, mmpm_error *const error) {
    const size_t terms = argument_count(given, "term");
    linear_state state = {.inputs = calloc(terms, sizeof(intake)),
                          .terms = calloc(terms, sizeof(mmpm_term)),
                          .options = {.size = sizeof(mmpm_linear_options),
                                      .constant = argument_integer(given, "add"),
                                      .sign = flags_out_sign(given)}};
    const mmpm_status status = sum_files(given, &state, error);
    for (size_t i = 0; i < state.count; i++) {
        intake_close(&state.inputs[i]);
    }
    free(state.inputs);
    free(state.terms);
    return status;
}

static const option OPTIONS[] = {
    {"term", OPTION_TERM, "WEIGHT:FILE", "an integer times a file of ciphertexts; may be repeated",
     .traits = REQUIRED | REPEATED},
    {"add", OPTION_INTEGER, "C", "a constant to add", .min = INT64_MIN, .max = INT64_MAX},
    FLAG_OUTPUT("FILE", "where to write the sums", REQUIRED),
    FLAGS_OUT_SIGN,
    END_OF_OPTIONS,
};

const command LINEAR = {
    .name = "linear",
    .summary = "add, subtract and scale ciphertexts",
    .usage = "--term WEIGHT:X.ct... -o Y.ct [OPTIONS]",
    .description =
        "Forms a weighted sum, element by element, without any key. In the full domain it wraps "
        "around the modulus. In the padded domain a sum whose bounds could leave the range is "
        "refused: declare tighter ones with encrypt --min and --max. So is a sum too noisy for "
        "the next bootstrap: make keys with a larger --norm.",
    .example = "mmpm linear --term 16:high.ct --term 1:low.ct -o pair.ct",
    .options = OPTIONS,
    .run = run,
};
