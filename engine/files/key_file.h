/* Loading an evaluation key, as one independent task for each record. */
#ifndef MMPM_ENGINE_FILES_KEY_FILE_H
#define MMPM_ENGINE_FILES_KEY_FILE_H

#include "engine/files/source.h"
#include "engine/keys.h"

#include <stdatomic.h>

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
