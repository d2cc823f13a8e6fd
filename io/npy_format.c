/* The header and the types of a .npy file, as numpy.lib.format defines them. The header is a magic
 * string, a version, a length, and a Python dictionary with the keys descr, fortran_order and
 * shape. */
#include "io/npy_format.h"

#include "base/error.h"
#include "base/numbers.h"
#include "io/foreign.h"
#include "io/message.h"
#include "io/text.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define MAGIC "\x93NUMPY"
#define NATIVE_BIG_ENDIAN (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

enum { MAGIC_BYTES = sizeof MAGIC - 1, HEADER_MAX_BYTES = 10000 /* NumPy's own limit */ };

static const uint64_t max_elements = UINT64_C(1) << 48;

typedef struct header_fields {
    text_span type;
    bool has_order;
    bool fortran_order;
    bool has_shape;
    npy_axes axes; /* its count may be above the limit */
} header_fields;

static bool take_token(text_span *const rest, const char *const token) {
    *rest = span_trim(*rest);
    return span_take(rest, token);
}

static bool take_string(text_span *const rest, text_span *const string) {
    if (!take_token(rest, "'") && !take_token(rest, "\"")) {
        return false;
    }
    const char *const end = memchr(rest->start, rest->start[-1], span_length(*rest));
    if (end == NULL) {
        return false;
    }
    *string = (text_span){rest->start, end};
    rest->start = end + 1;
    return true;
}

static bool take_shape(text_span *const rest, header_fields *const fields) {
    if (!take_token(rest, "(")) {
        return false;
    }
    while (!take_token(rest, ")")) {
        const char *const start = rest->start;
        uint64_t size = 0;
        for (; rest->start < rest->end && is_digit(*rest->start); rest->start++) {
            size = min_size(10 * size + (uint64_t)(*rest->start - '0'), max_elements + 1);
        }
        if (rest->start == start) {
            return false;
        }
        if (fields->axes.count < NPY_MAX_AXES) {
            fields->axes.lengths[fields->axes.count] = size;
        }
        fields->axes.count++;
        (void)span_take(rest, "L"); /* Python 2 */
        if (!take_token(rest, ",")) {
            return take_token(rest, ")");
        }
    }
    return true;
}

static bool is_word(text_span span, const char *const word) {
    return span_take(&span, word) && span_length(span) == 0;
}

static bool take_field(text_span *const rest, header_fields *const fields) {
    text_span key;
    if (!take_string(rest, &key) || !take_token(rest, ":")) {
        return false;
    }
    if (is_word(key, "descr") && fields->type.start == NULL) {
        return take_string(rest, &fields->type);
    }
    if (is_word(key, "fortran_order") && !fields->has_order) {
        fields->has_order = true;
        fields->fortran_order = take_token(rest, "True");
        return fields->fortran_order || take_token(rest, "False");
    }
    if (is_word(key, "shape") && !fields->has_shape) {
        fields->has_shape = true;
        return take_shape(rest, fields);
    }
    return false;
}

static bool take_dictionary(text_span rest, header_fields *const fields) {
    bool more = take_token(&rest, "{");
    for (int i = 0; i < 3; i++) {
        if (!more || !take_field(&rest, fields)) {
            return false;
        }
        more = take_token(&rest, ",");
    }
    if (!take_token(&rest, "}")) {
        return false;
    }
    (void)take_token(&rest, "\n");
    return span_length(rest) == 0;
}

static mmpm_status read_type(const text_span text, npy_format *const format,
                             mmpm_error *const error) {
    static const char *const types[] = {"b1", "i1", "i2", "i4", "i8", "u1",
                                        "u2", "u4", "u8", "f2", "f4", "f8"};
    text_span type = text;
    format->big_endian = span_take(&type, ">");
    if (!format->big_endian && !span_take(&type, "<")) {
        format->big_endian = NATIVE_BIG_ENDIAN;
        (void)(span_take(&type, "|") || span_take(&type, "="));
    }
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        if (is_word(type, types[i])) {
            format->shape.kind = types[i][0];
            format->shape.item_bits = 8 * (uint32_t)(types[i][1] - '0');
            return MMPM_OK;
        }
    }
    char name[16];
    (void)snprintf(name, sizeof name, "%.*s", (int)span_length(text), text.start);
    return FAIL(error, MMPM_ERROR_FILE_KIND,
                "the array's type '%s' cannot be read as integers; save array.astype('int64')",
                shown(name).text);
}

