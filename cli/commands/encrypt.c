#include "base/error.h"
#include "cli/commands/commands.h"
#include "cli/report.h"
#include "cli/stream.h"
#include "io/values.h"

#include <inttypes.h>
#include <sodium.h>

typedef struct encrypt_state {
    mmpm_secret_key *secret; /* one of these two */
    mmpm_public_key *public_key;
    values_reader *values;
    mmpm_encrypt_options options;
} encrypt_state;

static mmpm_status encrypt_piece(void *const context, const mmpm_batch *const like,
                                 const uint64_t first, const size_t count, mmpm_batch **const piece,
                                 mmpm_error *const error) {
    const encrypt_state *const state = context;
    int64_t *const values = sodium_allocarray(count + 1, sizeof *values);
    if (values == NULL) {
        return OUT_OF_MEMORY(error, "the values");
    }
    mmpm_encrypt_options options = state->options;
    options.follows = like;
    options.first = first;
    mmpm_status status = file_fault(values_read(state->values, values, count, error));
    if (status == MMPM_OK) {
        status =
            state->secret != NULL
                ? mmpm_encrypt(state->secret, values, count, &options, piece, error)
                : mmpm_encrypt_public(state->public_key, values, count, &options, piece, error);
    }
    sodium_free(values);
    return status;
}

static mmpm_status load_key(const arguments *const given, encrypt_state *const state,
                            mmpm_error *const error) {
    if (argument_given(given, "public")) {
        return mmpm_public_key_load(argument_text(given, "public"), &state->public_key, error);
    }
    if (!argument_given(given, "secret")) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "--secret FILE or --public FILE is required");
    }
    return mmpm_secret_key_load(argument_text(given, "secret"), &state->secret, error);
}

static mmpm_status encrypt_file(const arguments *const given, encrypt_state *const state,
                                mmpm_error *const error) {
    uint8_t bytes[MMPM_SEED_BYTES];
    const uint8_t *seed = NULL;
    TRY(flags_seed(given, bytes, &seed, error));
    TRY(load_key(given, state, error));
    const mmpm_params *const params = state->secret != NULL
                                          ? mmpm_secret_key_params(state->secret)
                                          : mmpm_public_key_params(state->public_key);
    warn_if_weak(params);
    const uint64_t largest = spec_of(params).modulus;
    const uint64_t modulus = flags_modulus(given, largest);
    if (modulus > largest) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "modulus %" PRIu64 " is above the key's, %" PRIu64
                    "; make keys with a larger --bits",
                    modulus, largest);
    }
    declared kind;
    TRY(flags_declared(given, modulus, &kind, error));
    const values_request reading = {argument_text(given, "column"), argument_text(given, "columns"),
                                    kind.bounds, kind.modulus, kind.sign == MMPM_SIGN_SIGNED};
    TRY(file_fault(values_load(argument_text(given, "input"), &reading, &state->values, error)));
    if (values_note(state->values) != NULL) {
        say("note: %s", values_note(state->values));
    }
    state->options = (mmpm_encrypt_options){.size = sizeof state->options,
                                            .modulus = kind.modulus,
                                            .sign = kind.sign,
                                            .threads = flags_threads(given),
                                            .bounds = &kind.bounds,
                                            .seed = seed,
                                            .seeded = true};
    const stream_recipe recipe = {
        .shape = *values_shape(state->values), .make = encrypt_piece, .context = state};
    return stream_write(argument_text(given, "output"), &recipe, error);
}

static mmpm_status run(const arguments *const given, mmpm_error *const error) {
    encrypt_state state = {0};
    const mmpm_status status = encrypt_file(given, &state, error);
    values_free(state.values);
    mmpm_secret_key_free(state.secret);
    mmpm_public_key_free(state.public_key);
    return status;
}

static const option OPTIONS[] = {
    {"secret", OPTION_INPUT, "FILE", .help = "the secret key"},
    {"public", OPTION_INPUT, "FILE", "the public key instead; the ciphertexts are then packed",
     .excludes = "secret"},
    FLAG_INPUT("FILE", "the values, as text, CSV, TSV, JSON or .npy; - is standard input",
               REQUIRED | STANDARD),
    FLAG_OUTPUT("FILE", "where to write the ciphertexts", REQUIRED | STANDARD),
    {"column", OPTION_TEXT, "NAME", .help = "the column to read, by name or by number from 1"},
    {"columns", OPTION_TEXT, "A,B", "several columns, or all; the array is then rows x columns",
     .excludes = "column"},
    FLAGS_ENCODING("the values have B bits (default: as many as the key)"),
    FLAGS_BOUNDS,
    FLAG_THREADS,
    FLAG_SEED,
    END_OF_OPTIONS,
};

const command ENCRYPT = {
    .name = "encrypt",
    .summary = "encrypt a file of integers",
    .usage = "(--secret FILE | --public FILE) -i VALUES -o X.ct [OPTIONS]",
    .description =
        "Encrypts an array of values, keeping its shape, in a few bytes each. A value that is out "
        "of range or not clearly an "
        "integer is refused, with its line. The file records the modulus, the signedness and the "
        "bounds in the clear; they come from the options, never from the data.",
    .example = "mmpm encrypt --secret my.sk -i ages.csv --column age --max 120 -o x.ct",
    .options = OPTIONS,
    .run = run,
};
