#include "engine/files/source.h"

#include "base/error.h"
#include "base/files.h"
#include "base/numbers.h"
#include "base/structs.h"
#include "engine/keys/random.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { TRANSFER_BYTES = 1 << 18 };

static bool read_source(const source *const file, const uint64_t offset, const size_t count,
                        uint8_t *const bytes, size_t *const got) {
    if (file->descriptor >= 0) {
        return read_at(file->descriptor, offset, count, bytes, got);
    }
    *got = min_size(count, file->bytes - offset);
    memcpy(bytes, file->memory + offset, *got);
    return true;
}

static mmpm_status read_header(source *const file, mmpm_error *const error) {
    TRY(random_start(error));
    uint8_t bytes[HEADER_BYTES];
    size_t length = 0;
    if (!read_source(file, 0, sizeof bytes, bytes, &length)) {
        return system_failure("read", file->path, error);
    }
    /* After the short header of version 1 come the first bytes of a secret. */
    const mmpm_status status = header_decode(bytes, length, file->path, &file->head, error);
    sodium_memzero(bytes, sizeof bytes);
    TRY(status);
    file->layout = header_layout(&file->head);
    return MMPM_OK;
}

mmpm_status source_attach(const int descriptor, const char *const path, source *const file,
                          mmpm_error *const error) {
    file->descriptor = descriptor;
    (void)snprintf(file->path, sizeof file->path, "%s", path);
    struct stat status;
    if (fstat(descriptor, &status) != 0) {
        return system_failure("read", path, error);
    }
    if (!S_ISREG(status.st_mode)) {
        return FAIL(error, MMPM_ERROR_IO, "cannot read %s: it is %s", path,
                    S_ISDIR(status.st_mode) ? "a directory"
                                            : "a pipe or a device; copy it to a file first");
    }
    file->bytes = (uint64_t)status.st_size;
    return read_header(file, error);
}

/* What is plainly not a file of ciphertexts, and so might be a key or might never end, is kept only
 * as far as its header. */
static mmpm_status copy_pipe(const int pipe, const char *const path, const int copy,
                             mmpm_error *const error) {
    uint8_t buffer[1 << 16];
    size_t held = 0;
    for (bool started = false;;) {
        const ssize_t got = read(pipe, buffer + held, sizeof buffer - held);
        if (got < 0 && errno != EINTR) {
            return system_failure("read", path, error);
        }
        held += got > 0 ? (size_t)got : 0;
        if (!started && held < HEADER_BYTES && got != 0) {
            continue;
        }
        if (!started && header_may_be_key(buffer, held)) {
            sodium_memzero(buffer, held);
            return FAIL(error, MMPM_ERROR_FILE_KIND,
                        "%s holds a key, but a ciphertext file is needed here", path);
        }
        if (!write_all(copy, buffer, held)) {
            return system_failure("keep in TMPDIR a copy of", path, error);
        }
        if (got == 0 || (!started && !header_has_magic(buffer, held))) {
            return MMPM_OK;
        }
        started = true;
        held = 0;
    }
}

/* Waits for the pipe's writer, as any reader of a pipe does. */
static mmpm_status open_pipe(const char *const path, int *const copy, mmpm_error *const error) {
    const int pipe = open(path, O_RDONLY | O_CLOEXEC);
    if (pipe < 0) {
        return system_failure("open", path, error);
    }
    *copy = open_nameless();
    const mmpm_status status = *copy < 0 ? system_failure("keep in TMPDIR a copy of", path, error)
                                         : copy_pipe(pipe, path, *copy, error);
    (void)close(pipe);
    return status;
}

