#include "engine/files/writer.h"

#include "base/error.h"
#include "base/numbers.h"
#include "base/output.h"
#include "base/shape.h"
#include "engine/batch/encoding.h"
#include "engine/files/blocks.h"
#include "engine/files/partial.h"
#include "engine/files/source.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

struct mmpm_writer {
    output file;
    header head;
    /* A list of look-ups' outputs may come from different tables, and so from different roots and
     * routes. Its header must then be written again, which a pipe does not allow. */
    bool may_widen;
    bool widened; /* and the file still has the earlier header */
    uint64_t written;
    bool stopped; /* finished, or failed at an unknown place in the file */
};

static mmpm_status make_header(const mmpm_batch *const like, const uint64_t count,
                               const mmpm_writer_options *const options, header *const head,
                               mmpm_error *const error) {
    *head = header_new(MMPM_FILE_CIPHERTEXTS, &like->params, like->key_id);
    head->count = count;
    head->first = options->first;
    head->total = options->total == 0 ? count : options->total;
    head->shape = options->shape == NULL ? shape_of_list(head->total) : *options->shape;
    head->encoding = like->encoding;
    /* Pieces that are not said to be those of one array may be anything, even copies. */
    if (options->shape == NULL || (like->is_whole && like->count != head->total)) {
        head->encoding.joint_sigma = INFINITY;
        head->encoding.repeats = REPEATS_POSSIBLE;
    }
    head->form = like->form;
    head->cut =
        like->form == MMPM_FORM_SEEDED ? (cut){0, seeded_body_bits(&like->params.spec)} : like->cut;
    if (options->label != NULL) {
        memcpy(head->label, options->label, MMPM_LABEL_BYTES);
    }
    TRY(header_check_counts(head, error));
    return encoding_validate(&head->encoding, error);
}

static mmpm_status begin(mmpm_writer *const writer, const char *const path,
                         const mmpm_writer_options *const options, mmpm_error *const error) {
    const output_rules rules = {.replace = true,
                                .may_be_key = header_may_be_key,
                                .partial = options->resumable || options->resume};
    output *const file = &writer->file;
    TRY(output_open(path, rules, file, error));
    writer->may_widen = options->shape == NULL && writer->head.encoding.sources.looked_up > 0 &&
                        !output_is_direct(file);
    uint8_t bytes[HEADER_BYTES];
    header_encode(&writer->head, bytes);
    if (!rules.partial || output_is_direct(file)) {
        return output_write(file, bytes, sizeof bytes, error);
    }
    uint64_t records = 0;
    TRY(partial_trim(file, options->resume, &writer->head, &records, error));
    writer->written = min_size(records * header_block(&writer->head), writer->head.count);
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

static mmpm_status check_form(const mmpm_writer *const writer, const mmpm_batch *const batch,
                              mmpm_error *const error) {
    const header *const head = &writer->head;
    if (head->form == MMPM_FORM_FULL) {
        return batch_check_unpacked(batch, error);
    }
    if (batch->form != head->form || (head->form == MMPM_FORM_PACKED &&
                                      memcmp(&batch->cut, &head->cut, sizeof head->cut) != 0)) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "these ciphertexts have another form than those of %s", writer->file.path);
    }
    const size_t block = header_block(head);
    if (batch->count > 0 && batch->skip > 0) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "these packed ciphertexts start in the middle of a block; read them from a "
                    "multiple of %zu, or unpack them",
                    block);
    }
    if (batch->count % block != 0 && writer->written + batch->count < head->count) {
        return FAIL(
            error, MMPM_ERROR_MISMATCH,
            "%s is written in blocks of %zu values, and only its last piece may have part of one",
            writer->file.path, block);
    }
    return MMPM_OK;
}

/* What the header says of the elements together holds only for the array's own pieces, once each.
 */
static mmpm_status check_place(const mmpm_writer *const writer, const mmpm_batch *const batch,
                               mmpm_error *const error) {
    const header *const head = &writer->head;
    const uint64_t place = head->first + writer->written;
    const bool claims =
        isfinite(head->encoding.joint_sigma) || head->encoding.repeats == REPEATS_NONE;
    if (!claims || batch->count == 0 || batch->count == head->total) {
        return MMPM_OK;
    }
    if (batch->is_whole || !identity_equal(batch->encoding.identity, head->encoding.identity)) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "these ciphertexts are %s, and so not the piece of %s that starts at element "
                    "%" PRIu64 "; open the writer without a shape",
                    batch->is_whole ? "a whole array" : "made in another way", writer->file.path,
                    place);
    }
    if (batch->first != place) {
        return FAIL(
            error, MMPM_ERROR_MISMATCH,
            "these ciphertexts are not the piece of one array that starts at element %" PRIu64
            " of %s; give their position with mmpm_batch_place, or open the writer without a shape",
            place, writer->file.path);
    }
    return MMPM_OK;
}

