#include "base/error.h"
#include "base/files.h"
#include "cli/cliff.h"
#include "cli/commands/commands.h"
#include "cli/paths.h"
#include "cli/process.h"
#include "cli/report.h"
#include "io/npy.h"
#include "io/stop.h"

#include <fcntl.h>
#include <inttypes.h>
#include <sodium.h>
#include <unistd.h>

/* The public key is optional. */
enum { SECRET, EVAL, PUBLIC, KINDS };

/* Above every n that the library accepts. */
enum { LONGEST_SECRET = 1 << 16 };

/* Besides the key: the threads' stacks and scratch, and the files' buffers. */
enum { OVERHEAD_BYTES = 16 << 20 };

typedef struct key_file {
    path_text path;
    path_text fresh; /* the new key, until all are on disk */
    path_text old;   /* the key that --force replaces, until all have their names */
    bool set_aside;
    bool placed;
} key_file;

typedef struct keygen_state {
    key_file files[KINDS];
    size_t count; /* of files */
    npy_reader *reader;
    int64_t *imported;
    size_t length;
    mmpm_params *params;
    mmpm_secret_key *secret;
    mmpm_eval_key *eval;
    mmpm_public_key *public_key;
} keygen_state;

static mmpm_status name_file(const char *const path, const bool force, key_file *const file,
                             mmpm_error *const error) {
    if (!force && path_exists(path)) {
        return FAIL(error, MMPM_ERROR_EXISTS,
                    "%s exists; choose another name, or pass --force to replace it and lose "
                    "whatever it can decrypt",
                    path);
    }
    TRY(path_target(path, &file->path, error));
    TRY(path_temporary(file->path.text, &file->fresh, error));
    return path_temporary(file->path.text, &file->old, error);
}

static mmpm_status read_secret(const char *const path, keygen_state *const state,
                               mmpm_error *const error) {
    TRY(npy_open(path, &state->reader, error));
    const npy_shape *const shape = npy_describe(state->reader);
    const uint64_t length = shape->rows * shape->columns;
    if ((shape->rows != 1 && shape->columns != 1) || length == 0 || length > LONGEST_SECRET) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "%s holds %" PRIu64 " x %" PRIu64 " numbers; a secret is one row of n, each "
                    "-1, 0 or 1",
                    path, shape->rows, shape->columns);
    }
    state->length = length;
    state->imported = sodium_allocarray(length, sizeof *state->imported);
    if (state->imported == NULL) {
        return OUT_OF_MEMORY(error, "the secret");
    }
    return npy_read_integers(state->reader, state->imported, length, error);
}

static bool has_negative(const keygen_state *const state) {
    int64_t signs = 0;
    for (size_t i = 0; i < state->length; i++) {
        signs |= state->imported[i];
    }
    return signs < 0;
}

/* OpenFHE stores -1 as q - 1, which is then the one value that is neither 0 nor 1. */
static void centre_secret(const keygen_state *const state) {
    enum { LEAST_MODULUS = 16 };
    if (has_negative(state)) {
        return;
    }
    int64_t largest = LEAST_MODULUS - 1;
    for (size_t i = 0; i < state->length; i++) {
        largest = state->imported[i] > largest ? state->imported[i] : largest;
    }
    for (size_t i = 0; i < state->length; i++) {
        state->imported[i] |= -(int64_t)(state->imported[i] == largest);
    }
}

/* The file decides whatever the settings leave open; the library refuses a disagreement. */
static mmpm_status adopt_secret(const keygen_state *const state, settings *const chosen,
                                mmpm_error *const error) {
    if (has_negative(state) && !settings_has(chosen, "secret_kind")) {
        TRY(settings_set(chosen, "secret_kind", "ternary", error));
    }
    char length[24];
    (void)snprintf(length, sizeof length, "%zu", state->length);
    if (!settings_has(chosen, "n") && settings_set(chosen, "n", length, error) != MMPM_OK) {
        error_prepend(error, "the length of the imported secret: ");
        return MMPM_ERROR_RANGE;
    }
    return MMPM_OK;
}

static mmpm_status choose_params(const arguments *const given, keygen_state *const state,
                                 mmpm_error *const error) {
    settings chosen;
    TRY(flags_settings(given, &chosen, error));
    const char *const import = argument_text(given, "import-secret");
    if (import != NULL) {
        TRY(file_fault(read_secret(import, state, error)));
        centre_secret(state);
        TRY(adopt_secret(state, &chosen, error));
    }
    TRY(settings_build(&chosen, &state->params, error));
    warn_if_steep(&chosen, state->params);
    if (!is_secure(state->params) && !argument_given(given, "allow-insecure")) {
        return FAIL(error, MMPM_ERROR_INSECURE,
                    "these parameters are insecure (security: %s); %s, or pass --allow-insecure "
                    "to experiment",
                    security_text(state->params).text,
                    argument_given(given, "log2-lwe-sigma")
                        ? "leave out --log2-lwe-sigma, which may take a longer secret"
                        : "let --bits choose secure ones");
    }
    return MMPM_OK;
}

static mmpm_status move_key(const path_text *const from, const path_text *const to,
                            const bool replace, mmpm_error *const error) {
    return rename_file(AT_FDCWD, from->text, to->text, replace)
               ? MMPM_OK
               : system_failure("write", to->text, error);
}