mmpm_status npy_format_complete(npy_format *const format, const bool fortran_order,
                                mmpm_error *const error) {
    const npy_axes *const axes = &format->axes;
    npy_shape *const shape = &format->shape;
    shape->dimensions = axes->count < 2 ? 1 : 2;
    shape->rows = shape->columns = 1;
    uint64_t room = max_elements; /* empty axes count as 1, so that no product overflows */
    uint32_t long_axes = 0;
    for (uint32_t axis = 0; axis < axes->count; axis++) {
        const uint64_t length = axes->lengths[axis];
        room /= max_size(length, 1);
        long_axes += length > 1 ? 1 : 0;
        *(axis > 0 && axis + 1 == axes->count ? &shape->columns : &shape->rows) *= length;
    }
    if (room == 0) {
        return FAIL(error, MMPM_ERROR_LIMIT, "the array has more than 2^48 elements, the limit");
    }
    format->data_bytes = shape->rows * shape->columns * (shape->item_bits / 8);
    format->by_columns = fortran_order && long_axes > 1 && format->data_bytes > 0;
    return MMPM_OK;
}

static mmpm_status read_dictionary(const text_span text, npy_format *const format,
                                   mmpm_error *const error) {
    header_fields fields = {0};
    if (!take_dictionary(text, &fields)) {
        return memchr(text.start, '[', span_length(text)) != NULL
                   ? FAIL(error, MMPM_ERROR_FILE_KIND, "the array has named fields; save one field")
                   : FAIL(error, MMPM_ERROR_CORRUPT, "the .npy header is damaged");
    }
    TRY(read_type(fields.type, format, error));
    if (fields.axes.count > NPY_MAX_AXES) {
        return FAIL(error, MMPM_ERROR_LIMIT,
                    "the array has %" PRIu32 " dimensions; the limit is %d", fields.axes.count,
                    MMPM_MAX_DIMENSIONS);
    }
    format->axes = fields.axes;
    return npy_format_complete(format, fields.fortran_order, error);
}

static mmpm_status float_to_integer(const uint64_t word, const uint32_t bits, int64_t *const value,
                                    mmpm_error *const error) {
    /* IEEE 754 binary16, binary32 and binary64 have 5, 8 and 11 bits of exponent. */
    const uint32_t exponent_bits = 5 + 3 * (bits / 32);
    const uint32_t fraction_bits = bits - 1 - exponent_bits;
    const int top = (1 << exponent_bits) - 1;
    const int exponent = (int)(word >> fraction_bits) & top;
    const uint64_t one = UINT64_C(1) << fraction_bits;
    if (exponent == top) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "NaN or infinity; fill in or remove missing values");
    }
    const uint64_t significand = exponent == 0 ? 2 * (word % one) : one + word % one;
    const double size = ldexp((double)significand, exponent - top / 2 - (int)fraction_bits);
    const double number = word >> (bits - 1) == 0 ? size : -size;
    if (size != floor(size)) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "%.17g is not a whole number; round or scale it first", number);
    }
    if (size >= 2 * (double)one) {
        return FAIL(error, MMPM_ERROR_RANGE,
                    "%.17g is too large to be exact in float%" PRIu32 "; use an integer type",
                    number, bits);
    }
    *value = (int64_t)number;
    return MMPM_OK;
}

mmpm_status npy_integer(const npy_shape *const shape, const uint64_t word, int64_t *const value,
                        mmpm_error *const error) {
    const uint64_t sign = UINT64_C(1) << (shape->item_bits - 1);
    if (shape->kind == 'f') {
        return float_to_integer(word, shape->item_bits, value, error);
    }
    if (shape->kind != 'i' && word > (shape->kind == 'b' ? 1 : (uint64_t)INT64_MAX)) {
        return FAIL(error, MMPM_ERROR_RANGE, "%" PRIu64 " is out of range", word);
    }
    *value = (int64_t)(shape->kind == 'i' ? (word ^ sign) - sign : word);
    return MMPM_OK;
}

