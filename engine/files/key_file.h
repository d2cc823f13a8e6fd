/* Saving and loading keys. */
#ifndef MMPM_ENGINE_FILES_KEY_FILE_H
#define MMPM_ENGINE_FILES_KEY_FILE_H

#include "engine/files/source.h"
#include "engine/keys/keys.h"

#include <stdatomic.h>

mmpm_status secret_key_save(const mmpm_secret_key *secret, const char *path, bool replace,
                            mmpm_error *error);
mmpm_status secret_key_load(const char *path, mmpm_secret_key **secret, mmpm_error *error);
mmpm_status eval_key_save(const mmpm_eval_key *eval, const char *path, bool replace,
                          mmpm_error *error);

/* An evaluation key is loaded as one independent task for each record. */
typedef struct key_loading {
    source file;
    mmpm_eval_key *key;
    atomic_bool failed;
    mmpm_error failure; /* of the task that set `failed` */
} key_loading;

/* Opens the file and allocates the key, in at most `available` bytes. */
mmpm_status key_loading_start(const char *path, uint64_t available, key_loading *job,
                              mmpm_error *error);
void key_loading_task(void *context, size_t index, void *scratch);

/* Releases the job, and hands over the key if `status` and every task were successes. */
mmpm_status key_loading_finish(key_loading *job, mmpm_status status, mmpm_eval_key **eval,
                               mmpm_error *error);

#endif
