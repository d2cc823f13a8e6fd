#include "io/sink.h"

#include "base/error.h"
#include "io/path.h"
#include "io/stop.h"

#include <inttypes.h>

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

mmpm_status sink_npy_header(sink *const out, const npy_shape *const shape,
                            mmpm_error *const error) {
    uint8_t header[NPY_HEADER_BYTES];
    npy_header(shape, header);
    return sink_write(out, header, sizeof header, error);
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

static mmpm_status write_integers(const char *const path, const int64_t *const values,
                                  const size_t rows, const size_t columns, sink *const out,
                                  mmpm_error *const error) {
    const size_t count = rows * columns;
    TRY(sink_open(path, false, out, error));
    if (path != NULL && path_ends_with(path, ".npy")) {
        TRY(sink_npy_header(out, &(npy_shape){columns == 1 ? 1 : 2, rows, columns, 64, 'i'},
                            error));
        TRY(sink_write(out, values, count * sizeof *values, error));
    } else {
        for (size_t i = 0; i < count; i++) {
            char line[24];
            const int length = snprintf(line, sizeof line, "%" PRId64 "%c", values[i],
                                        (i + 1) % columns == 0 ? '\n' : ',');
            TRY(sink_write(out, line, (size_t)length, error));
        }
    }
    return sink_finish(out, error);
}

mmpm_status sink_integers(const char *const path, const int64_t *const values, const size_t rows,
                          const size_t columns, mmpm_error *const error) {
    sink out = {0};
    const mmpm_status status = write_integers(path, values, rows, columns, &out, error);
    sink_close(&out);
    return status;
}
