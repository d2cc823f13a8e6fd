#include "base/error.h"
#include "base/numbers.h"
#include "cli/commands/commands.h"
#include "cli/report.h"
#include "cli/stream.h"
#include "io/npy.h"
#include "io/path.h"

#include <inttypes.h>
#include <sodium.h>
#include <stdlib.h>

typedef struct import_state {
    npy_reader *reader;
    mmpm_eval_key *eval;
    declared kind;
    bool is_piped;
    byte_spool spool; /* a pipe's words */
    uint8_t name[MMPM_ID_BYTES];
    mmpm_import_options options;
} import_state;

/* A signed array may hold residues centred on zero. Any other word that is too wide stays as it
 * is, for the library to refuse. */
static void reduce_centred(uint64_t *const words, const size_t count, const uint32_t item_bits,
                           const uint32_t word_bits) {
    const uint64_t item_mask = UINT64_MAX >> (64 - item_bits);
    const uint64_t word_mask = UINT64_MAX >> (64 - word_bits);
    for (size_t i = 0; i < count; i++) {
        if ((words[i] | word_mask >> 1) == item_mask) {
            words[i] &= word_mask;
        }
    }
}

static mmpm_status import_piece(void *const context, const mmpm_batch *const like,
                                const uint64_t first, const size_t count, mmpm_batch **const piece,
                                mmpm_error *const error) {
    (void)like;
    const import_state *const state = context;
    const npy_shape *const shape = npy_describe(state->reader);
    const size_t width = ciphertext_words(mmpm_eval_key_params(state->eval));
    const size_t length = count * width;
    uint64_t *const words = calloc(length + 1, sizeof *words);
    if (words == NULL) {
        return OUT_OF_MEMORY(error, "the ciphertexts");
    }
    mmpm_status status = state->is_piped
                             ? spool_read(&state->spool, first * width * sizeof *words, words,
                                          length * sizeof *words, error)
                             : file_fault(npy_read_words(state->reader, words, length, error));
    if (status == MMPM_OK) {
        if (shape->kind == 'i') {
            reduce_centred(words, length, shape->item_bits, state->options.word_bits);
        }
        status = mmpm_batch_import(state->eval, words, count, &state->options, piece, error);
    }
    if (status != MMPM_OK && first > 0) {
        error_prepend(error, "counting from row %" PRIu64 ": ", first);
    }
    free(words);
    return status;
}

/* One ciphertext may come as an array of one dimension. */
static mmpm_status check_width(const char *const path, const npy_shape *const shape,
                               const size_t width, mmpm_error *const error) {
    const uint64_t found = shape->dimensions == 1 ? shape->rows : shape->columns;
    if (found != width) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "%s has rows of %" PRIu64 " words, but this key's ciphertexts have n + 1 = %zu;"
                    " make the keys from their secret, with keygen --import-secret",
                    path, found, width);
    }
    return MMPM_OK;
}

/* Keeps a copy in `spool`, unless that is NULL. */
static mmpm_status digest_words(npy_reader *const reader, byte_spool *const spool,
                                uint8_t digest[const MMPM_ID_BYTES], mmpm_error *const error) {
    crypto_generichash_state hash;
    (void)crypto_generichash_init(&hash, NULL, 0, MMPM_ID_BYTES);
    uint64_t words[1024];
    for (uint64_t left = npy_describe(reader)->rows * npy_describe(reader)->columns; left > 0;) {
        const size_t count = smaller(left, COUNT_OF(words));
        TRY(file_fault(npy_read_words(reader, words, count, error)));
        (void)crypto_generichash_update(&hash, (const uint8_t *)words, count * sizeof *words);
        if (spool != NULL) {
            TRY(spool_append(spool, words, count * sizeof *words, error));
        }
        left -= count;
    }
    (void)crypto_generichash_final(&hash, digest, MMPM_ID_BYTES);
    return MMPM_OK;
}

/* The name goes into the header, so the array is read twice. It covers every word, since a shard
 * reads little of its input but the header, and merge must tell a corrected array from the old. */
static mmpm_status name_array(const char *const path, import_state *const state,
                              mmpm_error *const error) {
    state->is_piped = path_is_standard(path) || path_is_stream(path);
    if (state->is_piped) {
        return digest_words(state->reader, &state->spool, state->name, error);
    }
    npy_reader *reader = NULL;
    TRY(file_fault(npy_open(path, &reader, error)));
    const mmpm_status status = digest_words(reader, NULL, state->name, error);
    npy_free(reader);
    return status;
}

