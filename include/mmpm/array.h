/* Batches as arrays: matrix products, sums, and rearranging. None of it needs a key.
 *
 * Bounds and noise follow every operation, as in mmpm_linear. Each refuses a result that could
 * overflow the padding or is too noisy, and names the keys that would do. */
#ifndef MMPM_ARRAY_H
#define MMPM_ARRAY_H

#include <mmpm/batch.h>

typedef struct mmpm_sum_options {
    size_t size;
    mmpm_sign sign; /* of the result, as in mmpm_linear_options */
    uint32_t threads;
    const mmpm_streams *streams;
} mmpm_sum_options;

/* x @ matrix + bias, over the last axis of x. With x of shape (..., k), a matrix (k, m) gives the
 * shape (..., m), and a vector (k) gives (...). The bias is NULL, one number, or one for each
 * column. */
MMPM_API mmpm_status mmpm_matmul(const mmpm_batch *x, const mmpm_array *matrix,
                                 const mmpm_array *bias, const mmpm_sum_options *options,
                                 mmpm_batch **product, mmpm_error *error);

/* The sums along an axis, which counts from 0 or back from -1; or, if `axis` is NULL, the sum of
 * all the elements. */
MMPM_API mmpm_status mmpm_sum(const mmpm_batch *x, const int32_t *axis,
                              const mmpm_sum_options *options, mmpm_batch **sum, mmpm_error *error);

/* A copy with another shape of as many elements. */
MMPM_API mmpm_status mmpm_reshape(const mmpm_batch *x, const mmpm_shape *shape, mmpm_batch **result,
                                  mmpm_error *error);

/* The `count` indices along an axis from `first` on. */
MMPM_API mmpm_status mmpm_slice(const mmpm_batch *x, int32_t axis, uint64_t first, uint64_t count,
                                mmpm_batch **result, mmpm_error *error);

/* The elements at these positions, which count through the whole of x from 0, in the shape of
 * `positions`. This transposes, strides and repeats. */
MMPM_API mmpm_status mmpm_take(const mmpm_batch *x, const mmpm_array *positions,
                               mmpm_batch **result, mmpm_error *error);

/* Puts arrays end to end along an axis. Their other lengths, modulus and signedness are equal. */
MMPM_API mmpm_status mmpm_join(const mmpm_batch *const *parts, size_t count, int32_t axis,
                               mmpm_batch **result, mmpm_error *error);

/* An outline is a batch that has a shape, bounds and noise, but no ciphertexts. Given one, the
 * functions here and mmpm_linear make every check, and give the outline of their result. This one
 * is like `like` but for its shape. */
MMPM_API mmpm_status mmpm_outline(const mmpm_batch *like, const mmpm_shape *shape,
                                  mmpm_batch **outline, mmpm_error *error);

#endif
