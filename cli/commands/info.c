#include "base/error.h"
#include "cli/commands/commands.h"
#include "cli/job/label.h"
#include "cli/report.h"
#include "cli/stream.h"

#include <inttypes.h>

static const char *const KINDS[] = {[MMPM_FILE_SECRET_KEY] = "secret key",
                                    [MMPM_FILE_EVAL_KEY] = "evaluation key",
                                    [MMPM_FILE_CIPHERTEXTS] = "ciphertexts"};

typedef struct info_state {
    mmpm_file_info file;
    mmpm_params *params;
    intake input; /* open only for ciphertexts */
} info_state;

static mmpm_status verify(const char *const path, info_state *const state,
                          mmpm_error *const error) {
    if (state->file.kind == MMPM_FILE_SECRET_KEY) {
        mmpm_secret_key *secret = NULL;
        TRY(mmpm_secret_key_load(path, &secret, error));
        mmpm_secret_key_free(secret);
    } else if (state->file.kind == MMPM_FILE_EVAL_KEY) {
        mmpm_eval_key *eval = NULL;
        TRY(mmpm_eval_key_load(path, 0, &eval, error));
        mmpm_eval_key_free(eval);
    } else {
        uint8_t digest[MMPM_DIGEST_BYTES];
        TRY(intake_open(path, &state->input, error));
        TRY(mmpm_reader_verify(state->input.reader, digest, error));
    }
    return MMPM_OK;
}

static json_t *info_json(const info_state *const state) {
    const mmpm_file_info *const file = &state->file;
    json_t *const common =
        json_pack("{ss sI sI ss so}", "kind", KINDS[file->kind], "version",
                  (json_int_t)file->version, "bytes", (json_int_t)file->bytes, "key_id",
                  key_id_text(file->key_id).text, "params", params_json(state->params));
    if (state->input.like == NULL) {
        return common;
    }
    const mmpm_batch_info batch = batch_info_of(state->input.like);
    return json_join(common,
                     json_pack("{sI sI sI sI sb sI sI sf}", "count", (json_int_t)file->count,
                               "first", (json_int_t)file->first, "total", (json_int_t)file->total,
                               "modulus", (json_int_t)batch.modulus, "signed", batch.is_signed,
                               "min", (json_int_t)batch.bounds.min, "max",
                               (json_int_t)batch.bounds.max, "log2_sigma", batch.log2_sigma));
}

static void print_ciphertexts(const intake *const in) {
    const mmpm_batch_info batch = batch_info_of(in->like);
    print_field("count", "%" PRIu64, in->file.count);
    if (intake_is_shard(in)) {
        print_field("shard", "from ciphertext %" PRIu64 " of %" PRIu64, in->file.first,
                    in->file.total);
    }
    print_field("values", "%" PRId64 " to %" PRId64 ", %s, modulus %" PRIu64, batch.bounds.min,
                batch.bounds.max, batch.is_signed ? "signed" : "unsigned", batch.modulus);
    print_field("noise bound", "2^%.1f of the modulus", batch.log2_sigma);
    const job_label label = label_of(&in->file);
    if (!label_is_blank(&label)) {
        print_field("bootstrapped by", "%s", label_kernel(&label).text);
    }
}

static mmpm_status describe(const arguments *const given, info_state *const state,
                            mmpm_error *const error) {
    const char *const path = argument_text(given, "input");
    TRY(mmpm_file_inspect(path, &state->file, &state->params, error));
    TRY(verify(path, state, error));
    warn_if_weak(state->params);
    if (argument_given(given, "json")) {
        return print_json(info_json(state), error);
    }
    print_field("kind", "%s, format %" PRIu32, KINDS[state->file.kind], state->file.version);
    print_field("size", "%s, checksums correct", bytes_text(state->file.bytes).text);
    print_field("key set", "%s", key_id_text(state->file.key_id).text);
    if (state->input.like != NULL) {
        print_ciphertexts(&state->input);
    }
    puts("\nParameters of the key set:");
    print_params(state->params);
    return MMPM_OK;
}

static mmpm_status run(const arguments *const given, mmpm_error *const error) {
    info_state state = {.file = MMPM_INIT(mmpm_file_info)};
    const mmpm_status status = describe(given, &state, error);
    intake_close(&state.input);
    mmpm_params_free(state.params);
    return status;
}

static const option OPTIONS[] = {
    FLAG_INPUT("FILE", "a key or a file of ciphertexts", REQUIRED | OPERAND),
    FLAG_JSON,
    END_OF_OPTIONS,
};

const command INFO = {
    .name = "info",
    .summary = "check a key or ciphertext file, and describe it",
    .usage = "FILE [--json]",
    .description = "Reads the whole file and checks it, then prints its kind, key set, encoding "
                   "and parameters. Nothing secret is shown.",
    .example = "mmpm info y.ct",
    .options = OPTIONS,
    .run = run,
};
