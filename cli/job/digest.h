/* What a label says of the input. It costs what the job's own range does, and not the file. */
#ifndef MMPM_CLI_JOB_DIGEST_H
#define MMPM_CLI_JOB_DIGEST_H

#include "cli/job/label.h"
#include "cli/stream.h"

/* Sets the label's `source` and `range`, reading the ciphertexts from `first` on with up to
 * `threads` threads. So damage among them is found now, and not hours into the job. */
mmpm_status digest_input(const intake *input, uint64_t first, uint64_t count, uint32_t threads,
                         job_label *label, mmpm_error *error);

#endif
