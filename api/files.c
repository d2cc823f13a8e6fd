#include "base/error.h"
#include "base/structs.h"
#include "engine/files/key_file.h"
#include "engine/files/reader.h"
#include "engine/files/writer.h"
#include "sched/sched.h"

static mmpm_status inspect(const origin from, mmpm_file_info *const info,
                           mmpm_params **const params, mmpm_error *const error) {
    source file;
    TRY(source_open_any(from, &file, error));
    source_close(&file);
    if (params != NULL) {
        TRY(params_new(&file.head.params.spec, params, error));
    }
    source_describe(&file, info);
    return MMPM_OK;
}

mmpm_status mmpm_file_inspect(const char *const path, mmpm_file_info *const info,
                              mmpm_params **const params, mmpm_error *const error) {
    REQUIRE(path && info);
    return inspect((origin){.path = path}, info, params, error);
}

mmpm_status mmpm_bytes_inspect(const void *const bytes, const size_t length,
                               mmpm_file_info *const info, mmpm_error *const error) {
    REQUIRE(bytes && info);
    return inspect((origin){NULL, bytes, length}, info, NULL, error);
}

mmpm_status mmpm_secret_key_save(const mmpm_secret_key *const secret, const char *const path,
                                 const bool replace, mmpm_error *const error) {
    REQUIRE(secret && path);
    return key_save(secret_key_contents(secret), path, replace, error);
}

mmpm_status mmpm_secret_key_load(const char *const path, mmpm_secret_key **const secret,
                                 mmpm_error *const error) {
    REQUIRE(path && secret);
    return secret_key_load((origin){.path = path}, secret, error);
}

mmpm_status mmpm_secret_key_to_bytes(const mmpm_secret_key *const secret, const size_t capacity,
                                     void *const bytes, size_t *const length,
                                     mmpm_error *const error) {
    REQUIRE(secret && length);
    return key_to_bytes(secret_key_contents(secret), &(buffer_request){capacity, bytes, length},
                        error);
}

mmpm_status mmpm_secret_key_from_bytes(const void *const bytes, const size_t length,
                                       mmpm_secret_key **const secret, mmpm_error *const error) {
    REQUIRE(bytes && secret);
    return secret_key_load((origin){NULL, bytes, length}, secret, error);
}

mmpm_status mmpm_eval_key_save(const mmpm_eval_key *const eval, const char *const path,
                               const bool replace, mmpm_error *const error) {
    REQUIRE(eval && path);
    return key_save(eval_key_contents(eval), path, replace, error);
}

mmpm_status mmpm_eval_key_load(const char *const path, const uint32_t threads,
                               mmpm_eval_key **const eval, mmpm_error *const error) {
    REQUIRE(path && eval);
    return eval_key_load((origin){.path = path}, mmpm_memory_available(),
                         (task_runner){sched_for, threads}, eval, error);
}

mmpm_status mmpm_eval_key_to_bytes(const mmpm_eval_key *const eval, const size_t capacity,
                                   void *const bytes, size_t *const length,
                                   mmpm_error *const error) {
    REQUIRE(eval && length);
    return key_to_bytes(eval_key_contents(eval), &(buffer_request){capacity, bytes, length}, error);
}

mmpm_status mmpm_eval_key_from_bytes(const void *const bytes, const size_t length,
                                     const uint32_t threads, mmpm_eval_key **const eval,
                                     mmpm_error *const error) {
    REQUIRE(bytes && eval);
    return eval_key_load((origin){NULL, bytes, length}, mmpm_memory_available(),
                         (task_runner){sched_for, threads}, eval, error);
}

mmpm_status mmpm_public_key_save(const mmpm_public_key *const key, const char *const path,
                                 const bool replace, mmpm_error *const error) {
    REQUIRE(key && path);
    return key_save(public_key_contents(key), path, replace, error);
}

mmpm_status mmpm_public_key_load(const char *const path, mmpm_public_key **const key,
                                 mmpm_error *const error) {
    REQUIRE(path && key);
    return public_key_load((origin){.path = path}, key, error);
}

mmpm_status mmpm_public_key_to_bytes(const mmpm_public_key *const key, const size_t capacity,
                                     void *const bytes, size_t *const length,
                                     mmpm_error *const error) {
    REQUIRE(key && length);
    return key_to_bytes(public_key_contents(key), &(buffer_request){capacity, bytes, length},
                        error);
}

mmpm_status mmpm_public_key_from_bytes(const void *const bytes, const size_t length,
                                       mmpm_public_key **const key, mmpm_error *const error) {
    REQUIRE(bytes && key);
    return public_key_load((origin){NULL, bytes, length}, key, error);
}

mmpm_status mmpm_batch_to_bytes(const mmpm_batch *const batch, const size_t capacity,
                                void *const bytes, size_t *const length, mmpm_error *const error) {
    REQUIRE(batch && length);
    return batch_to_bytes(batch, &(buffer_request){capacity, bytes, length}, error);
}

mmpm_status mmpm_batch_from_bytes(const void *const bytes, const size_t length,
                                  mmpm_batch **const batch, mmpm_error *const error) {
    REQUIRE(bytes && batch);
    return batch_load((origin){NULL, bytes, length}, batch, error);
}

void mmpm_reader_describe(const mmpm_reader *const reader, mmpm_file_info *const info) {
    if (reader != NULL) {
        source_describe(&reader->file, info);
    }
}

mmpm_status mmpm_reader_open(const char *const path, mmpm_reader **const reader,
                             mmpm_error *const error) {
    REQUIRE(path && reader);
    return reader_open((origin){.path = path}, reader, error);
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
    return batch_load((origin){.path = path}, batch, error);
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
