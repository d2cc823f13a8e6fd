/* Weighted sums of batches, element by element. */
#ifndef MMPM_ENGINE_BATCH_LINEAR_H
#define MMPM_ENGINE_BATCH_LINEAR_H

#include "base/tasks.h"
#include "engine/batch/batch.h"

mmpm_status linear_sum(const mmpm_term *terms, size_t count, const mmpm_linear_options *options,
                       task_runner runner, mmpm_batch **sum, mmpm_error *error);

#endif
