/* The size of a job's chunks: large enough to keep the threads busy, small enough to lose little
 * in an interruption, and bounded whatever the size of the file. */
#ifndef MMPM_CLI_JOB_PACE_H
#define MMPM_CLI_JOB_PACE_H

#include <mmpm/mmpm.h>

/* Sizes are in input ciphertexts, and are multiples of `block`. */
typedef struct pace {
    uint64_t threads;
    uint64_t block;
    uint64_t least;
    uint64_t most;
    uint64_t next;
    uint64_t bytes; /* of one input and its outputs */
} pace;

/* `run` must give its number of threads. */
pace pace_start(const mmpm_params *params, size_t tables, const mmpm_run_options *run);

/* Asks for chunks of this size, rounded up to whole blocks. A later limit still applies. */
void pace_fix(pace *chunks, uint64_t count);
void pace_limit(pace *chunks, uint64_t most);

/* Sets `next` from the time that a chunk took. */
void pace_record(pace *chunks, uint64_t count, double seconds);

/* The size of the next chunk, which takes in a small remainder too. */
uint64_t pace_take(const pace *chunks, uint64_t left);

/* The most that one process needs with chunks of the largest size, the key included. */
mmpm_status pace_memory(const pace *chunks, const mmpm_params *params, const mmpm_run_options *run,
                        uint64_t *bytes, mmpm_error *error);

#endif
