/* The header of a .npy file, as numpy.lib.format defines it: a magic string, a version, a length,
 * and a Python dictionary with the keys descr, fortran_order and shape. */
#include "io/npy_format.h"

#include "base/error.h"
#include "base/numbers.h"
#include "io/message.h"
#include "io/text.h"

#include <inttypes.h>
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
    uint32_t dimensions;
    uint64_t sizes[2];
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
        if (fields->dimensions < COUNT_OF(fields->sizes)) {
            fields->sizes[fields->dimensions] = size;
        }
        fields->dimensions++;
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

static mmpm_status read_dictionary(const text_span text, npy_format *const format,
                                   mmpm_error *const error) {
    header_fields fields = {.sizes = {1, 1}};
    if (!take_dictionary(text, &fields)) {
        return memchr(text.start, '[', span_length(text)) != NULL
                   ? FAIL(error, MMPM_ERROR_FILE_KIND, "the array has named fields; save one field")
                   : FAIL(error, MMPM_ERROR_CORRUPT, "the .npy header is damaged");
    }
    TRY(read_type(fields.type, format, error));
    if (fields.dimensions > 2) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "the array has %" PRIu32 " dimensions; reshape it to one or two",
                    fields.dimensions);
    }
    npy_shape *const shape = &format->shape;
    shape->dimensions = fields.dimensions == 2 ? 2 : 1;
    shape->rows = fields.sizes[0];
    shape->columns = fields.sizes[1];
    uint64_t count = 0;
    if (__builtin_mul_overflow(shape->rows, shape->columns, &count) || count > max_elements ||
        shape->rows > max_elements || shape->columns > max_elements) {
        return FAIL(error, MMPM_ERROR_LIMIT, "the array has more than 2^48 elements, the limit");
    }
    format->by_columns = fields.fortran_order && shape->rows > 1 && shape->columns > 1;
    format->data_bytes = count * (shape->item_bits / 8);
    return MMPM_OK;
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

void npy_header(const npy_shape *const shape, uint8_t header[NPY_HEADER_BYTES]) {
    enum { PREFIX = MAGIC_BYTES + 4, LENGTH = NPY_HEADER_BYTES - PREFIX };
    static const uint8_t prefix[PREFIX] = {0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0, LENGTH, 0};
    char columns[24] = "";
    if (shape->dimensions == 2) {
        (void)snprintf(columns, sizeof columns, " %" PRIu64, shape->columns);
    }
    char text[LENGTH]; /* 98 characters at the most */
    const int used =
        snprintf(text, sizeof text,
                 "{'descr': '%c%c%u', 'fortran_order': False, 'shape': (%" PRIu64 ",%s), }",
                 NATIVE_BIG_ENDIAN ? '>' : '<', shape->kind, (unsigned)shape->item_bits / 8,
                 shape->rows, columns);
    memcpy(header, prefix, PREFIX);
    memset(header + PREFIX, ' ', LENGTH);
    memcpy(header + PREFIX, text, (size_t)used);
    header[NPY_HEADER_BYTES - 1] = '\n';
}
