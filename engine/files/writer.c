#include "engine/files/writer.h"

#include "base/bytes.h"
#include "base/error.h"
#include "base/files.h"
#include "base/numbers.h"
#include "base/output.h"
#include "engine/batch/encoding.h"
#include "engine/files/source.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

struct mmpm_writer {
    output file;
    header head;
    uint64_t written;
    bool stopped; /* finished, or failed at an unknown place in the file */
};

static mmpm_status make_header(const mmpm_batch *const like, const uint64_t count,
                               const mmpm_writer_options *const options, header *const head,
                               mmpm_error *const error) {
    *head = (header){.kind = MMPM_FILE_CIPHERTEXTS,
                     .params = like->params,
                     .count = count,
                     .first = options->first,
                     .total = options->total == 0 ? count : options->total,
                     .encoding = like->encoding};
    memcpy(head->key_id, like->key_id, MMPM_ID_BYTES);
    if (options->label != NULL) {
        memcpy(head->label, options->label, MMPM_LABEL_BYTES);
    }
    TRY(header_check_counts(head, error));
    return encoding_validate(&head->encoding, error);
}

static const char *job_difference(const header *const a, const header *const b) {
    if (memcmp(a->key_id, b->key_id, MMPM_ID_BYTES) != 0) {
        return "key set";
    }
    if (a->count != b->count || a->first != b->first || a->total != b->total) {
        return "input or shard";
    }
    return "input, table or kernel";
}

static void count_record(void *const context, const uint64_t index, const uint8_t *const record) {
    (void)record;
    *(uint64_t *)context = index + 1;
}

/* After a power cut the damage may be anywhere, so every record is checked. */
static mmpm_status count_finished(mmpm_writer *const writer, const char *const path,
                                  mmpm_error *const error) {
    source partial;
    TRY(source_attach(writer->file.descriptor, path, &partial, error));
    if (memcmp(partial.head.digest, writer->head.digest, MMPM_DIGEST_BYTES) != 0) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "cannot resume: %s was begun with another %s; repeat that job exactly, or "
                    "start again without resuming",
                    path, job_difference(&partial.head, &writer->head));
    }
    const uint64_t present =
        (partial.bytes - HEADER_BYTES) / (partial.layout.record_bytes + CHECKSUM_BYTES);
    mmpm_error cause = {0};
    const mmpm_status status = source_scan(&partial, 0, min_size(present, partial.head.count),
                                           count_record, &writer->written, &cause);
    if (status != MMPM_OK && status != MMPM_ERROR_CORRUPT) {
        return FAIL(error, status, "%s", cause.message);
    }
    return MMPM_OK;
}

/* Cuts PATH.partial back to what is worth keeping, which may be nothing. */
static mmpm_status trim_partial(mmpm_writer *const writer, const bool resume,
                                mmpm_error *const error) {
    const int descriptor = writer->file.descriptor;
    char path[sizeof writer->file.path + sizeof ".partial"];
    (void)snprintf(path, sizeof path, "%s.partial", writer->file.path);
    uint8_t start[HEADER_BYTES];
    size_t length = 0;
    if (!read_at(descriptor, 0, sizeof start, start, &length)) {
        return system_failure("read", path, error);
    }
    if (!header_has_magic(start, length) || header_may_be_key(start, length)) {
        return FAIL(error, MMPM_ERROR_EXISTS,
                    "%s is in the way, and is not an unfinished output; move or remove it", path);
    }
    if (resume && length == HEADER_BYTES) {
        TRY(count_finished(writer, path, error));
    }
    const off_t end = writer->written == 0
                          ? 0
                          : (off_t)record_offset(header_layout(&writer->head), writer->written);
    if (ftruncate(descriptor, end) != 0 || lseek(descriptor, end, SEEK_SET) < 0) {
        return system_failure("write", path, error);
    }
    return MMPM_OK;
}

static mmpm_status begin(mmpm_writer *const writer, const char *const path,
                         const mmpm_writer_options *const options, mmpm_error *const error) {
    const output_rules rules = {.replace = true,
                                .may_be_key = header_may_be_key,
                                .partial = options->resumable || options->resume};
    output *const file = &writer->file;
    TRY(output_open(path, rules, file, error));
    uint8_t bytes[HEADER_BYTES];
    header_encode(&writer->head, bytes);
    if (!rules.partial || output_is_direct(file)) {
        return output_write(file, bytes, sizeof bytes, error);
    }
    TRY(trim_partial(writer, options->resume, error));
    if (writer->written == 0) {
        file->keep = false;
        TRY(output_write(file, bytes, sizeof bytes, error));
        TRY(output_sync(file, error));
        file->keep = true;
    }
    return MMPM_OK;
}

