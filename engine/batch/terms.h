/* The terms of a weighted sum, and what follows from them for its shape, bounds and noise. */
#ifndef MMPM_ENGINE_BATCH_TERMS_H
#define MMPM_ENGINE_BATCH_TERMS_H

#include "base/numbers.h"
#include "engine/batch/batch.h"

/* The family of a term whose lineage is unknown, and of one that adds no noise. */
enum { NO_FAMILY = -1 };

typedef struct term {
    const mmpm_batch *batch;
    int64_t weight;
    mmpm_array weights; /* by which `weight` is multiplied */
    /* Of the least weights, over all elements. */
    uint64_t least;
    uint64_t most;
    uint32_t twos; /* the most factors of 2 in one that is not 0 */
    /* Terms that common roots connect are a family, named by the index of its first term. */
    int32_t family;
} term;

typedef struct weighted_sum {
    term *terms;
    size_t count;
    int64_t constant;
    mmpm_array constants;
    uint64_t scale;
    mmpm_shape shape;
    encoding encoding;
} weighted_sum;

/* Checks the terms and describes their sum. Free `terms` even after a failure. */
mmpm_status terms_describe(const mmpm_term *terms, size_t count, const mmpm_linear_options *options,
                           weighted_sum *sum, mmpm_error *error);

/* For element `index` of an array of this shape. */
wide_int term_weight(const term *one, const mmpm_shape *shape, uint64_t index);
wide_int terms_constant(const weighted_sum *sum, const mmpm_shape *shape, uint64_t index);

#endif