npy_axes npy_axes_of(const mmpm_shape *const shape) {
    npy_axes axes = {.count = shape->dimensions};
    memcpy(axes.lengths, shape->lengths, sizeof shape->lengths);
    return axes;
}

bool npy_is(const byte_source *const source) {
    return source_starts_with(source, MAGIC, MAGIC_BYTES);
}

static mmpm_status read_part(byte_source *const source, void *const bytes, const size_t length,
                             mmpm_error *const error) {
    size_t got = 0;
    TRY(source_read(source, bytes, length, &got, error));
    return got == length ? MMPM_OK
                         : FAIL_AT(source, 0, error, MMPM_ERROR_TRUNCATED,
                                   "the file is truncated inside its .npy header");
}

mmpm_status npy_format_read(byte_source *const source, npy_format *const format,
                            mmpm_error *const error) {
    if (!npy_is(source)) {
        TRY(foreign_refuse(source, error));
        return FAIL(error, MMPM_ERROR_FILE_KIND, "%s is not a .npy file; write it with numpy.save",
                    source->name);
    }
    uint8_t start[MAGIC_BYTES + 2];
    TRY(read_part(source, start, sizeof start, error));
    const int version = start[MAGIC_BYTES];
    if (version < 1 || version > 3 || start[MAGIC_BYTES + 1] != 0) {
        return FAIL_AT(source, 0, error, MMPM_ERROR_VERSION,
                       "the .npy version is %d.%d; only 1.0, 2.0 and 3.0 are known", version,
                       start[MAGIC_BYTES + 1]);
    }
    uint8_t size[4] = {0};
    TRY(read_part(source, size, version == 1 ? 2 : 4, error));
    const size_t length = size[0] + ((size_t)size[1] << 8);
    if (length > HEADER_MAX_BYTES || (size[2] | size[3]) != 0) {
        return FAIL_AT(source, 0, error, MMPM_ERROR_LIMIT,
                       "the .npy header is longer than %d bytes, the limit", HEADER_MAX_BYTES);
    }
    char text[HEADER_MAX_BYTES];
    TRY(read_part(source, text, length, error));
    const mmpm_status status = read_dictionary((text_span){text, text + length}, format, error);
    return status == MMPM_OK ? MMPM_OK : source_blame(source, 0, error);
}

size_t npy_header(const npy_axes *const axes, const char kind, const uint32_t item_bits,
                  uint8_t header[NPY_HEADER_MAX_BYTES]) {
    enum { PREFIX = MAGIC_BYTES + 4, ALIGNMENT = 64 };
    char text[NPY_HEADER_MAX_BYTES - PREFIX]; /* 53 characters, and at most 22 for each axis */
    size_t used = (size_t)snprintf(text, sizeof text,
                                   "{'descr': '%c%c%u', 'fortran_order': False, 'shape': (",
                                   NATIVE_BIG_ENDIAN ? '>' : '<', kind, (unsigned)item_bits / 8);
    for (uint32_t axis = 0; axis < axes->count; axis++) {
        used += (size_t)snprintf(text + used, sizeof text - used, "%s%" PRIu64,
                                 axis == 0 ? "" : ", ", axes->lengths[axis]);
    }
    used +=
        (size_t)snprintf(text + used, sizeof text - used, "%s), }", axes->count == 1 ? "," : "");
    const size_t total = round_up(PREFIX + used + 1, ALIGNMENT);
    const size_t length = total - PREFIX;
    const uint8_t prefix[PREFIX] = {
        0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0, (uint8_t)length, (uint8_t)(length >> 8)};
    memcpy(header, prefix, PREFIX);
    memset(header + PREFIX, ' ', length);
    memcpy(header + PREFIX, text, used);
    header[total - 1] = '\n';
    return total;
}