static mmpm_status open_origin(const origin from, const bool may_be_pipe, source *const file,
                               mmpm_error *const error) {
    file->descriptor = -1;
    if (from.path == NULL) {
        file->memory = from.bytes;
        file->bytes = from.length;
        (void)snprintf(file->path, sizeof file->path, "the buffer");
        return read_header(file, error);
    }
    struct stat kind;
    mmpm_status status = MMPM_OK;
    if (may_be_pipe && stat(from.path, &kind) == 0 && S_ISFIFO(kind.st_mode)) {
        status = open_pipe(from.path, &file->descriptor, error);
    } else {
        /* Without O_NONBLOCK, opening a named pipe would wait for a writer. */
        file->descriptor = open(from.path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
        status = file->descriptor < 0 ? system_failure("open", from.path, error) : MMPM_OK;
    }
    status = status == MMPM_OK ? source_attach(file->descriptor, from.path, file, error) : status;
    if (status != MMPM_OK) {
        source_close(file);
    }
    return status;
}

mmpm_status source_open_any(const origin from, source *const file, mmpm_error *const error) {
    return open_origin(from, false, file, error);
}

static mmpm_status check_whole(const source *const file, const mmpm_file_kind kind,
                               mmpm_error *const error) {
    if (file->head.kind != kind) {
        return FAIL(error, MMPM_ERROR_FILE_KIND, "%s is %s, but %s is needed here", file->path,
                    file_kind_name(file->head.kind), file_kind_name(kind));
    }
    const uint64_t expected = header_file_bytes(&file->head);
    if (file->bytes < expected) {
        return FAIL(error, MMPM_ERROR_TRUNCATED,
                    "%s is truncated: it has %" PRIu64 " of its %" PRIu64 " bytes; copy it again%s",
                    file->path, file->bytes, expected,
                    kind == MMPM_FILE_CIPHERTEXTS ? ", or resume the job that was writing it" : "");
    }
    if (file->bytes > expected) {
        return FAIL(error, MMPM_ERROR_CORRUPT,
                    "%s is damaged: it has %" PRIu64 " bytes after its end; copy or make it again",
                    file->path, file->bytes - expected);
    }
    return MMPM_OK;
}

mmpm_status source_open(const origin from, const mmpm_file_kind kind, source *const file,
                        mmpm_error *const error) {
    TRY(open_origin(from, kind == MMPM_FILE_CIPHERTEXTS, file, error));
    const mmpm_status status = check_whole(file, kind, error);
    if (status != MMPM_OK) {
        source_close(file);
    }
    return status;
}

void source_close(const source *const file) {
    if (file->descriptor >= 0) {
        (void)close(file->descriptor);
    }
}

void source_describe(const source *const file, mmpm_file_info *const info) {
    const header *const head = &file->head;
    mmpm_file_info ours = {
        .kind = head->kind,
        .version = head->version,
        .bytes = file->bytes,
        .count = head->count,
        .first = head->first,
        .total = head->total,
        .shape = head->shape,
        .present = min_size(head->count, source_records_present(file) * header_block(head)),
        .form = head->form};
    memcpy(ours.key_id, head->key_id, MMPM_ID_BYTES);
    memcpy(ours.label, head->label, MMPM_LABEL_BYTES);
    memcpy(ours.header_digest, head->digest, MMPM_DIGEST_BYTES);
    struct_write(&ours, sizeof ours, info);
}

static mmpm_status read_exactly(const source *const file, const uint64_t offset, const size_t count,
                                uint8_t *const bytes, mmpm_error *const error) {
    size_t got = 0;
    if (!read_source(file, offset, count, bytes, &got)) {
        return system_failure("read", file->path, error);
    }
    if (got < count) {
        return FAIL(error, MMPM_ERROR_TRUNCATED, "%s was truncated while it was being read",
                    file->path);
    }
    return MMPM_OK;
}

static mmpm_status check_record(const source *const file, const uint64_t index,
                                const uint8_t *const payload, const uint8_t *const stored,
                                mmpm_error *const error) {
    uint8_t computed[CHECKSUM_BYTES];
    record_checksum(&file->head, index, payload, record_length(file->layout, index), computed);
    if (sodium_memcmp(computed, stored, CHECKSUM_BYTES) != 0) {
        return FAIL(error, MMPM_ERROR_CORRUPT,
                    "%s is damaged: %s %" PRIu64 " of %" PRIu64
                    " fails its checksum; copy or make it again",
                    file->path,
                    file->head.kind == MMPM_FILE_CIPHERTEXTS && file->head.form == MMPM_FORM_FULL
                        ? "ciphertext"
                        : "block",
                    index + 1, file->layout.records);
    }
    return MMPM_OK;
}

mmpm_status source_read_record(const source *const file, const uint64_t index,
                               uint8_t *const payload, mmpm_error *const error) {
    const uint64_t offset = record_offset(file->layout, index);
    const size_t length = record_length(file->layout, index);
    uint8_t stored[CHECKSUM_BYTES];
    TRY(read_exactly(file, offset, length, payload, error));
    TRY(read_exactly(file, offset + length, sizeof stored, stored, error));
    return check_record(file, index, payload, stored, error);
}

size_t records_per_transfer(const record_layout layout, const uint64_t count) {
    return max_size(1, min_size(count, TRANSFER_BYTES / (layout.record_bytes + CHECKSUM_BYTES)));
}

uint64_t source_records_present(const source *const file) {
    const record_layout layout = file->layout;
    return file->bytes >= header_file_bytes(&file->head)
               ? layout.records
               : (file->bytes - layout.start) / (layout.record_bytes + CHECKSUM_BYTES);
}

mmpm_status source_scan(const source *const file, const uint64_t first, const uint64_t count,
                        const record_visitor visit, void *const context, mmpm_error *const error) {
    const record_layout layout = file->layout;
    const size_t stride = layout.record_bytes + CHECKSUM_BYTES;
    const size_t held = records_per_transfer(layout, count);
    uint8_t *const buffer = malloc(held * stride);
    if (buffer == NULL) {
        return OUT_OF_MEMORY(error, "reading ciphertexts");
    }
    mmpm_status status = MMPM_OK;
    for (uint64_t i = 0; status == MMPM_OK && i < count; i++) {
        const uint8_t *const record = buffer + i % held * stride;
        const uint64_t offset = record_offset(layout, first + i);
        if (record == buffer) {
            const size_t bytes = min_size(min_size(held, count - i) * stride,
                                          header_file_bytes(&file->head) - offset);
            status = read_exactly(file, offset, bytes, buffer, error);
        }
        if (status == MMPM_OK) {
            status = check_record(file, first + i, record,
                                  record + record_length(layout, first + i), error);
        }
        if (status == MMPM_OK) {
            status = visit(context, first + i, record, error);
        }
    }
    free(buffer);
    return status;
}
