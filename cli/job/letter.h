/* What a job's ranks send each other. A worker hands in a chunk's results and asks for more, and
 * the dealer answers with the range of the next chunk. */
#ifndef MMPM_CLI_JOB_LETTER_H
#define MMPM_CLI_JOB_LETTER_H

#include "cli/job/label.h"
#include "cli/job/ranks.h"

typedef enum letter_kind { LETTER_RESULTS = 1, LETTER_RANGE = 2 } letter_kind;

/* Starts every letter. In one of results, a batch for each output follows unless `count` is 0. */
typedef struct heading {
    uint64_t position;
    uint64_t count;
    /* From the dealer: of those inputs, which the worker reads from its own view of the file. */
    uint8_t digest[LABEL_PART];
    /* From a worker. */
    uint64_t
        wanted; /* the size that it would like next; 0 in its last letter, which has no answer */
    uint64_t threads;
    job_label identity; /* its idea of the job */
} heading;

mmpm_status letter_send(int rank, letter_kind kind, const heading *head, mmpm_batch *const *batches,
                        size_t count, mmpm_error *error);
heading letter_heading(const message *letter);

/* Makes the letter's `count` batches. They are the caller's to free, also after a failure. */
mmpm_status letter_open(const message *letter, mmpm_batch **batches, size_t count,
                        mmpm_error *error);

#endif
