#include "engine/batch/arrange.h"

#include "base/error.h"
#include "base/numbers.h"
#include "base/shape.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static void copy_elements(const mmpm_batch *const from, const uint64_t first, const uint64_t count,
                          const mmpm_batch *const to, const uint64_t place) {
    const size_t width = batch_width(from);
    if (to->words != NULL) {
        memcpy(to->words + place * width, from->words + first * width,
               count * width * sizeof(uint64_t));
    }
}

mmpm_status array_reshape(const mmpm_batch *const x, const mmpm_shape *const shape,
                          mmpm_batch **const result, mmpm_error *const error) {
    TRY(shape_check(shape, error));
    if (shape_count(shape) != x->count) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "ciphertexts of shape %s cannot take the shape %s; the numbers of elements "
                    "differ",
                    shape_shown(&x->shape).text, shape_shown(shape).text);
    }
    mmpm_batch model = *x;
    model.shape = *shape;
    return batch_copy(&model, result, error);
}

/* Of an array that holds each element of x at most `most` times. It is a whole array, so its
 * elements have positions. */
static encoding selection(const mmpm_batch *const x, const identity made, const size_t most) {
    encoding kind = x->encoding;
    kind.identity = made;
    kind.joint_sigma *= sqrt((double)most);
    kind.repeats = most == 1 && kind.repeats == REPEATS_NONE ? REPEATS_NONE : REPEATS_NUMBERED;
    return kind;
}

mmpm_status array_slice(const mmpm_batch *const x, const int32_t axis, const uint64_t first,
                        const uint64_t count, mmpm_batch **const result, mmpm_error *const error) {
    TRY(batch_check_unpacked(x, error));
    uint32_t index = 0;
    TRY(shape_axis(&x->shape, axis, &index, error));
    const uint64_t length = x->shape.lengths[index];
    if (first > length || count > length - first) {
        return FAIL(error, MMPM_ERROR_RANGE,
                    "%" PRIu64 " indices from %" PRIu64 " on are not within axis %" PRIu32
                    " of the shape %s",
                    count, first, index, shape_shown(&x->shape).text);
    }
    const uint64_t how[] = {index, first, count};
    const identity made = identity_after(x->encoding.identity, "slice");
    const encoding kind = selection(x, identity_with_words(made, how, COUNT_OF(how)), 1);
    mmpm_shape shape = x->shape;
    shape.lengths[index] = count;
    TRY(batch_new_array(x, &kind, &shape, x->is_outline, result, error));
    const uint64_t inner = shape_span(&shape, index + 1, shape.dimensions);
    for (uint64_t o = 0; x->words != NULL && o * count * inner < (*result)->count; o++) {
        copy_elements(x, (o * length + first) * inner, count * inner, *result, o * count * inner);
    }
    return MMPM_OK;
}

static int compare_positions(const void *const a, const void *const b) {
    const int64_t one = *(const int64_t *)a;
    const int64_t other = *(const int64_t *)b;
    return (one > other) - (one < other);
}

/* How often the commonest position occurs, or 1 if there is none. */
static mmpm_status count_copies(const int64_t *const positions, const size_t count,
                                size_t *const most, mmpm_error *const error) {
    int64_t *const sorted = malloc((count + 1) * sizeof *sorted);
    if (sorted == NULL) {
        return OUT_OF_MEMORY(error, "the positions");
    }
    qsort(memcpy(sorted, positions, count * sizeof *sorted), count, sizeof *sorted,
          compare_positions);
    *most = 1;
    for (size_t i = 1; i < count; i++) {
        *most += sorted[i] == sorted[i - *most];
    }
    free(sorted);
    return MMPM_OK;
}

mmpm_status array_take(const mmpm_batch *const x, const mmpm_array *const positions,
                       mmpm_batch **const result, mmpm_error *const error) {
    TRY(batch_check_unpacked(x, error));
    TRY(shape_check(&positions->shape, error));
    const size_t count = shape_count(&positions->shape);
    for (size_t i = 0; i < count; i++) {
        if ((uint64_t)positions->values[i] >= x->count) {
            return FAIL(error, MMPM_ERROR_RANGE,
                        "an array of shape %s has no element at position %" PRId64,
                        shape_shown(&x->shape).text, positions->values[i]);
        }
    }
    size_t most = 0;
    TRY(count_copies(positions->values, count, &most, error));
    const identity made = identity_after(x->encoding.identity, "take");
    const encoding kind = selection(x, identity_with_array(made, positions), most);
    TRY(batch_new_array(x, &kind, &positions->shape, x->is_outline, result, error));
    for (size_t i = 0; i < count; i++) {
        copy_elements(x, (uint64_t)positions->values[i], 1, *result, i);
    }
    return MMPM_OK;
}

static mmpm_status check_part(const mmpm_batch *const part, const mmpm_batch *const first,
                              const uint32_t axis, mmpm_error *const error) {
    REQUIRE(part);
    TRY(batch_check_key(part, &first->params, first->key_id, error));
    /* Empty arrays join in any form, which gives a record of noise that covers them all. */
    if (part->count + first->count > 0 || part->form != first->form ||
        memcmp(&part->cut, &first->cut, sizeof part->cut) != 0) {
        TRY(batch_check_unpacked(part, error));
        TRY(batch_check_unpacked(first, error));
    }
    mmpm_shape rest = part->shape;
    rest.lengths[axis] = first->shape.lengths[axis];
    if (!shape_equal(&rest, &first->shape)) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "cannot join the shapes %s and %s along axis %" PRIu32 "; their other lengths "
                    "must be equal",
                    shape_shown(&first->shape).text, shape_shown(&part->shape).text, axis);
    }
    const bool same_modulus = part->encoding.modulus == first->encoding.modulus;
    if (!same_modulus || part->encoding.is_signed != first->encoding.is_signed) {
        return FAIL(error, MMPM_ERROR_MISMATCH, "cannot join arrays that differ in %s",
                    same_modulus ? "signedness; a sum of one term can change it"
                                 : "modulus; a look-up can change it");
    }
    return MMPM_OK;
}

mmpm_status array_join(const mmpm_batch *const *const parts, const size_t count, const int32_t axis,
                       mmpm_batch **const result, mmpm_error *const error) {
    if (count == 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "there are no arrays to join");
    }
    REQUIRE(parts[0]);
    uint32_t index = 0;
    TRY(shape_axis(&parts[0]->shape, axis, &index, error));
    mmpm_shape shape = parts[0]->shape;
    encoding kind = parts[0]->encoding;
    bool outline = parts[0]->is_outline;
    TRY(check_part(parts[0], parts[0], index, error));
    for (size_t p = 1; p < count; p++) {
        TRY(check_part(parts[p], parts[0], index, error));
        shape.lengths[index] += parts[p]->shape.lengths[index];
        TRY(shape_check(&shape, error));
        encoding_include(&parts[p]->encoding, &kind);
        outline = outline || parts[p]->is_outline;
    }
    TRY(batch_new_array(parts[0], &kind, &shape, outline, result, error));
    if (parts[0]->form == MMPM_FORM_PACKED) {
        (*result)->form = MMPM_FORM_PACKED;
        (*result)->cut = parts[0]->cut;
    }
    for (uint64_t o = 0, place = 0; !outline && place < (*result)->count; o++) {
        for (size_t p = 0; p < count; p++) {
            const uint64_t run = shape_span(&parts[p]->shape, index, shape.dimensions);
            copy_elements(parts[p], o * run, run, *result, place);
            place += run;
        }
    }
    return MMPM_OK;
}
