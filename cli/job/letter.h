/* What a job's ranks send each other. A worker hands in a chunk's results and asks for more, and
 * the dealer answers with a chunk's inputs. */
#ifndef MMPM_CLI_JOB_LETTER_H
#define MMPM_CLI_JOB_LETTER_H

#include "cli/job/job.h"
#include "cli/job/ranks.h"

typedef enum letter_kind { LETTER_RESULTS = 1, LETTER_INPUTS = 2 } letter_kind;

/* Starts every letter. Unless `count` is 0, batches follow: the inputs, or one for each output. */
typedef struct heading {
    uint64_t position;
    uint64_t count;
    /* From a worker. */
    uint64_t
        wanted; /* the size that it would like next; 0 in its last letter, which has no answer */
    uint64_t threads;
    job_label identity; /* its idea of the job */
} heading;

mmpm_status letter_send(const job *work, int rank, letter_kind kind, const heading *head,
                        mmpm_batch *const *batches, mmpm_error *error);
heading letter_heading(const message *letter);

/* Makes the batches that the letter holds. They are the caller's to free, also after a failure. */
mmpm_status letter_open(const job *work, letter_kind kind, const message *letter, chunk *contents,
                        mmpm_error *error);

#endif
