#include "cli/sink.h"

#include "cli/process.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static mmpm_status write_failed(const sink *const out, mmpm_error *const error) {
    return FAIL(error, MMPM_ERROR_IO, "cannot write %s: %s",
                out->stream == stdout ? "to standard output" : out->path.text, strerror(errno));
}

/* Decrypted values that replace a private file must stay private. */
static mode_t permissions(const char *const path, const bool secret) {
    struct stat earlier;
    if (secret) {
        return 0600;
    }
    return stat(path, &earlier) == 0 ? earlier.st_mode & 0666 : 0666;
}

static mmpm_status open_file(const char *const path, const mode_t mode, sink *const out,
                             mmpm_error *const error) {
    path_text temporary;
    TRY(path_target(path, &out->path, error));
    TRY(path_temporary(out->path.text, &temporary, error));
    stop_on_signals();
    const int file = open(temporary.text, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (file < 0) {
        return write_failed(out, error);
    }
    out->temporary = temporary;
    out->stream = fdopen(file, "wb");
    if (out->stream == NULL) {
        (void)close(file);
        return OUT_OF_MEMORY(error, "the output");
    }
    return MMPM_OK;
}

mmpm_status sink_open(const char *const path, const bool secret, sink *const out,
                      mmpm_error *const error) {
    /* Replacing the file behind "-o /dev/stdout >> all.txt" would lose what it holds. */
    if (path == NULL || path_is_standard(path) || (!secret && path_is_standard_output(path))) {
        out->stream = stdout;
    } else if (path_is_stream(path)) {
        TRY(path_target(path, &out->path, error));
        out->stream = fopen(path, "wbe");
        if (out->stream == NULL) {
            return write_failed(out, error);
        }
    } else {
        TRY(open_file(path, permissions(path, secret), out, error));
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
    if (out->stream == stdout) {
        return process_flush(error);
    }
    const bool direct = out->temporary.text[0] == '\0';
    if (fflush(out->stream) != 0 || (!direct && fsync(fileno(out->stream)) != 0)) {
        return write_failed(out, error);
    }
    const bool closed = fclose(out->stream) == 0;
    out->stream = NULL;
    if (!closed) {
        return write_failed(out, error);
    }
    if (!direct) {
        TRY(path_rename(out->temporary.text, out->path.text, true, error));
        path_sync_directory(out->path.text);
    }
    out->temporary.text[0] = '\0';
    return MMPM_OK;
}

void sink_close(sink *const out) {
    if (out->stream != NULL && out->stream != stdout) {
        (void)fclose(out->stream);
    }
    if (out->temporary.text[0] != '\0') {
        (void)unlink(out->temporary.text);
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
