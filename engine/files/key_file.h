/* Saving and loading keys. */
#ifndef MMPM_ENGINE_FILES_KEY_FILE_H
#define MMPM_ENGINE_FILES_KEY_FILE_H

#include "base/tasks.h"
#include "engine/files/source.h"
#include "engine/keys/public_key.h"

/* What a key's file holds. It borrows the payload from the key. */
typedef struct key_contents {
    header head;
    const uint8_t *payload;
} key_contents;

key_contents secret_key_contents(const mmpm_secret_key *secret);
key_contents eval_key_contents(const mmpm_eval_key *eval);
key_contents public_key_contents(const mmpm_public_key *key);

mmpm_status key_save(key_contents key, const char *path, bool replace, mmpm_error *error);
mmpm_status key_to_bytes(key_contents key, const buffer_request *request, mmpm_error *error);

mmpm_status secret_key_load(origin from, mmpm_secret_key **secret, mmpm_error *error);
mmpm_status public_key_load(origin from, mmpm_public_key **key, mmpm_error *error);

/* Refuses a key of more than `available` bytes. */
mmpm_status eval_key_load(origin from, uint64_t available, task_runner runner, mmpm_eval_key **eval,
                          mmpm_error *error);

#endif
