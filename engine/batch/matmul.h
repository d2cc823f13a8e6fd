/* Sums across the elements of one array: matrix products, and plain sums. */
#ifndef MMPM_ENGINE_BATCH_MATMUL_H
#define MMPM_ENGINE_BATCH_MATMUL_H

#include "base/tasks.h"
#include "engine/batch/batch.h"

#include <mmpm/array.h>

mmpm_status array_matmul(const mmpm_batch *x, const mmpm_array *matrix, const mmpm_array *bias,
                         const mmpm_sum_options *options, task_runner runner, mmpm_batch **result,
                         mmpm_error *error);

mmpm_status array_sum(const mmpm_batch *x, const int32_t *axis, const mmpm_sum_options *options,
                      task_runner runner, mmpm_batch **result, mmpm_error *error);

#endif
