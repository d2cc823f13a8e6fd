#include "base/error.h"
#include "cli/commands/commands.h"
#include "cli/report.h"
#include "cli/stream.h"
#include "io/array.h"

#include <inttypes.h>
#include <math.h>
#include <sodium.h>

typedef struct decrypt_state {
    intake input;
    mmpm_secret_key *secret;
    mmpm_decrypt_options options;
    int64_t *values;
    double worst; /* the largest noise seen */
} decrypt_state;

static mmpm_status decrypt_piece(void *const context, const mmpm_batch *const piece,
                                 const uint64_t first, mmpm_error *const error) {
    decrypt_state *const state = context;
    const size_t count = batch_info_of(piece).count;
    double *const errors = sodium_allocarray(count + 1, sizeof *errors);
    if (errors == NULL) {
        return OUT_OF_MEMORY(error, "the values");
    }
    state->options.errors = errors;
    const mmpm_status status =
        mmpm_decrypt(state->secret, piece, &state->options, state->values + first, error);
    for (size_t i = 0; status == MMPM_OK && i < count; i++) {
        state->worst = fmax(state->worst, fabs(errors[i]));
    }
    sodium_free(errors);
    if (status != MMPM_OK && first > 0) {
        error_prepend(error, "counting from ciphertext %" PRIu64 ": ", first);
    }
    return status;
}

/* Only an import can be so far from its record: values of another modulus lie between the cells. */
static void warn_if_noisy(const decrypt_state *const state) {
    enum { DEVIATIONS = 10, LOG2_LEAST_NOISE = -56 };
    const double stated = exp2(fmax(batch_info_of(state->input.like).log2_sigma, LOG2_LEAST_NOISE));
    if (state->worst > DEVIATIONS * stated) {
        say("warning: %s is far noisier than it records, so its values may be wrong; if it was "
            "imported, check the --bits and --log2-sigma given then",
            state->input.path);
    }
}

static mmpm_status decrypt_file(const arguments *const given, decrypt_state *const state,
                                mmpm_error *const error) {
    const char *const key = argument_text(given, "secret");
    TRY(intake_open(argument_text(given, "input"), &state->input, error));
    TRY(intake_check_key(&state->input, key, MMPM_FILE_SECRET_KEY, error));
    TRY(mmpm_secret_key_load(key, &state->secret, error));
    warn_if_weak(intake_params(&state->input));
    intake_warn_if_shard(&state->input);
    /* The values are held back until all of it has proved sound. */
    const uint64_t count = state->input.file.count;
    state->values = sodium_allocarray(count + 1, sizeof *state->values);
    if (state->values == NULL) {
        return OUT_OF_MEMORY(error, "the values");
    }
    TRY(intake_visit(&state->input, decrypt_piece, state, error));
    warn_if_noisy(state);
    const mmpm_array array = {state->values, intake_shape(&state->input)};
    return array_write(argument_text(given, "output"), &array, argument_given(given, "json"),
                       error);
}

static mmpm_status run(const arguments *const given, mmpm_error *const error) {
    decrypt_state state = {
        .options = {.size = sizeof(mmpm_decrypt_options), .threads = flags_threads(given)}};
    const mmpm_status status = decrypt_file(given, &state, error);
    sodium_free(state.values);
    mmpm_secret_key_free(state.secret);
    intake_close(&state.input);
    return status;
}

static const option OPTIONS[] = {
    FLAG_SECRET,
    FLAG_INPUT("FILE", "the ciphertexts", REQUIRED | STANDARD),
    FLAG_OUTPUT("FILE", "write to a file; an array if its name ends in .npy or .json",
                STANDARD | VALUES_FILE),
    {"json", OPTION_FLAG, .help = "write nested JSON lists"},
    FLAG_THREADS,
    END_OF_OPTIONS,
};

const command DECRYPT = {
    .name = "decrypt",
    .summary = "print the values of a ciphertext file",
    .usage = "--secret FILE -i Y.ct [OPTIONS]",
    .description = "Prints one integer a line, or for an array a row a line, with commas. If any "
                   "part of the file is damaged, or a value lies "
                   "outside the file's bounds, nothing is printed.",
    .example = "mmpm decrypt --secret my.sk -i y.ct > results.txt",
    .options = OPTIONS,
    .run = run,
};