/* Words do not show their modulus, and these keys have two. */
static void warn_if_ambiguous(const arguments *const given, const mmpm_spec spec) {
    if (flags_modulus(given, 0) == 0 && spec.out_modulus != spec.modulus) {
        say("warning: taking these as inputs, of modulus %" PRIu64
            "; the outputs of these keys need --modulus %" PRIu64 ", or as many --bits",
            spec.modulus, spec.out_modulus);
    }
}

static mmpm_status choose_options(const arguments *const given, import_state *const state,
                                  mmpm_error *const error) {
    const uint32_t item_bits = npy_describe(state->reader)->item_bits;
    const uint32_t word_bits = (uint32_t)argument_integer(given, "word-bits");
    if (word_bits > item_bits) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "--word-bits is %" PRIu32 ", but the array's words have only %" PRIu32 " bits",
                    word_bits, item_bits);
    }
    const mmpm_spec spec = spec_of(mmpm_eval_key_params(state->eval));
    warn_if_ambiguous(given, spec);
    TRY(flags_declared(given, flags_modulus(given, spec.modulus), &state->kind, error));
    const argument *const sigma = argument_find(given, "log2-sigma");
    state->options = (mmpm_import_options){.size = sizeof state->options,
                                           .modulus = state->kind.modulus,
                                           .sign = state->kind.sign,
                                           .word_bits = word_bits == 0 ? item_bits : word_bits,
                                           .bounds = &state->kind.bounds,
                                           .log2_sigma = sigma == NULL ? 0 : sigma->real,
                                           .name = state->name};
    return MMPM_OK;
}

static mmpm_status import_file(const arguments *const given, import_state *const state,
                               mmpm_error *const error) {
    const char *const path = argument_text(given, "input");
    TRY(file_fault(npy_open(path, &state->reader, error)));
    TRY(mmpm_eval_key_load(argument_text(given, "eval"), 0, &state->eval, error));
    const mmpm_params *const params = mmpm_eval_key_params(state->eval);
    warn_if_weak(params);
    stream_recipe recipe = {.batches = 1, .make = import_piece, .context = state};
    TRY(check_width(path, npy_describe(state->reader), ciphertext_words(params), error));
    TRY(file_fault(npy_row_shape(state->reader, &recipe.shape, error)));
    TRY(choose_options(given, state, error));
    TRY(name_array(path, state, error));
    TRY(stream_write(argument_text(given, "output"), &recipe, error));
    if (state->options.log2_sigma == 0 && spec_of(params).log2_in_sigma == 0) {
        say("note: their noise is taken to be that of these keys' own outputs; if it is more, "
            "results may be wrong, so give it with --log2-sigma");
    }
    return MMPM_OK;
}

static mmpm_status run(const arguments *const given, mmpm_error *const error) {
    import_state state = {0};
    const mmpm_status status = import_file(given, &state, error);
    spool_free(&state.spool);
    npy_free(state.reader);
    mmpm_eval_key_free(state.eval);
    return status;
}

static const option OPTIONS[] = {
    FLAG_EVAL,
    FLAG_INPUT("FILE.npy", "integers, with a last axis of n + 1; - is standard input",
               REQUIRED | STANDARD),
    FLAG_OUTPUT("FILE", "where to write the ciphertexts", REQUIRED | STANDARD),
    FLAGS_ENCODING("the values have B bits (default: as many as the key)"),
    FLAGS_BOUNDS,
    {"word-bits", OPTION_INTEGER, "W",
     "the words are residues modulo 2^W (default: the width of the array's type)", .min = 1,
     .max = 64},
    {"log2-sigma", OPTION_REAL, "X",
     "the noise's deviation is 2^X of the words' modulus (default: the keys' --log2-in-sigma, or "
     "else that of a bootstrap's output)",
     .min = -64, .max = -1},
    END_OF_OPTIONS,
};

const command IMPORT = {
    .name = "import",
    .summary = "take in raw LWE ciphertexts from a NumPy array",
    .usage = "--eval FILE -i FILE.npy -o X.ct [OPTIONS]",
    .description = "Reads another library's ciphertexts, in the layout that 'mmpm export' writes. "
                   "They must be under this key set's secret: see keygen --import-secret. The "
                   "encoding, bounds and noise cannot be checked, so they are taken on trust.",
    .example = "mmpm import --eval my.ek -i theirs.npy --word-bits 32 -o x.ct",
    .options = OPTIONS,
    .run = run,
};
