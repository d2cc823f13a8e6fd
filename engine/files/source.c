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

mmpm_status source_attach(const int descriptor, const char *const path, source *const file,
                          mmpm_error *const error) {
    TRY(random_start(error));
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
    uint8_t bytes[HEADER_BYTES];
    size_t length = 0;
    if (!read_at(descriptor, 0, sizeof bytes, bytes, &length)) {
        return system_failure("read", path, error);
    }
    TRY(header_decode(bytes, length, path, &file->head, error));
    file->layout = header_layout(&file->head);
    return MMPM_OK;
}

mmpm_status source_open_any(const char *const path, source *const file, mmpm_error *const error) {
    /* Without O_NONBLOCK, opening a named pipe would wait for a writer. */
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    if (descriptor < 0) {
        return system_failure("open", path, error);
    }
    const mmpm_status status = source_attach(descriptor, path, file, error);
    if (status != MMPM_OK) {
        (void)close(descriptor);
    }
    return status;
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

mmpm_status source_open(const char *const path, const mmpm_file_kind kind, source *const file,
                        mmpm_error *const error) {
    TRY(source_open_any(path, file, error));
    const mmpm_status status = check_whole(file, kind, error);
    if (status != MMPM_OK) {
        source_close(file);
    }
    return status;
}

void source_close(const source *const file) { (void)close(file->descriptor); }

void source_describe(const source *const file, mmpm_file_info *const info) {
    const header *const head = &file->head;
    mmpm_file_info ours = {.kind = head->kind,
                           .version = head->version,
                           .bytes = file->bytes,
                           .count = head->count,
                           .first = head->first,
                           .total = head->total,
                           .shape = head->shape};
    memcpy(ours.key_id, head->key_id, MMPM_ID_BYTES);
    memcpy(ours.label, head->label, MMPM_LABEL_BYTES);
    memcpy(ours.header_digest, head->digest, MMPM_DIGEST_BYTES);
    struct_write(&ours, sizeof ours, info);
}

static mmpm_status read_exactly(const source *const file, const uint64_t offset, const size_t count,
                                uint8_t *const bytes, mmpm_error *const error) {
    size_t got = 0;
    if (!read_at(file->descriptor, offset, count, bytes, &got)) {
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
                    file->path, file->head.kind == MMPM_FILE_CIPHERTEXTS ? "ciphertext" : "block",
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
