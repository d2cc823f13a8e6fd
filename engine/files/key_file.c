#include "engine/files/key_file.h"

#include "base/error.h"
#include "base/output.h"
#include "engine/keys/secrecy.h"

#include <string.h>

_Static_assert(2 * LIMIT_DIMENSION + LIMIT_DEGREE <= KEY_RECORD_BYTES,
               "a secret key is one record");

static mmpm_status write_key(header *const head, const uint8_t *const payload, output *const file,
                             mmpm_error *const error) {
    uint8_t bytes[HEADER_BYTES];
    header_encode(head, bytes);
    TRY(output_write(file, bytes, sizeof bytes, error));
    const record_layout layout = header_layout(head);
    for (uint64_t index = 0; index < layout.records; index++) {
        TRY(record_write(head, index, payload + index * layout.record_bytes, file, error));
    }
    return output_commit(file, error);
}

static mmpm_status save_key(header *const head, const uint8_t *const payload,
                            const char *const path, const bool replace, mmpm_error *const error) {
    const output_rules rules = {.replace = replace, .secret = head->kind == MMPM_FILE_SECRET_KEY};
    output file;
    mmpm_status status = output_open(path, rules, &file, error);
    if (status == MMPM_OK) {
        status = write_key(head, payload, &file, error);
    }
    output_close(&file);
    return status;
}

mmpm_status secret_key_save(const mmpm_secret_key *const secret, const char *const path,
                            const bool replace, mmpm_error *const error) {
    header head = header_new(MMPM_FILE_SECRET_KEY, &secret->params, secret->key_id);
    return save_key(&head, (const uint8_t *)secret->s, path, replace, error);
}

mmpm_status eval_key_save(const mmpm_eval_key *const eval, const char *const path,
                          const bool replace, mmpm_error *const error) {
    header head = header_new(MMPM_FILE_EVAL_KEY, &eval->params, eval->key_id);
    memcpy(head.mask_seed, eval->mask_seed, MMPM_SEED_BYTES);
    return save_key(&head, eval->bodies, path, replace, error);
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

mmpm_status secret_key_load(const char *const path, mmpm_secret_key **const secret,
                            mmpm_error *const error) {
    source file;
    TRY(source_open(path, MMPM_FILE_SECRET_KEY, &file, error));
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

mmpm_status key_loading_start(const char *const path, const uint64_t available,
                              key_loading *const job, mmpm_error *const error) {
    TRY(source_open(path, MMPM_FILE_EVAL_KEY, &job->file, error));
    const header *const head = &job->file.head;
    const mmpm_status status = eval_key_new(&head->params.spec, available, &job->key, error);
    if (status != MMPM_OK) {
        source_close(&job->file);
        return status;
    }
    memcpy(job->key->key_id, head->key_id, MMPM_ID_BYTES);
    memcpy(job->key->mask_seed, head->mask_seed, MMPM_SEED_BYTES);
    atomic_init(&job->failed, false);
    return MMPM_OK;
}

void key_loading_task(void *const context, const size_t index, void *const scratch) {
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

mmpm_status key_loading_finish(key_loading *const job, const mmpm_status status,
                               mmpm_eval_key **const eval, mmpm_error *const error) {
    source_close(&job->file);
    if (status == MMPM_OK && !atomic_load(&job->failed)) {
        *eval = job->key;
        return MMPM_OK;
    }
    eval_key_free(job->key);
    return status != MMPM_OK ? status
                             : FAIL(error, job->failure.status, "%s", job->failure.message);
}
