#include "io/sink.h"

#include "base/error.h"
#include "base/shape.h"
#include "io/array.h"
#include "io/path.h"
#include "io/stop.h"

static mmpm_status write_failed(const sink *const out, mmpm_error *const error) {
    return system_failure("write", out->has_file ? out->file.path : "to standard output", error);
}

mmpm_status sink_open(const char *const path, const bool secret, sink *const out,
                      mmpm_error *const error) {
    /* Replacing the file behind "-o /dev/stdout >> all.txt" would lose what it holds. */
    if (path == NULL || path_is_standard(path) || (!secret && path_is_standard_output(path))) {
        out->stream = stdout;
    } else {
        const output_rules rules = {.replace = true, .text = true, .secret = secret};
        if (!path_is_stream(path)) {
            stop_on_signals();
        }
        out->has_file = true;
        TRY(output_open(path, rules, &out->file, error));
        TRY(output_stream(&out->file, &out->stream, error));
    }
    if (secret) {
        (void)setvbuf(out->stream, NULL, _IONBF, 0);
    }
    return MMPM_OK;
}

mmpm_status sink_write(sink *const out, const void *const data, const size_t bytes,
                       mmpm_error *const error) {
    TRY(stop_check(error));
    return bytes == 0 || fwrite(data, bytes, 1, out->stream) == 1 ? MMPM_OK
                                                                  : write_failed(out, error);
}

static mmpm_status write_header(sink *const out, const npy_axes *const axes, const char kind,
                                const uint32_t item_bits, mmpm_error *const error) {
    uint8_t header[NPY_HEADER_MAX_BYTES];
    return sink_write(out, header, npy_header(axes, kind, item_bits, header), error);
}

mmpm_status sink_npy_header(sink *const out, const npy_shape *const shape,
                            mmpm_error *const error) {
    const npy_axes axes = {shape->dimensions, {shape->rows, shape->columns}};
    return write_header(out, &axes, shape->kind, shape->item_bits, error);
}

mmpm_status sink_npy_words(sink *const out, const mmpm_shape *const shape, const uint64_t words,
                           const uint32_t item_bits, mmpm_error *const error) {
    npy_axes axes = npy_axes_of(shape);
    axes.lengths[axes.count++] = words;
    return write_header(out, &axes, 'u', item_bits, error);
}

mmpm_status sink_npy_values(sink *const out, const mmpm_array *const array,
                            mmpm_error *const error) {
    const npy_axes axes = npy_axes_of(&array->shape);
    TRY(write_header(out, &axes, 'i', 64, error));
    return sink_write(out, array->values, shape_count(&array->shape) * sizeof *array->values,
                      error);
}

mmpm_status sink_finish(sink *const out, mmpm_error *const error) {
    if (out->has_file) {
        return output_commit(&out->file, error);
    }
    return fflush(stdout) == 0 && !ferror(stdout) ? MMPM_OK : write_failed(out, error);
}

void sink_close(sink *const out) {
    if (out->has_file) {
        output_close(&out->file);
    }
}
