/* Digests of a job's input. They cost what its own range does, and not the whole file. */
#ifndef MMPM_CLI_JOB_DIGEST_H
#define MMPM_CLI_JOB_DIGEST_H

#include "cli/job/label.h"
#include "cli/stream.h"

/* Of all that a file of this batch would hold, its bounds and noise included. */
mmpm_status digest_batch(const mmpm_batch *batch, uint8_t digest[LABEL_PART], mmpm_error *error);

/* Folds the ciphertexts from `first` up to `end` into the digest. Each counts with its index, so
 * the result does not depend on how they are split between calls. */
mmpm_status digest_add(const intake *input, uint64_t first, uint64_t end,
                       uint8_t digest[LABEL_PART], mmpm_error *error);

/* Sets the label's `source` and `range`, reading the ciphertexts from `first` on with up to
 * `threads` threads. So damage among them is found now, and not hours into the job. */
mmpm_status digest_input(const intake *input, uint64_t first, uint64_t count, uint32_t threads,
                         job_label *label, mmpm_error *error);

#endif
