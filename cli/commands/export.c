#include "base/error.h"
#include "cli/commands/commands.h"
#include "cli/report.h"
#include "cli/stream.h"
#include "io/sink.h"

#include <sodium.h>

typedef struct export_state {
    sink out;
    intake input;
    mmpm_secret_key *secret;
    int64_t *coefficients;
} export_state;

static mmpm_status export_piece(void *const context, const mmpm_batch *const piece,
                                const uint64_t first, mmpm_error *const error) {
    (void)first;
    const size_t words = batch_info_of(piece).count * ciphertext_words(mmpm_batch_params(piece));
    return sink_write(context, mmpm_batch_words(piece), words * sizeof(uint64_t), error);
}

static mmpm_status export_ciphertexts(const char *const from, const char *const to,
                                      export_state *const state, mmpm_error *const error) {
    TRY(intake_open(from, &state->input, error));
    const mmpm_params *const params = intake_params(&state->input);
    warn_if_weak(params);
    intake_warn_if_shard(&state->input);
    const npy_shape shape = {2, state->input.file.count, ciphertext_words(params), 64, 'u'};
    TRY(sink_open(to, false, &state->out, error));
    TRY(sink_npy_header(&state->out, &shape, error));
    return intake_visit(&state->input, export_piece, &state->out, error);
}

static mmpm_status export_secret(const char *const from, const char *const to,
                                 export_state *const state, mmpm_error *const error) {
    TRY(mmpm_secret_key_load(from, &state->secret, error));
    const mmpm_params *const params = mmpm_secret_key_params(state->secret);
    warn_if_weak(params);
    const size_t n = spec_of(params).n;
    state->coefficients = sodium_allocarray(n, sizeof *state->coefficients);
    if (state->coefficients == NULL) {
        return OUT_OF_MEMORY(error, "the secret");
    }
    TRY(mmpm_secret_key_export(state->secret, n, state->coefficients, error));
    TRY(sink_open(to, true, &state->out, error));
    TRY(sink_npy_header(&state->out, &(npy_shape){1, n, 1, 64, 'i'}, error));
    return sink_write(&state->out, state->coefficients, n * sizeof *state->coefficients, error);
}

static mmpm_status export_file(const char *const from, const char *const to,
                               export_state *const state, mmpm_error *const error) {
    mmpm_file_info file = MMPM_INIT(mmpm_file_info);
    TRY(mmpm_file_inspect(from, &file, NULL, error));
    if (file.kind == MMPM_FILE_EVAL_KEY) {
        return FAIL(error, MMPM_ERROR_FILE_KIND,
                    "%s is an evaluation key; only ciphertexts and secret keys can be exported",
                    from);
    }
    TRY(file.kind == MMPM_FILE_SECRET_KEY ? export_secret(from, to, state, error)
                                          : export_ciphertexts(from, to, state, error));
    return sink_finish(&state->out, error);
}

static mmpm_status run(const arguments *const given, mmpm_error *const error) {
    export_state state = {0};
    const mmpm_status status =
        export_file(argument_text(given, "input"), argument_text(given, "output"), &state, error);
    sink_close(&state.out);
    intake_close(&state.input);
    mmpm_secret_key_free(state.secret);
    sodium_free(state.coefficients);
    return status;
}

static const option OPTIONS[] = {
    FLAG_INPUT("FILE", "ciphertexts or a secret key", REQUIRED),
    FLAG_OUTPUT("FILE.npy", "where to write the array", REQUIRED),
    END_OF_OPTIONS,
};

const command EXPORT = {
    .name = "export",
    .summary = "write ciphertexts or a secret as a NumPy array",
    .usage = "-i FILE -o FILE.npy",
    .description = "Ciphertexts become count x (n + 1) uint64 words: n mask words and then the "
                   "body, modulo 2^64, with phase b - <a, s>. A secret key becomes its n LWE "
                   "coefficients as int64, in a file with mode 0600.",
    .example = "mmpm export -i y.ct -o y.npy",
    .options = OPTIONS,
    .run = run,
};
