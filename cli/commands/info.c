#include "base/error.h"
#include "base/shape.h"
#include "cli/commands/commands.h"
#include "cli/job/label.h"
#include "cli/paths.h"
#include "cli/report.h"
#include "cli/stream.h"

#include <inttypes.h>
#include <math.h>

static const char *const KINDS[] = {[MMPM_FILE_SECRET_KEY] = "secret key",
                                    [MMPM_FILE_EVAL_KEY] = "evaluation key",
                                    [MMPM_FILE_CIPHERTEXTS] = "ciphertexts",
                                    [MMPM_FILE_PUBLIC_KEY] = "public key"};

static const char *const FORMS[] = {
    [MMPM_FORM_FULL] = "full", [MMPM_FORM_SEEDED] = "seeded", [MMPM_FORM_PACKED] = "packed"};

typedef struct info_state {
    mmpm_file_info file;
    mmpm_params *params;
    bool unfinished;
    intake input; /* open only for a finished file of ciphertexts */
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
    } else if (state->file.kind == MMPM_FILE_PUBLIC_KEY) {
        mmpm_public_key *key = NULL;
        TRY(mmpm_public_key_load(path, &key, error));
        mmpm_public_key_free(key);
    } else if (!state->unfinished) {
        uint8_t digest[MMPM_DIGEST_BYTES];
        TRY(intake_open(path, &state->input, error));
        TRY(mmpm_reader_verify(state->input.reader, digest, error));
        state->file = state->input.file;
    }
    return MMPM_OK;
}

static const mmpm_params *params_of(const info_state *const state) {
    return state->params != NULL ? state->params : intake_params(&state->input);
}

static json_t *array_json(const info_state *const state) {
    const mmpm_file_info *const file = &state->file;
    json_t *shape = json_array();
    for (uint32_t axis = 0; axis < file->shape.dimensions; axis++) {
        shape = json_push(shape, json_integer((json_int_t)file->shape.lengths[axis]));
    }
    return json_pack("{sI sI sI so ss sI}", "count", (json_int_t)file->count, "first",
                     (json_int_t)file->first, "total", (json_int_t)file->total, "shape", shape,
                     "form", FORMS[file->form], "done", (json_int_t)file->present);
}

static json_t *info_json(const info_state *const state) {
    const mmpm_file_info *const file = &state->file;
    json_t *const common =
        json_pack("{ss sI sI ss so}", "kind", KINDS[file->kind], "version",
                  (json_int_t)file->version, "bytes", (json_int_t)file->bytes, "key_id",
                  key_id_text(file->key_id).text, "params", params_json(params_of(state)));
    if (file->kind != MMPM_FILE_CIPHERTEXTS) {
        return common;
    }
    json_t *const array = json_join(common, array_json(state));
    if (state->unfinished) {
        return array;
    }
    const mmpm_batch_info batch = batch_info_of(state->input.like);
    return json_join(array,
                     json_pack("{sI sb sI sI sf}", "modulus", (json_int_t)batch.modulus, "signed",
                               batch.is_signed, "min", (json_int_t)batch.bounds.min, "max",
                               (json_int_t)batch.bounds.max, "log2_sigma", batch.log2_sigma));
}

static void print_ciphertexts(const info_state *const state) {
    const mmpm_file_info *const file = &state->file;
    print_field("count", "%" PRIu64, file->count);
    print_field("form", "%s", FORMS[file->form]);
    print_field("shape", "%s", shape_shown(&file->shape).text);
    if (file->count != file->total) {
        print_field("shard", "from ciphertext %" PRIu64 " of %" PRIu64, file->first, file->total);
    }
    if (state->unfinished) {
        print_field("unfinished",
                    "%" PRIu64 " of %" PRIu64 " written (%.0f%%); run the job again with --resume",
                    file->present, file->count,
                    floor(100 * (double)file->present / (double)file->count));
    } else {
        const mmpm_batch_info batch = batch_info_of(state->input.like);
        print_field("values", "%" PRId64 " to %" PRId64 ", %s, modulus %" PRIu64, batch.bounds.min,
                    batch.bounds.max, batch.is_signed ? "signed" : "unsigned", batch.modulus);
        print_field("noise bound", "2^%.1f of the modulus", batch.log2_sigma);
    }
    const job_label label = label_of(file);
    if (!label_is_blank(&label)) {
        print_field("bootstrapped by", "%s", label_kernel(&label).text);
    }
}

static mmpm_status describe(const arguments *const given, info_state *const state,
                            mmpm_error *const error) {
    const char *const path = argument_text(given, "input");
    /* A pipe can be read only once, and holds ciphertexts if anything. */
    if (!path_is_standard(path) && !path_is_stream(path)) {
        TRY(mmpm_file_inspect(path, &state->file, &state->params, error));
        state->unfinished =
            path_ends_with(path, PARTIAL_SUFFIX) && state->file.present < state->file.count;
    }
    TRY(verify(path, state, error));
    warn_if_weak(params_of(state));
    if (argument_given(given, "json")) {
        return print_json(info_json(state), error);
    }
    print_field("kind", "%s, format %" PRIu32, KINDS[state->file.kind], state->file.version);
    print_field("size", "%s%s", bytes_text(state->file.bytes).text,
                state->unfinished ? "" : ", checksums correct");
    print_field("key set", "%s", key_id_text(state->file.key_id).text);
    if (state->file.kind == MMPM_FILE_CIPHERTEXTS) {
        print_ciphertexts(state);
    }
    puts("\nParameters of the key set:");
    print_params(params_of(state));
    return MMPM_OK;
}

static mmpm_status run(const arguments *const given, mmpm_error *const error) {
    info_state state = {.file = {.size = sizeof state.file, .kind = MMPM_FILE_CIPHERTEXTS}};
    const mmpm_status status = describe(given, &state, error);
    intake_close(&state.input);
    mmpm_params_free(state.params);
    return status;
}

static const option OPTIONS[] = {
    FLAG_INPUT("FILE", "a key or a file of ciphertexts", REQUIRED | OPERAND | STANDARD),
    FLAG_JSON,
    END_OF_OPTIONS,
};

const command INFO = {
    .name = "info",
    .summary = "check a key or ciphertext file, and describe it",
    .usage = "FILE [--json]",
    .description =
        "Reads the whole file and checks it, then prints its kind, key set, encoding "
        "and parameters. Of a .partial file it shows how far the job got. Nothing secret is shown.",
    .example = "mmpm info y.ct",
    .options = OPTIONS,
    .run = run,
};
