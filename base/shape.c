#include "base/shape.h"

#include "base/error.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* Empty axes count as 1, so that no product of lengths overflows. */
mmpm_status shape_check(const mmpm_shape *const shape, mmpm_error *const error) {
    if (shape->dimensions > MMPM_MAX_DIMENSIONS) {
        return FAIL(error, MMPM_ERROR_LIMIT, "an array has at most %d dimensions, not %" PRIu32,
                    MMPM_MAX_DIMENSIONS, shape->dimensions);
    }
    uint64_t room = LIMIT_ELEMENTS;
    for (uint32_t axis = 0; axis < shape->dimensions; axis++) {
        room /= shape->lengths[axis] > 0 ? shape->lengths[axis] : 1;
    }
    if (room == 0) {
        return FAIL(error, MMPM_ERROR_LIMIT, "an array has at most 2^40 elements; %s has more",
                    shape_shown(shape).text);
    }
    return MMPM_OK;
}

uint64_t shape_span(const mmpm_shape *const shape, const uint32_t first, const uint32_t end) {
    uint64_t count = 1;
    for (uint32_t axis = first; axis < end; axis++) {
        count *= shape->lengths[axis];
    }
    return count;
}

bool shape_equal(const mmpm_shape *const a, const mmpm_shape *const b) {
    return a->dimensions == b->dimensions &&
           memcmp(a->lengths, b->lengths, a->dimensions * sizeof *a->lengths) == 0;
}

shape_text shape_shown(const mmpm_shape *const shape) {
    shape_text shown = {"("};
    size_t used = 1;
    for (uint32_t axis = 0; axis < shape->dimensions; axis++) {
        used += (size_t)snprintf(shown.text + used, sizeof shown.text - used, "%s%" PRIu64,
                                 axis > 0 ? ", " : "", shape->lengths[axis]);
    }
    (void)snprintf(shown.text + used, sizeof shown.text - used,
                   shape->dimensions == 1 ? ",)" : ")");
    return shown;
}

/* Counting from 1 at the last axis. */
static uint64_t length_from_end(const mmpm_shape *const shape, const uint32_t back) {
    return back <= shape->dimensions ? shape->lengths[shape->dimensions - back] : 1;
}

mmpm_status shape_broadcast(const mmpm_shape *const part, mmpm_shape *const whole,
                            mmpm_error *const error) {
    TRY(shape_check(part, error));
    mmpm_shape wider = {.dimensions = part->dimensions > whole->dimensions ? part->dimensions
                                                                           : whole->dimensions};
    for (uint32_t back = 1; back <= wider.dimensions; back++) {
        const uint64_t one = length_from_end(whole, back);
        const uint64_t other = length_from_end(part, back);
        if (one != other && one != 1 && other != 1) {
            return FAIL(error, MMPM_ERROR_MISMATCH,
                        "the shapes %s and %s do not match: from the last axis on, their lengths "
                        "must be equal, or 1",
                        shape_shown(whole).text, shape_shown(part).text);
        }
        wider.lengths[wider.dimensions - back] = one == 1 ? other : one;
    }
    TRY(shape_check(&wider, error));
    *whole = wider;
    return MMPM_OK;
}

uint64_t shape_source(const mmpm_shape *const part, const mmpm_shape *const whole, uint64_t index) {
    uint64_t source = 0;
    uint64_t stride = 1;
    for (uint32_t back = 1; back <= part->dimensions; back++) {
        const uint64_t length = length_from_end(part, back);
        source += length > 1 ? index % length * stride : 0;
        stride *= length;
        index /= length_from_end(whole, back);
    }
    return source;
}

mmpm_status shape_axis(const mmpm_shape *const shape, const int32_t axis, uint32_t *const index,
                       mmpm_error *const error) {
    const int64_t from_start = axis < 0 ? (int64_t)shape->dimensions + axis : axis;
    if (from_start < 0 || from_start >= shape->dimensions) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "an array of shape %s has no axis %" PRId32 "; axes count from 0, or back "
                    "from -1",
                    shape_shown(shape).text, axis);
    }
    *index = (uint32_t)from_start;
    return MMPM_OK;
}
