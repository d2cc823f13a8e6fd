/* The elements of a .npy file. */
#include "io/npy.h"
#include "base/error.h"
#include "base/numbers.h"

#include "io/message.h"
#include "io/spool.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK_BYTES = 1 << 20 };

struct npy_reader {
    byte_source own_source;
    byte_source *source;
    npy_format format;
    size_t item_bytes;
    uint64_t data_start;
    byte_spool spool; /* a pipe's elements, if they come by columns */
    uint64_t next;    /* counting row by row */
    /* Elements `first` up to `end`. By columns, they are `height` rows, stored by columns too. */
    uint8_t *block;
    size_t block_bytes;
    uint64_t first;
    uint64_t end;
    size_t height;
};

static mmpm_status wrong_length(const npy_reader *const reader, const bool is_short,
                                mmpm_error *const error) {
    if (is_short) {
        return FAIL_AT(reader->source, 0, error, MMPM_ERROR_TRUNCATED,
                       "the file is truncated: its header promises %" PRIu64 " bytes of data",
                       reader->format.data_bytes);
    }
    return FAIL_AT(reader->source, 0, error, MMPM_ERROR_CORRUPT,
                   "more bytes follow the array; save one array to a file");
}

/* Reads at the source's position; having reached the end of the data, checks that it is the end. */
static mmpm_status read_data(const npy_reader *const reader, uint8_t *const bytes,
                             const size_t length, mmpm_error *const error) {
    size_t got = 0;
    TRY(source_read(reader->source, bytes, length, &got, error));
    if (got < length) {
        return wrong_length(reader, true, error);
    }
    if (reader->source->position == reader->data_start + reader->format.data_bytes) {
        uint8_t extra = 0;
        TRY(source_read(reader->source, &extra, 1, &got, error));
        return got == 0 ? MMPM_OK : wrong_length(reader, false, error);
    }
    return MMPM_OK;
}

static mmpm_status spool_data(npy_reader *const reader, mmpm_error *const error) {
    for (uint64_t left = reader->format.data_bytes; left > 0;) {
        const size_t length = min_size(left, reader->block_bytes);
        TRY(read_data(reader, reader->block, length, error));
        TRY(spool_append(&reader->spool, reader->block, length, error));
        left -= length;
    }
    return MMPM_OK;
}

static mmpm_status start_reading(npy_reader *const reader, mmpm_error *const error) {
    const npy_format *const format = &reader->format;
    const byte_source *const source = reader->source;
    TRY(npy_format_read(reader->source, &reader->format, error));
    reader->item_bytes = format->shape.item_bits / 8;
    reader->data_start = source->position;
    const uint64_t length = reader->data_start + format->data_bytes;
    if (source->has_length && source->length != length) {
        return wrong_length(reader, source->length < length, error);
    }
    if (format->by_columns && format->shape.columns * reader->item_bytes > BLOCK_BYTES) {
        return FAIL_AT(source, 0, error, MMPM_ERROR_LIMIT,
                       "a row in Fortran order is limited to %d bytes; save "
                       "numpy.ascontiguousarray(array)",
                       BLOCK_BYTES);
    }
    if (format->data_bytes == 0) {
        return read_data(reader, NULL, 0, error);
    }
    reader->block_bytes = min_size(format->data_bytes, BLOCK_BYTES);
    reader->block = malloc(reader->block_bytes);
    if (reader->block == NULL) {
        return OUT_OF_MEMORY(error, "reading an array");
    }
    return format->by_columns && !source->has_length ? spool_data(reader, error) : MMPM_OK;
}

mmpm_status npy_open_source(byte_source *const source, npy_reader **const reader,
                            mmpm_error *const error) {
    npy_reader *const opened = calloc(1, sizeof *opened);
    if (opened == NULL) {
        return OUT_OF_MEMORY(error, "reading an array");
    }
    opened->source = source;
    const mmpm_status status = start_reading(opened, error);
    if (status != MMPM_OK) {
        npy_free(opened);
        return status;
    }
    *reader = opened;
    return MMPM_OK;
}

mmpm_status npy_open(const char *const path, npy_reader **const reader, mmpm_error *const error) {
    byte_source source;
    TRY(source_open(path, &source, error));
    const mmpm_status status = npy_open_source(&source, reader, error);
    if (status != MMPM_OK) {
        source_close(&source);
        return status;
    }
    (*reader)->own_source = source;
    (*reader)->source = &(*reader)->own_source;
    return MMPM_OK;
}

const npy_shape *npy_describe(const npy_reader *const reader) { return &reader->format.shape; }

