/* The elements of a .npy file. */
#include "io/npy.h"

#include "base/error.h"
#include "base/numbers.h"
#include "base/shape.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* In Fortran's order a block is whole slices, a slice being all the elements with one first index.
 * Large slices get a larger block, or each element would cost a system call. */
enum { BLOCK_BYTES = 1 << 20, LARGEST_BLOCK_BYTES = 64 << 20, SLICES_IN_BLOCK = 64 };

struct npy_reader {
    byte_source own_source;
    byte_source *source;
    npy_format format;
    size_t item_bytes;
    uint64_t data_start;
    bool is_spooled;
    byte_spool spool; /* a list's elements, or a pipe's if they come by columns */
    uint64_t slice;   /* elements in one, if they come by columns */
    uint64_t next;    /* counting row by row */
    /* Elements `first` up to `end`. By columns, they are `height` slices, stored by columns too. */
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
    reader->is_spooled = true;
    return MMPM_OK;
}

static mmpm_status make_block(npy_reader *const reader, mmpm_error *const error) {
    const npy_format *const format = &reader->format;
    reader->item_bytes = format->shape.item_bits / 8;
    const uint64_t slice_bytes =
        format->by_columns ? format->data_bytes / format->axes.lengths[0] : 0;
    if (slice_bytes > LARGEST_BLOCK_BYTES) {
        return FAIL_AT(reader->source, 0, error, MMPM_ERROR_LIMIT,
                       "in Fortran order, array[0] is limited to %d bytes; save "
                       "numpy.ascontiguousarray(array)",
                       LARGEST_BLOCK_BYTES);
    }
    reader->slice = slice_bytes / reader->item_bytes;
    const size_t wanted = max_size(BLOCK_BYTES, SLICES_IN_BLOCK * slice_bytes);
    reader->block_bytes = min_size(format->data_bytes, min_size(wanted, LARGEST_BLOCK_BYTES));
    reader->block = malloc(reader->block_bytes + 1);
    return reader->block == NULL ? OUT_OF_MEMORY(error, "reading an array") : MMPM_OK;
}

static mmpm_status start_reading(npy_reader *const reader, mmpm_error *const error) {
    const npy_format *const format = &reader->format;
    const byte_source *const source = reader->source;
    TRY(npy_format_read(reader->source, &reader->format, error));
    reader->data_start = source->position;
    const uint64_t length = reader->data_start + format->data_bytes;
    if (source->has_length && source->length != length) {
        return wrong_length(reader, source->length < length, error);
    }
    TRY(make_block(reader, error));
    if (format->data_bytes == 0) {
        return read_data(reader, NULL, 0, error);
    }
    return format->by_columns && !source->has_length ? spool_data(reader, error) : MMPM_OK;
}

static mmpm_status start_from_spool(npy_reader *const reader, const mmpm_shape *const shape,
                                    byte_spool *const spool, mmpm_error *const error) {
    reader->is_spooled = true;
    reader->spool = *spool;
    explicit_bzero(spool, sizeof *spool);
    reader->format = (npy_format){.shape = {.item_bits = 64, .kind = 'i'},
                                  .axes = npy_axes_of(shape),
                                  .big_endian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__};
    TRY(npy_format_complete(&reader->format, false, error));
    return make_block(reader, error);
}

/* Without a spool, this reads the source. */
static mmpm_status open_reader(byte_source *const source, const mmpm_shape *const shape,
                               byte_spool *const spool, npy_reader **const reader,
                               mmpm_error *const error) {
    npy_reader *const opened = calloc(1, sizeof *opened);
    if (opened == NULL) {
        return OUT_OF_MEMORY(error, "reading an array");
    }
    opened->source = source;
    const mmpm_status status = spool == NULL ? start_reading(opened, error)
                                             : start_from_spool(opened, shape, spool, error);
    if (status != MMPM_OK) {
        npy_free(opened);
        return status;
    }
    *reader = opened;
    return MMPM_OK;
}

mmpm_status npy_open_source(byte_source *const source, npy_reader **const reader,
                            mmpm_error *const error) {
    return open_reader(source, NULL, NULL, reader, error);
}

