#include "engine/files/key_file.h"

#include "base/error.h"
#include "base/output.h"
#include "engine/keys/secrecy.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

_Static_assert(2 * LIMIT_DIMENSION + LIMIT_DEGREE <= KEY_RECORD_BYTES,
               "a secret key is one record");

key_contents secret_key_contents(const mmpm_secret_key *const secret) {
    return (key_contents){header_new(MMPM_FILE_SECRET_KEY, &secret->params, secret->key_id),
                          (const uint8_t *)secret->s};
}

key_contents eval_key_contents(const mmpm_eval_key *const eval) {
    key_contents contents = {header_new(MMPM_FILE_EVAL_KEY, &eval->params, eval->key_id),
                             eval->bodies};
    memcpy(contents.head.mask_seed, eval->mask_seed, MMPM_SEED_BYTES);
    return contents;
}

key_contents public_key_contents(const mmpm_public_key *const key) {
    key_contents contents = {header_new(MMPM_FILE_PUBLIC_KEY, &key->params, key->key_id),
                             key->body};
    memcpy(contents.head.mask_seed, key->mask_seed, MMPM_SEED_BYTES);
    return contents;
}

static mmpm_status write_key(key_contents *const key, output *const file, mmpm_error *const error) {
    uint8_t bytes[HEADER_BYTES];
    header_encode(&key->head, bytes);
    TRY(output_write(file, bytes, sizeof bytes, error));
    const record_layout layout = header_layout(&key->head);
    for (uint64_t index = 0; index < layout.records; index++) {
        TRY(record_write(&key->head, index, key->payload + index * layout.record_bytes, file,
                         error));
    }
    return output_commit(file, error);
}

mmpm_status key_save(key_contents key, const char *const path, const bool replace,
                     mmpm_error *const error) {
    const output_rules rules = {.replace = replace,
                                .secret = key.head.kind == MMPM_FILE_SECRET_KEY};
    output file;
    mmpm_status status = output_open(path, rules, &file, error);
    if (status == MMPM_OK) {
        status = write_key(&key, &file, error);
    }
    output_close(&file);
    return status;
}

mmpm_status key_to_bytes(key_contents key, const buffer_request *const request,
                         mmpm_error *const error) {
    TRY(buffer_check(&key.head, request, error));
    if (request->bytes != NULL) {
        output file = output_to_memory(request->bytes);
        TRY(write_key(&key, &file, error));
    }
    *request->length = header_file_bytes(&key.head);
    return MMPM_OK;
}

static mmpm_status read_secret(const source *const file, mmpm_secret_key *const secret,
                               mmpm_error *const error) {
    memcpy(secret->key_id, file->head.key_id, MMPM_ID_BYTES);
    TRY(source_read_record(file, 0, (uint8_t *)secret->s, error));
    const int64_t lowest = secret->params.spec.secret == MMPM_SECRET_TERNARY ? -1 : 0;
    uint64_t stray = 0;
    for (size_t i = 0; i < file->layout.payload_bytes; i++) {
        stray |= is_outside(secret->s[i], lowest, 1);
    }
    if (stray != 0) {
        return FAIL(error, MMPM_ERROR_CORRUPT, "%s is invalid: its secret is not %s", file->path,
                    lowest < 0 ? "ternary" : "binary");
    }
    return MMPM_OK;
}

mmpm_status secret_key_load(const origin from, mmpm_secret_key **const secret,
                            mmpm_error *const error) {
    source file;
    TRY(source_open(from, MMPM_FILE_SECRET_KEY, &file, error));
    mmpm_secret_key *key = NULL;
    mmpm_status status = secret_key_new(&file.head.params.spec, &key, error);
    if (status == MMPM_OK) {
        status = read_secret(&file, key, error);
    }
    source_close(&file);
    if (status != MMPM_OK) {
        secret_key_free(key);
        return status;
    }
    *secret = key;
    return MMPM_OK;
}

mmpm_status public_key_load(const origin from, mmpm_public_key **const key,
                            mmpm_error *const error) {
    source file;
    TRY(source_open(from, MMPM_FILE_PUBLIC_KEY, &file, error));
    mmpm_public_key *made = NULL;
    mmpm_status status = public_key_new(&file.head.params.spec, &made, error);
    for (uint64_t index = 0; status == MMPM_OK && index < file.layout.records; index++) {
        status =
            source_read_record(&file, index, made->body + index * file.layout.record_bytes, error);
    }
    source_close(&file);
    if (status != MMPM_OK) {
        free(made);
        return status;
    }
    memcpy(made->key_id, file.head.key_id, MMPM_ID_BYTES);
    memcpy(made->mask_seed, file.head.mask_seed, MMPM_SEED_BYTES);
    *key = made;
    return MMPM_OK;
}

/* An evaluation key is loaded as one independent task for each record. */
typedef struct key_loading {
    source file;
    mmpm_eval_key *key;
    atomic_bool failed;
    mmpm_error failure; /* of the task that set `failed` */
} key_loading;

static void load_record(void *const context, const size_t index, void *const scratch) {
    (void)scratch;
    key_loading *const job = context;
    if (atomic_load(&job->failed)) {
        return;
    }
    uint8_t *const payload = job->key->bodies + index * job->file.layout.record_bytes;
    mmpm_error failure;
    if (source_read_record(&job->file, index, payload, &failure) != MMPM_OK &&
        !atomic_exchange(&job->failed, true)) {
        job->failure = failure;
    }
}

mmpm_status eval_key_load(const origin from, const uint64_t available, const task_runner runner,
                          mmpm_eval_key **const eval, mmpm_error *const error) {
    key_loading job = {.key = NULL};
    TRY(source_open(from, MMPM_FILE_EVAL_KEY, &job.file, error));
    const header *const head = &job.file.head;
    mmpm_status status = eval_key_new(&head->params.spec, available, &job.key, error);
    if (status == MMPM_OK) {
        status = tasks_run(runner, job.file.layout.records, 0, load_record, &job, error);
    }
    source_close(&job.file);
    if (status == MMPM_OK && atomic_load(&job.failed)) {
        status = FAIL(error, job.failure.status, "%s", job.failure.message);
    }
    if (status != MMPM_OK) {
        eval_key_free(job.key);
        return status;
    }
    memcpy(job.key->key_id, head->key_id, MMPM_ID_BYTES);
    memcpy(job.key->mask_seed, head->mask_seed, MMPM_SEED_BYTES);
    *eval = job.key;
    return MMPM_OK;
}
