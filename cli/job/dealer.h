/* The first rank's dealer: it deals chunks to the ranks that ask, and saves their
 * results in order. */
#ifndef MMPM_CLI_JOB_DEALER_H
#define MMPM_CLI_JOB_DEALER_H

#include "cli/job/job.h"

/* Returns once every rank has sent its last letter, with the sum of their `threads`. A chunk has at
 * most `most` inputs. Refuses a rank whose identity differs. */
mmpm_status dealer_run(job *work, const job_label *identity, uint64_t most, uint64_t *threads,
                       mmpm_error *error);

#endif