static mmpm_status load_columns(npy_reader *const reader, mmpm_error *const error) {
    const npy_shape *const shape = &reader->format.shape;
    const uint64_t row = reader->first / shape->columns;
    reader->height =
        min_size(shape->rows - row, reader->block_bytes / reader->item_bytes / shape->columns);
    const size_t length = reader->height * reader->item_bytes;
    for (uint64_t column = 0; column < shape->columns; column++) {
        const uint64_t offset = (column * shape->rows + row) * reader->item_bytes;
        uint8_t *const bytes = reader->block + column * length;
        if (reader->source->has_length) {
            source_seek(reader->source, reader->data_start + offset);
            TRY(read_data(reader, bytes, length, error));
        } else {
            TRY(spool_read(&reader->spool, offset, bytes, length, error));
        }
    }
    reader->end += reader->height * shape->columns;
    return MMPM_OK;
}

static mmpm_status load_block(npy_reader *const reader, mmpm_error *const error) {
    const uint64_t left = reader->format.data_bytes - reader->end * reader->item_bytes;
    if (left == 0) {
        return FAIL_AT(reader->source, 0, error, MMPM_ERROR_ARGUMENT,
                       "the array has too few elements");
    }
    reader->first = reader->end;
    if (reader->format.by_columns) {
        return load_columns(reader, error);
    }
    const size_t length = min_size(left, reader->block_bytes);
    TRY(read_data(reader, reader->block, length, error));
    reader->end += length / reader->item_bytes;
    return MMPM_OK;
}

static mmpm_status next_word(npy_reader *const reader, uint64_t *const word,
                             mmpm_error *const error) {
    if (reader->next == reader->end) {
        TRY(load_block(reader, error));
    }
    size_t index = reader->next++ - reader->first;
    if (reader->format.by_columns) {
        const uint64_t columns = reader->format.shape.columns;
        index = index % columns * reader->height + index / columns;
    }
    const uint8_t *const bytes = reader->block + index * reader->item_bytes;
    uint64_t bits = 0;
    for (size_t i = 0; i < reader->item_bytes; i++) {
        bits = bits << 8 | bytes[reader->format.big_endian ? i : reader->item_bytes - 1 - i];
    }
    *word = bits;
    return MMPM_OK;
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

static mmpm_status to_integer(const npy_shape *const shape, const uint64_t word,
                              int64_t *const value, mmpm_error *const error) {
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

mmpm_status npy_blame(const npy_reader *const reader, mmpm_error *const error) {
    const npy_shape *const shape = &reader->format.shape;
    const uint64_t index = reader->next - 1;
    if (shape->dimensions == 1) {
        error_prepend(error, "%s, element [%" PRIu64 "]: ", reader->source->name, index);
    } else {
        error_prepend(error, "%s, element [%" PRIu64 ", %" PRIu64 "]: ", reader->source->name,
                      index / shape->columns, index % shape->columns);
    }
    return error->status;
}

mmpm_status npy_read_integers(npy_reader *const reader, int64_t *const values, const size_t count,
                              mmpm_error *const error) {
    for (size_t i = 0; i < count; i++) {
        uint64_t word = 0;
        TRY(next_word(reader, &word, error));
        if (to_integer(&reader->format.shape, word, &values[i], error) != MMPM_OK) {
            return npy_blame(reader, error);
        }
    }
    return MMPM_OK;
}

mmpm_status npy_read_words(npy_reader *const reader, uint64_t *const words, const size_t count,
                           mmpm_error *const error) {
    if (reader->format.shape.kind != 'i' && reader->format.shape.kind != 'u') {
        return FAIL_AT(reader->source, 0, error, MMPM_ERROR_ARGUMENT,
                       "ciphertext words must have an integer type, as floats lose their low bits; "
                       "compute them in uint64");
    }
    for (size_t i = 0; i < count; i++) {
        TRY(next_word(reader, &words[i], error));
    }
    return MMPM_OK;
}

mmpm_status npy_skip(npy_reader *const reader, const uint64_t count, mmpm_error *const error) {
    for (uint64_t i = 0; i < count; i++) {
        uint64_t word = 0;
        TRY(next_word(reader, &word, error));
    }
    return MMPM_OK;
}

void npy_free(npy_reader *const reader) {
    if (reader == NULL) {
        return;
    }
    if (reader->source == &reader->own_source) {
        source_close(&reader->own_source);
    }
    if (reader->block != NULL) {
        explicit_bzero(reader->block, reader->block_bytes);
    }
    free(reader->block);
    spool_free(&reader->spool);
    free(reader);
}