/* With the batch's noise too. */
static encoding widened(encoding kind, const mmpm_batch *const batch) {
    encoding both = kind;
    encoding_include(&batch->encoding, &both);
    kind.sigma = both.sigma;
    kind.sources = both.sources;
    kind.lineage = both.lineage;
    return kind;
}

static mmpm_status check_piece(const mmpm_writer *const writer, const mmpm_batch *const batch,
                               mmpm_error *const error) {
    const header *const head = &writer->head;
    TRY(batch_check_key(batch, &head->params, head->key_id, error));
    TRY(batch_check_filled(batch, error));
    const encoding room = writer->may_widen ? widened(head->encoding, batch) : head->encoding;
    const char *const difference = encoding_difference(&batch->encoding, &room);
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
    TRY(check_place(writer, batch, error));
    return check_form(writer, batch, error);
}

/* Writes up to `held` of the batch's blocks, from `first` on. */
static mmpm_status write_records(mmpm_writer *const writer, const mmpm_batch *const batch,
                                 const size_t first, const size_t held, uint8_t *const buffer,
                                 mmpm_error *const error) {
    const header *const head = &writer->head;
    const size_t block = header_block(head);
    const size_t values = min_size(held * block, batch->count - first * block);
    uint8_t *record = buffer;
    for (size_t i = 0; i * block < values; i++) {
        const uint64_t index = writer->written / block + i;
        const size_t length = record_length(header_layout(head), index);
        block_encode(head, batch, first + i, record);
        record_checksum(head, index, record, length, record + length);
        record += length + CHECKSUM_BYTES;
    }
    TRY(output_write(&writer->file, buffer, (size_t)(record - buffer), error));
    writer->written += values;
    return MMPM_OK;
}

/* A partial file may be resumed at any time, so its header cannot wait for the end. */
static mmpm_status widen(mmpm_writer *const writer, const mmpm_batch *const batch,
                         mmpm_error *const error) {
    header *const head = &writer->head;
    if (encoding_difference(&batch->encoding, &head->encoding) == NULL) {
        return MMPM_OK;
    }
    head->encoding = widened(head->encoding, batch);
    writer->widened = !writer->file.rules.partial;
    return writer->widened
               ? MMPM_OK
               : partial_restamp(&writer->file, divide_up(writer->written, header_block(head)),
                                 head, error);
}

mmpm_status writer_append(mmpm_writer *const writer, const mmpm_batch *const batch,
                          mmpm_error *const error) {
    TRY(check_running(writer, error));
    TRY(check_piece(writer, batch, error));
    const record_layout layout = header_layout(&writer->head);
    const size_t records = divide_up(batch->count, header_block(&writer->head));
    const size_t held = records_per_transfer(layout, records);
    uint8_t *const buffer = malloc(held * (layout.record_bytes + CHECKSUM_BYTES));
    if (buffer == NULL) {
        return OUT_OF_MEMORY(error, "writing ciphertexts");
    }
    mmpm_status status = widen(writer, batch, error);
    for (size_t i = 0; status == MMPM_OK && i < records; i += held) {
        status = write_records(writer, batch, i, held, buffer, error);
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
    if (writer->widened) {
        TRY(records_restamp(&writer->head, &writer->file, error));
    }
    return output_commit(&writer->file, error);
}

void writer_free(mmpm_writer *const writer) {
    if (writer != NULL) {
        output_close(&writer->file);
        free(writer);
    }
}

mmpm_status batch_to_bytes(const mmpm_batch *const batch, const buffer_request *const request,
                           mmpm_error *const error) {
    mmpm_writer writer = {.file = output_to_memory(request->bytes)};
    TRY(make_header(batch, batch->count, &(mmpm_writer_options){.shape = &batch->shape},
                    &writer.head, error));
    TRY(buffer_check(&writer.head, request, error));
    if (request->bytes != NULL) {
        TRY(batch_check_filled(batch, error));
        uint8_t bytes[HEADER_BYTES];
        header_encode(&writer.head, bytes);
        TRY(output_write(&writer.file, bytes, sizeof bytes, error));
        TRY(writer_append(&writer, batch, error));
    }
    *request->length = header_file_bytes(&writer.head);
    return MMPM_OK;
}
