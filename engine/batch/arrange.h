/* Moving the elements of arrays about: reshaping, selecting and joining. */
#ifndef MMPM_ENGINE_BATCH_ARRANGE_H
#define MMPM_ENGINE_BATCH_ARRANGE_H

#include "engine/batch/batch.h"

mmpm_status array_reshape(const mmpm_batch *x, const mmpm_shape *shape, mmpm_batch **result,
                          mmpm_error *error);
mmpm_status array_slice(const mmpm_batch *x, int32_t axis, uint64_t first, uint64_t count,
                        mmpm_batch **result, mmpm_error *error);
mmpm_status array_take(const mmpm_batch *x, const mmpm_array *positions, mmpm_batch **result,
                       mmpm_error *error);
mmpm_status array_join(const mmpm_batch *const *parts, size_t count, int32_t axis,
                       mmpm_batch **result, mmpm_error *error);

#endif
