#include "cli/stream.h"

#include "base/error.h"
#include "base/numbers.h"
#include "base/shape.h"
#include "cli/flags.h"
#include "cli/paths.h"
#include "cli/process.h"
#include "cli/report.h"
#include "io/stop.h"

#include <inttypes.h>
#include <string.h>

enum { PIECE_BYTES = 8 << 20 };

size_t ciphertext_words(const mmpm_params *const params) { return (size_t)spec_of(params).n + 1; }

/* Whole blocks, so that none is read twice or written in part. */
static uint64_t piece_count(const mmpm_batch *const like, const size_t batches) {
    const uint64_t fitting =
        PIECE_BYTES / batches / prediction_of(mmpm_batch_params(like)).ciphertext_bytes;
    return round_up(larger(1, fitting), batch_info_of(like).block);
}

mmpm_status intake_open(const char *const path, intake *const in, mmpm_error *const error) {
    const bool standard = path_is_standard(path);
    *in = (intake){.path = standard ? "standard input" : path, .file = MMPM_INIT(mmpm_file_info)};
    const mmpm_status status = mmpm_reader_open(standard ? "/dev/stdin" : path, &in->reader, error);
    if (status != MMPM_OK) {
        path_text partial;
        if (!path_exists(path) && path_join(path, PARTIAL_SUFFIX, &partial, error) == MMPM_OK &&
            path_exists(partial.text)) {
            error_append(error, "; its job is unfinished: run that again with --resume");
        }
        return status;
    }
    mmpm_reader_describe(in->reader, &in->file);
    return mmpm_reader_read(in->reader, 0, 0, &in->like, error);
}

void intake_close(intake *const in) {
    mmpm_batch_free(in->like);
    mmpm_reader_free(in->reader);
}

const mmpm_params *intake_params(const intake *const in) { return mmpm_batch_params(in->like); }

bool intake_is_shard(const intake *const in) { return in->file.count != in->file.total; }

mmpm_shape intake_shape(const intake *const in) {
    return intake_is_shard(in) ? shape_of_list(in->file.count) : in->file.shape;
}

mmpm_status intake_check_whole(const intake *const in, mmpm_error *const error) {
    if (intake_is_shard(in)) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "%s is a shard, with %" PRIu64 " of %" PRIu64
                    " ciphertexts; join the shards with 'mmpm merge' first",
                    in->path, in->file.count, in->file.total);
    }
    return MMPM_OK;
}

void intake_warn_if_shard(const intake *const in) {
    mmpm_error problem;
    if (intake_check_whole(in, &problem) != MMPM_OK) {
        say("warning: %s", problem.message);
    }
}

mmpm_status intake_check_key(const intake *const in, const char *const key_path,
                             const mmpm_file_kind kind, mmpm_error *const error) {
    static const char *const names[] = {[MMPM_FILE_SECRET_KEY] = "a secret key",
                                        [MMPM_FILE_EVAL_KEY] = "an evaluation key",
                                        [MMPM_FILE_CIPHERTEXTS] = "a file of ciphertexts",
                                        [MMPM_FILE_PUBLIC_KEY] = "a public key"};
    mmpm_file_info key = MMPM_INIT(mmpm_file_info);
    TRY(mmpm_file_inspect(key_path, &key, NULL, error));
    if (key.kind != kind) {
        return FAIL(error, MMPM_ERROR_FILE_KIND, "%s is %s, but %s is needed here", key_path,
                    names[key.kind], names[kind]);
    }
    if (memcmp(key.key_id, in->file.key_id, MMPM_ID_BYTES) != 0) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "%s belongs to key set %s, but %s to key set %s; use the keys that the "
                    "ciphertexts were made with",
                    in->path, key_id_text(in->file.key_id).text, key_path,
                    key_id_text(key.key_id).text);
    }
    return MMPM_OK;
}