/* All the old keys go before a new one comes, so at no moment do the names hold a mixed set. */
static mmpm_status place_keys(key_file *const files, const size_t count, const bool force,
                              mmpm_error *const error) {
    for (size_t i = 0; force && i < count; i++) {
        if (path_exists(files[i].path.text)) {
            TRY(move_key(&files[i].path, &files[i].old, true, error));
            files[i].set_aside = true;
        }
    }
    for (size_t i = 0; i < count; i++) {
        TRY(move_key(&files[i].fresh, &files[i].path, false, error));
        files[i].placed = true;
    }
    /* A key is whole under either name, so a failure here loses nothing. */
    for (size_t i = 0; i < count; i++) {
        (void)sync_directory(AT_FDCWD, path_directory(files[i].path.text).text);
    }
    return MMPM_OK;
}

static void tidy_file(const key_file *const file, const bool succeeded) {
    if (!succeeded) {
        (void)unlink(file->placed ? file->path.text : file->fresh.text);
    }
    if (file->set_aside &&
        (succeeded ? unlink(file->old.text) : rename(file->old.text, file->path.text)) != 0) {
        say("warning: the earlier %s is left as %s", file->path.text, file->old.text);
    }
}

static mmpm_status save_keys(keygen_state *const state, const bool force, mmpm_error *const error) {
    stop_on_signals();
    mmpm_status status =
        mmpm_eval_key_save(state->eval, state->files[EVAL].fresh.text, false, error);
    if (status == MMPM_OK) {
        status = mmpm_secret_key_save(state->secret, state->files[SECRET].fresh.text, false, error);
    }
    if (status == MMPM_OK && state->public_key != NULL) {
        status =
            mmpm_public_key_save(state->public_key, state->files[PUBLIC].fresh.text, false, error);
    }
    if (status == MMPM_OK) {
        status = stop_check(error);
    }
    if (status == MMPM_OK) {
        status = place_keys(state->files, state->count, force, error);
    }
    for (size_t i = 0; i < state->count; i++) {
        tidy_file(&state->files[i], status == MMPM_OK);
    }
    if (status != MMPM_OK) {
        error_prepend(error, "neither %s nor %s was written: ", state->files[SECRET].path.text,
                      state->files[EVAL].path.text);
    }
    return status;
}

static mmpm_status generate(const arguments *const given, keygen_state *const state,
                            mmpm_error *const error) {
    const bool force = argument_given(given, "force");
    mmpm_keygen_options options = MMPM_INIT(mmpm_keygen_options);
    uint8_t seed[MMPM_SEED_BYTES];
    TRY(flags_seed(given, seed, &options.seed, error));
    TRY(name_file(argument_text(given, "secret"), force, &state->files[SECRET], error));
    TRY(name_file(argument_text(given, "eval"), force, &state->files[EVAL], error));
    state->count = argument_given(given, "public") ? KINDS : PUBLIC;
    if (state->count > PUBLIC) {
        TRY(name_file(argument_text(given, "public"), force, &state->files[PUBLIC], error));
    }
    TRY(choose_params(given, state, error));
    TRY(memory_check("key generation", prediction_of(state->params).eval_key_bytes + OVERHEAD_BYTES,
                     error));
    options.threads = flags_threads(given);
    options.allow_insecure = argument_given(given, "allow-insecure");
    options.secret = state->imported;
    options.secret_length = state->length;
    TRY(file_fault(mmpm_keygen(state->params, &options, &state->secret, &state->eval, error)));
    warn_if_weak(mmpm_secret_key_params(state->secret));
    if (state->count > PUBLIC) {
        TRY(mmpm_public_key_create(state->secret, &state->public_key, error));
    }
    return save_keys(state, force, error);
}

static mmpm_status run(const arguments *const given, mmpm_error *const error) {
    keygen_state state = {0};
    const mmpm_status status = generate(given, &state, error);
    npy_free(state.reader);
    sodium_free(state.imported);
    mmpm_params_free(state.params);
    mmpm_secret_key_free(state.secret);
    mmpm_eval_key_free(state.eval);
    mmpm_public_key_free(state.public_key);
    return status;
}

static const option OPTIONS[] = {
    {"secret", OPTION_OUTPUT, "FILE", "where to write the secret key, with mode 0600",
     .traits = REQUIRED | KEY_FILE},
    {"eval", OPTION_OUTPUT, "FILE", "where to write the evaluation key",
     .traits = REQUIRED | KEY_FILE},
    {"public", OPTION_OUTPUT, "FILE", "also write a public key, with which anyone can encrypt",
     .traits = KEY_FILE},
    {"import-secret", OPTION_INPUT, "FILE.npy",
     "use another library's LWE secret; its length is n, and any -1 makes it ternary",
     .traits = STANDARD},
    {"allow-insecure", OPTION_FLAG, .help = "accept less than 128 bits of security"},
    {"force", OPTION_FLAG, .help = "replace existing files"},
    FLAG_THREADS,
    FLAG_SEED,
    END_OF_OPTIONS,
};

const command KEYGEN = {
    .name = "keygen",
    .summary = "make a secret key and its evaluation key",
    .usage = "(--bits B | --modulus T | --preset NAME | --config FILE) --secret FILE --eval FILE "
             "[OPTIONS]",
    .description =
        "Makes a key set for the parameters that 'mmpm plan' prints. Keep the secret key; the "
        "evaluation key is public, and all that a server needs. Keys remember their parameters. "
        "Either all the files are written or none is.",
    .example = "mmpm keygen --bits 8 --secret my.sk --eval my.ek",
    .options = OPTIONS,
    .takes_params = true,
    .run = run,
};
