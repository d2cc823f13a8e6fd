#include "base/error.h"
#include "base/numbers.h"
#include "cli/commands/commands.h"
#include "cli/report.h"
#include "cli/stream.h"
#include "io/path.h"
#include "io/sink.h"

#include <inttypes.h>
#include <math.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

typedef struct export_state {
    sink out;
    intake input;
    mmpm_secret_key *secret;
    int64_t *coefficients;
    mmpm_evaluator *unpacker;
    uint32_t word_bits;
} export_state;

static uint32_t item_bits(const export_state *const state) {
    return state->word_bits > 32 ? 64 : 32;
}

static mmpm_status export_piece(void *const context, const mmpm_batch *const piece,
                                const uint64_t first, mmpm_error *const error) {
    (void)first;
    export_state *const state = context;
    const size_t count = batch_info_of(piece).count * ciphertext_words(mmpm_batch_params(piece));
    uint64_t *const words = calloc(count, sizeof *words);
    if (words == NULL) {
        return OUT_OF_MEMORY(error, "the ciphertexts");
    }
    mmpm_status status = mmpm_batch_export(piece, state->word_bits, words, NULL, error);
    for (size_t i = 0; item_bits(state) == 32 && i < count; i++) {
        const uint32_t narrow = (uint32_t)words[i];
        memcpy((uint8_t *)words + i * sizeof narrow, &narrow, sizeof narrow);
    }
    if (status == MMPM_OK) {
        status = sink_write(&state->out, words, count * item_bits(state) / 8, error);
    }
    free(words);
    return status;
}

/* An array holds words alone, so the rest of what the file knows goes to the user. */
static void say_import_flags(const export_state *const state, const double log2_sigma) {
    const mmpm_batch_info in = batch_info_of(state->input.like);
    const bool is_power = (in.modulus & (in.modulus - 1)) == 0;
    say("to import it again: --%s %" PRIu64 "%s --min %" PRId64 " --max %" PRId64
        " --word-bits %" PRIu32 " --log2-sigma %.3f",
        is_power ? "bits" : "modulus", is_power ? log2_floor(in.modulus) : in.modulus,
        in.is_signed ? " --signed" : "", in.bounds.min, in.bounds.max, state->word_bits,
        fmax(ceil(log2_sigma * 1e3) / 1e3, -(double)state->word_bits - 2));
}

static mmpm_status export_ciphertexts(const arguments *const given, export_state *const state,
                                      mmpm_error *const error) {
    TRY(intake_open(argument_text(given, "input"), &state->input, error));
    TRY(intake_unpack(given, &state->input, &state->unpacker, error));
    const mmpm_params *const params = intake_params(&state->input);
    warn_if_weak(params);
    intake_warn_if_shard(&state->input);
    state->word_bits =
        argument_given(given, "word-bits") ? (uint32_t)argument_integer(given, "word-bits") : 64;
    double log2_sigma = 0;
    TRY(mmpm_batch_export(state->input.like, state->word_bits, NULL, &log2_sigma, error));
    const mmpm_shape shape = intake_shape(&state->input);
    TRY(sink_open(argument_text(given, "output"), false, &state->out, error));
    TRY(sink_npy_words(&state->out, &shape, ciphertext_words(params), item_bits(state), error));
    TRY(intake_visit(&state->input, export_piece, state, error));
    say_import_flags(state, log2_sigma);
    return MMPM_OK;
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

/* A pipe can be read only once, and holds ciphertexts if anything. */
static mmpm_status export_file(const arguments *const given, export_state *const state,
                               mmpm_error *const error) {
    const char *const from = argument_text(given, "input");
    mmpm_file_info file = {.size = sizeof file, .kind = MMPM_FILE_CIPHERTEXTS};
    if (!path_is_standard(from) && !path_is_stream(from)) {
        TRY(mmpm_file_inspect(from, &file, NULL, error));
    }
    if (file.kind == MMPM_FILE_CIPHERTEXTS) {
        TRY(export_ciphertexts(given, state, error));
    } else if (file.kind != MMPM_FILE_SECRET_KEY) {
        return FAIL(error, MMPM_ERROR_FILE_KIND,
                    "%s is %s key; only ciphertexts and secret keys can be exported", from,
                    file.kind == MMPM_FILE_EVAL_KEY ? "an evaluation" : "a public");
    } else if (argument_given(given, "word-bits")) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "--word-bits is for ciphertexts, and %s is a secret key", from);
    } else {
        TRY(export_secret(from, argument_text(given, "output"), state, error));
    }
    return sink_finish(&state->out, error);
}

static mmpm_status run(const arguments *const given, mmpm_error *const error) {
    export_state state = {0};
    const mmpm_status status = export_file(given, &state, error);
    mmpm_evaluator_free(state.unpacker);
    sink_close(&state.out);
    intake_close(&state.input);
    mmpm_secret_key_free(state.secret);
    sodium_free(state.coefficients);
    return status;
}

static const option OPTIONS[] = {
    FLAG_INPUT("FILE", "ciphertexts or a secret key", REQUIRED | STANDARD),
    FLAG_OUTPUT("FILE.npy", "where to write the array", REQUIRED | STANDARD | NPY_FILE),
    {"word-bits", OPTION_INTEGER, "W",
     "round the words to residues modulo 2^W, as uint32 if they fit (default: 64)", .min = 1,
     .max = 64},
    FLAG_UNPACKER,
    FLAG_THREADS,
    END_OF_OPTIONS,
};

const command EXPORT = {
    .name = "export",
    .summary = "write ciphertexts or a secret as a NumPy array",
    .usage = "-i FILE -o FILE.npy [OPTIONS]",
    .description = "Ciphertexts keep their shape, and gain a last axis of n + 1 words: the n "
                   "words of the mask and then the body, with phase b - <a, s>. Words are uint64 "
                   "modulo 2^64, unless --word-bits rounds them to a smaller modulus. A secret key "
                   "becomes its n LWE coefficients as int64, in a file with mode 0600.",
    .example = "mmpm export -i y.ct -o y.npy",
    .options = OPTIONS,
    .run = run,
};
