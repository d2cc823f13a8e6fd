/* Weighted sums of batches, with bounds on the values and on the noise. */
#ifndef MMPM_ENGINE_BATCH_LINEAR_H
#define MMPM_ENGINE_BATCH_LINEAR_H

#include "engine/batch/batch.h"

mmpm_status linear_sum(const mmpm_term *terms, size_t count, const mmpm_linear_options *options,
                       mmpm_batch **sum, mmpm_error *error);

#endif