mmpm_status evaluator_load(const arguments *const given, mmpm_evaluator **const evaluator,
                           mmpm_error *const error) {
    const mmpm_evaluator_options options = {.size = sizeof options,
                                            .kernel =
                                                (mmpm_kernel)argument_integer(given, "kernel"),
                                            .threads = flags_threads(given)};
    mmpm_eval_key *eval = NULL;
    TRY(mmpm_eval_key_load(argument_text(given, "eval"), options.threads, &eval, error));
    const mmpm_status status = mmpm_evaluator_create(eval, &options, evaluator, error);
    mmpm_eval_key_free(eval);
    return status;
}

mmpm_status intake_unpack(const arguments *const given, intake *const in,
                          mmpm_evaluator **const evaluator, mmpm_error *const error) {
    const char *const key = argument_text(given, "eval");
    if (key != NULL) {
        TRY(intake_check_key(in, key, MMPM_FILE_EVAL_KEY, error));
    }
    if (in->file.form != MMPM_FORM_PACKED) {
        return MMPM_OK;
    }
    if (key == NULL) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "%s is packed, and this command needs it unpacked; give it the evaluation key "
                    "(--eval), or run 'mmpm unpack' first",
                    in->path);
    }
    if (*evaluator == NULL) {
        TRY(evaluator_load(given, evaluator, error));
    }
    in->unpacker = *evaluator;
    in->threads = flags_threads(given);
    mmpm_batch_free(in->like);
    in->like = NULL;
    return intake_read(in, 0, 0, &in->like, error);
}

mmpm_status intake_read(const intake *const in, const uint64_t first, const size_t count,
                        mmpm_batch **const piece, mmpm_error *const error) {
    if (in->unpacker == NULL) {
        return mmpm_reader_read(in->reader, first, count, piece, error);
    }
    mmpm_batch *packed = NULL;
    TRY(mmpm_reader_read(in->reader, first, count, &packed, error));
    const mmpm_status status = mmpm_unpack(in->unpacker, packed, in->threads, piece, error);
    mmpm_batch_free(packed);
    return status;
}

mmpm_status intake_visit(const intake *const in, const piece_visitor visit, void *const context,
                         mmpm_error *const error) {
    const uint64_t step = piece_count(in->like, 1);
    for (uint64_t first = 0; first < in->file.count; first += step) {
        mmpm_batch *piece = NULL;
        TRY(intake_read(in, first, smaller(step, in->file.count - first), &piece, error));
        const mmpm_status status = visit(context, piece, first, error);
        mmpm_batch_free(piece);
        TRY(status);
    }
    return MMPM_OK;
}

static mmpm_status write_pieces(const stream_recipe *const recipe, const mmpm_batch *const like,
                                mmpm_writer *const writer, mmpm_error *const error) {
    const uint64_t step = piece_count(like, recipe->batches + 1);
    const uint64_t count = shape_count(&recipe->shape);
    for (uint64_t first = 0; first < count; first = mmpm_writer_count(writer)) {
        mmpm_batch *piece = NULL;
        TRY(recipe->make(recipe->context, like, first, smaller(step, count - first), &piece,
                         error));
        const mmpm_status status = mmpm_writer_append(writer, piece, error);
        mmpm_batch_free(piece);
        TRY(status);
        TRY(stop_check(error));
    }
    return mmpm_writer_finish(writer, error);
}

mmpm_status stream_open(const char *const path, const mmpm_batch *const like,
                        const mmpm_shape *const shape, const uint8_t *const label,
                        mmpm_writer **const writer, mmpm_error *const error) {
    stop_on_signals();
    const mmpm_writer_options options = {.size = sizeof options, .label = label, .shape = shape};
    return mmpm_writer_open(path_is_standard(path) ? "/dev/stdout" : path, like, shape_count(shape),
                            &options, writer, error);
}

mmpm_status stream_write(const char *const path, const stream_recipe *const recipe,
                         mmpm_error *const error) {
    mmpm_batch *like = NULL;
    TRY(recipe->make(recipe->context, NULL, 0, 0, &like, error));
    mmpm_writer *writer = NULL;
    mmpm_status status = stream_open(path, like, &recipe->shape, recipe->label, &writer, error);
    if (status == MMPM_OK) {
        status = write_pieces(recipe, like, writer, error);
    }
    mmpm_writer_free(writer);
    mmpm_batch_free(like);
    return status;
}
