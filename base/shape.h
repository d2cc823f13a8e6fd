/* The shapes of arrays. */
#ifndef MMPM_BASE_SHAPE_H
#define MMPM_BASE_SHAPE_H

#include <mmpm/core.h>

/* Elements in one array; it keeps every file offset below 2^58. */
static const uint64_t LIMIT_ELEMENTS = (uint64_t)1 << 40;

static inline mmpm_shape shape_of_list(const uint64_t count) { return (mmpm_shape){1, {count}}; }

/* Refuses too many dimensions or elements. The other functions need a shape that passes. */
mmpm_status shape_check(const mmpm_shape *shape, mmpm_error *error);

/* The product of the lengths of the axes from `first` up to `end`. */
uint64_t shape_span(const mmpm_shape *shape, uint32_t first, uint32_t end);

static inline uint64_t shape_count(const mmpm_shape *const shape) {
    return shape_span(shape, 0, shape->dimensions);
}

bool shape_equal(const mmpm_shape *a, const mmpm_shape *b);

/* As numpy writes it: "(20, 64)". Use it within one expression: shape_shown(&shape).text. */
typedef struct shape_text {
    char text[4 + 22 * MMPM_MAX_DIMENSIONS];
} shape_text;
shape_text shape_shown(const mmpm_shape *shape);

/* Widens `whole` so that `part` broadcasts to it, by numpy's rule: the last axes are matched, and a
 * missing axis or one of length 1 is repeated. A mismatch is an error that shows both shapes. */
mmpm_status shape_broadcast(const mmpm_shape *part, mmpm_shape *whole, mmpm_error *error);

/* The element of `part` that is broadcast to element `index` of `whole`. */
uint64_t shape_source(const mmpm_shape *part, const mmpm_shape *whole, uint64_t index);

/* Counts a negative axis from the end, and refuses one that the shape lacks. */
mmpm_status shape_axis(const mmpm_shape *shape, int32_t axis, uint32_t *index, mmpm_error *error);

#endif
