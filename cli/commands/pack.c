/* The commands pack and unpack. */
#include "base/error.h"
#include "cli/commands/commands.h"
#include "cli/report.h"
#include "cli/stream.h"

typedef mmpm_status (*conversion)(const mmpm_evaluator *evaluator, const mmpm_batch *batch,
                                  uint32_t threads, mmpm_batch **result, mmpm_error *error);

typedef struct pack_state {
    conversion convert;
    uint32_t threads;
    intake input;
    mmpm_evaluator *evaluator;
} pack_state;

static mmpm_status convert_piece(void *const context, const mmpm_batch *const like,
                                 const uint64_t first, const size_t count, mmpm_batch **const piece,
                                 mmpm_error *const error) {
    (void)like;
    const pack_state *const state = context;
    mmpm_batch *read = NULL;
    TRY(intake_read(&state->input, first, count, &read, error));
    const mmpm_status status = state->convert(state->evaluator, read, state->threads, piece, error);
    mmpm_batch_free(read);
    return status;
}

static mmpm_status convert_file(const arguments *const given, pack_state *const state,
                                mmpm_error *const error) {
    TRY(intake_open(argument_text(given, "input"), &state->input, error));
    TRY(intake_check_whole(&state->input, error));
    TRY(intake_check_key(&state->input, argument_text(given, "eval"), MMPM_FILE_EVAL_KEY, error));
    warn_if_weak(intake_params(&state->input));
    TRY(evaluator_load(given, &state->evaluator, error));
    const stream_recipe recipe = {
        .shape = state->input.file.shape, .make = convert_piece, .context = state};
    return stream_write(argument_text(given, "output"), &recipe, error);
}

static mmpm_status run(const conversion convert, const arguments *const given,
                       mmpm_error *const error) {
    pack_state state = {.convert = convert, .threads = flags_threads(given)};
    const mmpm_status status = convert_file(given, &state, error);
    mmpm_evaluator_free(state.evaluator);
    intake_close(&state.input);
    return status;
}

static mmpm_status run_pack(const arguments *const given, mmpm_error *const error) {
    return run(mmpm_pack, given, error);
}

static mmpm_status run_unpack(const arguments *const given, mmpm_error *const error) {
    return run(mmpm_unpack, given, error);
}

static const option OPTIONS[] = {
    FLAG_EVAL,
    FLAG_INPUT("FILE", "the ciphertexts", REQUIRED | STANDARD),
    FLAG_OUTPUT("FILE", "where to write them in the other form", REQUIRED | STANDARD),
    FLAG_THREADS,
    FLAG_KERNEL,
    END_OF_OPTIONS,
};

const command PACK = {
    .name = "pack",
    .summary = "shrink ciphertexts to a few bytes a value",
    .usage = "--eval FILE -i X.ct -o P.ct [OPTIONS]",
    .description = "Puts 2,048 values in each ring ciphertext. decrypt, info and bootstrap read "
                   "the result directly. For the outputs of a look-up, bootstrap --packed does the "
                   "same with less noise, and with no full-size file.",
    .example = "mmpm pack --eval my.ek -i scores.ct -o scores.packed.ct",
    .options = OPTIONS,
    .run = run_pack,
};

const command UNPACK = {
    .name = "unpack",
    .summary = "turn packed ciphertexts into full ones",
    .usage = "--eval FILE -i P.ct -o X.ct [OPTIONS]",
    .description = "Sums, products and export need full ciphertexts. Given --eval they unpack by "
                   "themselves, so this is for a file that several of them will read.",
    .example = "mmpm unpack --eval my.ek -i sent.ct -o x.ct",
    .options = OPTIONS,
    .run = run_unpack,
};
