#include "base/error.h"
#include "base/shape.h"
#include "base/structs.h"
#include "engine/batch/arrange.h"
#include "engine/batch/matmul.h"
#include "sched/sched.h"

mmpm_status mmpm_matmul(const mmpm_batch *const x, const mmpm_array *const matrix,
                        const mmpm_array *const bias, const mmpm_sum_options *const options,
                        mmpm_batch **const product, mmpm_error *const error) {
    REQUIRE(x && matrix && matrix->values && (bias == NULL || bias->values) && product);
    mmpm_sum_options chosen;
    TRY(struct_read(options, &chosen, sizeof chosen, error));
    return array_matmul(x, matrix, bias, &chosen, (task_runner){sched_for, chosen.threads}, product,
                        error);
}

mmpm_status mmpm_sum(const mmpm_batch *const x, const int32_t *const axis,
                     const mmpm_sum_options *const options, mmpm_batch **const sum,
                     mmpm_error *const error) {
    REQUIRE(x && sum);
    mmpm_sum_options chosen;
    TRY(struct_read(options, &chosen, sizeof chosen, error));
    return array_sum(x, axis, &chosen, (task_runner){sched_for, chosen.threads}, sum, error);
}

mmpm_status mmpm_reshape(const mmpm_batch *const x, const mmpm_shape *const shape,
                         mmpm_batch **const result, mmpm_error *const error) {
    REQUIRE(x && shape && result);
    return array_reshape(x, shape, result, error);
}

mmpm_status mmpm_slice(const mmpm_batch *const x, const int32_t axis, const uint64_t first,
                       const uint64_t count, mmpm_batch **const result, mmpm_error *const error) {
    REQUIRE(x && result);
    return array_slice(x, axis, first, count, result, error);
}

mmpm_status mmpm_take(const mmpm_batch *const x, const mmpm_array *const positions,
                      mmpm_batch **const result, mmpm_error *const error) {
    REQUIRE(x && positions && positions->values && result);
    return array_take(x, positions, result, error);
}

mmpm_status mmpm_join(const mmpm_batch *const *const parts, const size_t count, const int32_t axis,
                      mmpm_batch **const result, mmpm_error *const error) {
    REQUIRE(parts && result);
    return array_join(parts, count, axis, result, error);
}

mmpm_status mmpm_outline(const mmpm_batch *const like, const mmpm_shape *const shape,
                         mmpm_batch **const outline, mmpm_error *const error) {
    REQUIRE(like && shape && outline);
    TRY(shape_check(shape, error));
    mmpm_batch model = *like;
    model.shape = *shape;
    model.count = shape_count(shape);
    model.first = 0;
    model.skip = 0;
    model.is_outline = true;
    return batch_allocate(&model, outline, error);
}