mmpm_status writer_open(const char *const path, const mmpm_batch *const like, const uint64_t count,
                        const mmpm_writer_options *const options, mmpm_writer **const writer,
                        mmpm_error *const error) {
    header head;
    TRY(make_header(like, count, options, &head, error));
    mmpm_writer *const made = calloc(1, sizeof *made);
    if (made == NULL) {
        return OUT_OF_MEMORY(error, "a writer");
    }
    made->head = head;
    const mmpm_status status = begin(made, path, options, error);
    if (status != MMPM_OK) {
        writer_free(made);
        return status;
    }
    *writer = made;
    return MMPM_OK;
}

uint64_t writer_count(const mmpm_writer *const writer) {
    return writer == NULL ? 0 : writer->written;
}

static mmpm_status check_running(const mmpm_writer *const writer, mmpm_error *const error) {
    if (writer->stopped) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "the writer of %s has finished or failed; free it and open another",
                    writer->file.path);
    }
    return MMPM_OK;
}

static mmpm_status check_piece(const mmpm_writer *const writer, const mmpm_batch *const batch,
                               mmpm_error *const error) {
    const header *const head = &writer->head;
    TRY(batch_check_key(batch, &head->params, head->key_id, error));
    const char *const difference = encoding_difference(&batch->encoding, &head->encoding);
    if (difference != NULL) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "these ciphertexts have another %s than those of %s; a file holds the pieces "
                    "of one job",
                    difference, writer->file.path);
    }
    if (batch->count > head->count - writer->written) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "%s has room for %" PRIu64 " more ciphertexts, not %zu", writer->file.path,
                    head->count - writer->written, batch->count);
    }
    return MMPM_OK;
}

static mmpm_status write_records(mmpm_writer *const writer, const uint64_t *const words,
                                 const size_t count, uint8_t *const buffer,
                                 mmpm_error *const error) {
    const size_t width = writer->head.params.spec.n + 1;
    const size_t length = width * sizeof *words;
    const size_t stride = length + CHECKSUM_BYTES;
    for (size_t i = 0; i < count; i++) {
        uint8_t *const record = buffer + i * stride;
        words_pack(words + i * width, width, 64, record);
        record_checksum(&writer->head, writer->written + i, record, length, record + length);
    }
    TRY(output_write(&writer->file, buffer, count * stride, error));
    writer->written += count;
    return MMPM_OK;
}

mmpm_status writer_append(mmpm_writer *const writer, const mmpm_batch *const batch,
                          mmpm_error *const error) {
    TRY(check_running(writer, error));
    TRY(check_piece(writer, batch, error));
    const record_layout layout = header_layout(&writer->head);
    const size_t held = records_per_transfer(layout, batch->count);
    uint8_t *const buffer = malloc(held * (layout.record_bytes + CHECKSUM_BYTES));
    if (buffer == NULL) {
        return OUT_OF_MEMORY(error, "writing ciphertexts");
    }
    mmpm_status status = MMPM_OK;
    for (size_t i = 0; status == MMPM_OK && i < batch->count; i += held) {
        status = write_records(writer, batch->words + i * (batch->params.spec.n + 1),
                               min_size(held, batch->count - i), buffer, error);
    }
    free(buffer);
    writer->stopped = status != MMPM_OK;
    return status;
}

mmpm_status writer_finish(mmpm_writer *const writer, mmpm_error *const error) {
    TRY(check_running(writer, error));
    if (writer->written < writer->head.count) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "%s has %" PRIu64 " of its %" PRIu64 " ciphertexts; append the rest first",
                    writer->file.path, writer->written, writer->head.count);
    }
    /* A failed sync may drop the data and then report nothing, so there is no second try. */
    writer->stopped = true;
    return output_commit(&writer->file, error);
}

void writer_free(mmpm_writer *const writer) {
    if (writer != NULL) {
        output_close(&writer->file);
        free(writer);
    }
}