mmpm_status npy_open_spool(byte_source *const source, const mmpm_shape *const shape,
                           byte_spool *const spool, npy_reader **const reader,
                           mmpm_error *const error) {
    return open_reader(source, shape, spool, reader, error);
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

static mmpm_status first_axes(const npy_reader *const reader, const uint32_t count,
                              mmpm_shape *const shape, mmpm_error *const error) {
    *shape = (mmpm_shape){.dimensions = count};
    memcpy(shape->lengths, reader->format.axes.lengths,
           min_size(count, MMPM_MAX_DIMENSIONS) * sizeof *shape->lengths);
    return shape_check(shape, error) == MMPM_OK ? MMPM_OK : source_blame(reader->source, 0, error);
}

mmpm_status npy_whole_shape(const npy_reader *const reader, mmpm_shape *const shape,
                            mmpm_error *const error) {
    return first_axes(reader, reader->format.axes.count, shape, error);
}

mmpm_status npy_row_shape(const npy_reader *const reader, mmpm_shape *const shape,
                          mmpm_error *const error) {
    *shape = shape_of_list(1);
    const uint32_t count = reader->format.axes.count;
    return count < 2 ? MMPM_OK : first_axes(reader, count - 1, shape, error);
}

/* A pipe that is not spooled is read in order, so it is at `offset` already. */
static mmpm_status read_at(const npy_reader *const reader, const uint64_t offset,
                           uint8_t *const bytes, const size_t length, mmpm_error *const error) {
    if (reader->is_spooled) {
        return spool_read(&reader->spool, offset, bytes, length, error);
    }
    if (reader->source->has_length) {
        source_seek(reader->source, reader->data_start + offset);
    }
    return read_data(reader, bytes, length, error);
}

static mmpm_status load_columns(npy_reader *const reader, mmpm_error *const error) {
    const uint64_t slices = reader->format.axes.lengths[0];
    const uint64_t first = reader->first / reader->slice;
    reader->height =
        min_size(slices - first, reader->block_bytes / reader->item_bytes / reader->slice);
    reader->end += reader->height * reader->slice;
    if (reader->height == slices) {
        return read_at(reader, 0, reader->block, reader->block_bytes, error);
    }
    const size_t length = reader->height * reader->item_bytes;
    for (uint64_t column = 0; column < reader->slice; column++) {
        TRY(read_at(reader, (column * slices + first) * reader->item_bytes,
                    reader->block + column * length, length, error));
    }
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
    TRY(read_at(reader, reader->first * reader->item_bytes, reader->block, length, error));
    reader->end += length / reader->item_bytes;
    return MMPM_OK;
}

/* Where Fortran's order puts the element of a slice that C's order puts at `index`. */
static size_t fortran_place(const npy_axes *const axes, size_t index) {
    size_t place = 0;
    for (uint32_t axis = axes->count - 1; axis > 0; axis--) {
        place = place * axes->lengths[axis] + index % axes->lengths[axis];
        index /= axes->lengths[axis];
    }
    return place;
}

static mmpm_status next_word(npy_reader *const reader, uint64_t *const word,
                             mmpm_error *const error) {
    if (reader->next == reader->end) {
        TRY(load_block(reader, error));
    }
    size_t index = reader->next++ - reader->first;
    if (reader->format.by_columns) {
        index = fortran_place(&reader->format.axes, index % reader->slice) * reader->height +
                index / reader->slice;
    }
    const uint8_t *const bytes = reader->block + index * reader->item_bytes;
    uint64_t bits = 0;
    for (size_t i = 0; i < reader->item_bytes; i++) {
        bits = bits << 8 | bytes[reader->format.big_endian ? i : reader->item_bytes - 1 - i];
    }
    *word = bits;
    return MMPM_OK;
}

mmpm_status npy_blame(const npy_reader *const reader, uint64_t index, mmpm_error *const error) {
    const npy_axes *const axes = &reader->format.axes;
    error_prepend(error, "]: ");
    for (uint32_t axis = axes->count; axis > 1; axis--) {
        error_prepend(error, ", %" PRIu64, index % axes->lengths[axis - 1]);
        index /= axes->lengths[axis - 1];
    }
    error_prepend(error, "%s, element [%" PRIu64, reader->source->name, index);
    return error->status;
}

mmpm_status npy_read_integers(npy_reader *const reader, int64_t *const values, const size_t count,
                              mmpm_error *const error) {
    for (size_t i = 0; i < count; i++) {
        uint64_t word = 0;
        TRY(next_word(reader, &word, error));
        if (npy_integer(&reader->format.shape, word, &values[i], error) != MMPM_OK) {
            return npy_blame(reader, reader->next - 1, error);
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
