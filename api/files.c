#include "base/error.h"
#include "base/structs.h"
#include "engine/files/key_file.h"
#include "engine/files/reader.h"
#include "engine/files/writer.h"
#include "sched/sched.h"

mmpm_status mmpm_eval_key_load(const char *const path, const uint32_t threads,
                               mmpm_eval_key **const eval, mmpm_error *const error) {
    REQUIRE(path && eval);
    key_loading job;
    TRY(key_loading_start(path, mmpm_memory_available(), &job, error));
    const mmpm_status status =
        sched_for(threads, job.file.layout.records, 0, key_loading_task, &job, error);
    return key_loading_finish(&job, status, eval, error);
}

mmpm_status mmpm_file_inspect(const char *const path, mmpm_file_info *const info,
                              mmpm_params **const params, mmpm_error *const error) {
    REQUIRE(path && info);
    source file;
    TRY(source_open_any(path, &file, error));
    source_close(&file);
    if (params != NULL) {
        TRY(params_new(&file.head.params.spec, params, error));
    }
    source_describe(&file, info);
    return MMPM_OK;
}

mmpm_status mmpm_secret_key_save(const mmpm_secret_key *const secret, const char *const path,
                                 const bool replace, mmpm_error *const error) {
    REQUIRE(secret && path);
    return secret_key_save(secret, path, replace, error);
}

mmpm_status mmpm_secret_key_load(const char *const path, mmpm_secret_key **const secret,
                                 mmpm_error *const error) {
    REQUIRE(path && secret);
    return secret_key_load(path, secret, error);
}

mmpm_status mmpm_eval_key_save(const mmpm_eval_key *const eval, const char *const path,
                               const bool replace, mmpm_error *const error) {
    REQUIRE(eval && path);
    return eval_key_save(eval, path, replace, error);
}

void mmpm_reader_describe(const mmpm_reader *const reader, mmpm_file_info *const info) {
    if (reader != NULL) {
        source_describe(&reader->file, info);
    }
}

mmpm_status mmpm_reader_open(const char *const path, mmpm_reader **const reader,
                             mmpm_error *const error) {
    REQUIRE(path && reader);
    return reader_open(path, reader, error);
}

mmpm_status mmpm_reader_read(const mmpm_reader *const reader, const uint64_t first,
                             const size_t count, mmpm_batch **const batch,
                             mmpm_error *const error) {
    REQUIRE(reader && batch);
    return reader_read(reader, first, count, batch, error);
}

mmpm_status mmpm_reader_verify(const mmpm_reader *const reader,
                               uint8_t digest[const MMPM_DIGEST_BYTES], mmpm_error *const error) {
    REQUIRE(reader && digest);
    return reader_verify(reader, digest, error);
}

void mmpm_reader_free(mmpm_reader *const reader) { reader_free(reader); }

mmpm_status mmpm_batch_load(const char *const path, mmpm_batch **const batch,
                            mmpm_error *const error) {
    REQUIRE(path && batch);
    return batch_load(path, batch, error);
}

mmpm_status mmpm_writer_open(const char *const path, const mmpm_batch *const like,
                             const uint64_t count, const mmpm_writer_options *const options,
                             mmpm_writer **const writer, mmpm_error *const error) {
    REQUIRE(path && like && writer);
    mmpm_writer_options chosen;
    TRY(struct_read(options, &chosen, sizeof chosen, error));
    return writer_open(path, like, count, &chosen, writer, error);
}

uint64_t mmpm_writer_count(const mmpm_writer *const writer) { return writer_count(writer); }

mmpm_status mmpm_writer_append(mmpm_writer *const writer, const mmpm_batch *const batch,
                               mmpm_error *const error) {
    REQUIRE(writer && batch);
    return writer_append(writer, batch, error);
}

mmpm_status mmpm_writer_finish(mmpm_writer *const writer, mmpm_error *const error) {
    REQUIRE(writer);
    return writer_finish(writer, error);
}

void mmpm_writer_free(mmpm_writer *const writer) { writer_free(writer); }

mmpm_status mmpm_batch_save(const mmpm_batch *const batch, const char *const path,
                            mmpm_error *const error) {
    REQUIRE(batch && path);
    mmpm_writer *writer = NULL;
    const mmpm_writer_options options = {.size = sizeof options, .shape = &batch->shape};
    TRY(mmpm_writer_open(path, batch, batch->count, &options, &writer, error));
    mmpm_status status = mmpm_writer_append(writer, batch, error);
    if (status == MMPM_OK) {
        status = mmpm_writer_finish(writer, error);
    }
    mmpm_writer_free(writer);
    return status;
}
