#include "io/array.h"

#include "base/shape.h"
#include "io/path.h"
#include "io/sink.h"

#include <string.h>

/* Text goes out in blocks: a call of printf or fwrite for each value would take most of the time.
 */
typedef struct printer {
    sink out;
    size_t used;
    char block[1 << 14];
} printer;

/* More than a number and all the brackets, commas and indents that can stand beside it. */
enum { ITEM_BYTES = 64 };

static mmpm_status flush(printer *const text, mmpm_error *const error) {
    const size_t used = text->used;
    text->used = 0;
    return sink_write(&text->out, text->block, used, error);
}

static mmpm_status make_room(printer *const text, mmpm_error *const error) {
    return text->used + ITEM_BYTES <= sizeof text->block ? MMPM_OK : flush(text, error);
}

static void put(printer *const text, const char c) { text->block[text->used++] = c; }

static void put_integer(printer *const text, const int64_t value) {
    char digits[20];
    size_t count = 0;
    uint64_t size = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
    do {
        digits[count++] = (char)('0' + size % 10);
        size /= 10;
    } while (size != 0);
    if (value < 0) {
        put(text, '-');
    }
    while (count > 0) {
        put(text, digits[--count]);
    }
}

static mmpm_status print_rows(printer *const text, const mmpm_array *const array,
                              const char delimiter, mmpm_error *const error) {
    const mmpm_shape *const shape = &array->shape;
    const uint64_t width = shape->dimensions < 2 ? 1 : shape->lengths[shape->dimensions - 1];
    const uint64_t count = shape_count(shape);
    for (uint64_t first = 0; first < count; first += width) {
        for (uint64_t i = 0; i < width; i++) {
            TRY(make_room(text, error));
            put_integer(text, array->values[first + i]);
            put(text, (char)(i + 1 == width ? '\n' : delimiter));
        }
    }
    return MMPM_OK;
}

/* The part of the array along `axis` and those after it that starts at element `first`. Each
 * innermost list has a line. */
static mmpm_status print_list(printer *const text, const mmpm_array *const array,
                              const uint32_t axis, const uint64_t first, mmpm_error *const error) {
    const mmpm_shape *const shape = &array->shape;
    TRY(make_room(text, error));
    if (axis == shape->dimensions) {
        put_integer(text, array->values[first]);
        return MMPM_OK;
    }
    const uint64_t stride = shape_span(shape, axis + 1, shape->dimensions);
    put(text, '[');
    for (uint64_t i = 0; i < shape->lengths[axis]; i++) {
        const bool is_innermost = axis + 1 == shape->dimensions;
        if (i > 0) {
            put(text, ',');
            put(text, is_innermost ? ' ' : '\n');
        }
        for (uint32_t level = 0; i > 0 && !is_innermost && level <= axis; level++) {
            put(text, ' ');
        }
        TRY(print_list(text, array, axis + 1, first + i * stride, error));
    }
    put(text, ']');
    return MMPM_OK;
}

static mmpm_status print_array(const char *const path, const mmpm_array *const array,
                               const bool as_json, printer *const text, mmpm_error *const error) {
    const bool as_npy = path_ends_with(path, ".npy");
    if (as_npy && as_json) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "a name that ends in .npy is for a NumPy array; choose another for JSON");
    }
    TRY(sink_open(path, false, &text->out, error));
    if (as_npy) {
        TRY(sink_npy_values(&text->out, array, error));
    } else if (as_json || path_ends_with(path, ".json")) {
        TRY(print_list(text, array, 0, 0, error));
        put(text, '\n');
    } else {
        TRY(print_rows(text, array, path_ends_with(path, ".tsv") ? '\t' : ',', error));
    }
    TRY(flush(text, error));
    return sink_finish(&text->out, error);
}

mmpm_status array_write(const char *const path, const mmpm_array *const array, const bool as_json,
                        mmpm_error *const error) {
    printer text = {0};
    const mmpm_status status = print_array(path == NULL ? "-" : path, array, as_json, &text, error);
    sink_close(&text.out);
    explicit_bzero(text.block, sizeof text.block);
    return status;
}
