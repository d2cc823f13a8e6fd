#include "engine/files/reader.h"

#include "base/error.h"
#include "engine/files/blocks.h"
#include "engine/files/source.h"

#include <inttypes.h>
#include <sodium.h>
#include <stdlib.h>

mmpm_status reader_open(const origin from, mmpm_reader **const reader, mmpm_error *const error) {
    mmpm_reader *const made = malloc(sizeof *made);
    if (made == NULL) {
        return OUT_OF_MEMORY(error, "a reader");
    }
    const mmpm_status status = source_open(from, MMPM_FILE_CIPHERTEXTS, &made->file, error);
    if (status != MMPM_OK) {
        free(made);
        return status;
    }
    *reader = made;
    return MMPM_OK;
}

typedef struct filling {
    const header *head;
    mmpm_batch *batch;
    uint64_t first;
} filling;

static mmpm_status unpack_record(void *const context, const uint64_t index,
                                 const uint8_t *const record, mmpm_error *const error) {
    (void)error;
    const filling *const target = context;
    block_decode(target->head, index, record, target->first, target->batch);
    return MMPM_OK;
}

mmpm_status reader_read(const mmpm_reader *const reader, const uint64_t first, const size_t count,
                        mmpm_batch **const batch, mmpm_error *const error) {
    const header *const head = &reader->file.head;
    if (first > head->count || count > head->count - first) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "cannot read %zu ciphertexts from index %" PRIu64 ": %s holds %" PRIu64, count,
                    first, reader->file.path, head->count);
    }
    const size_t block = header_block(head);
    mmpm_batch model = batch_model(&head->params, head->key_id, &head->encoding, count);
    model.first = head->first + first;
    if (head->form == MMPM_FORM_PACKED) {
        model.form = MMPM_FORM_PACKED;
        model.cut = head->cut;
        model.skip = first % block;
    }
    filling target = {head, NULL, first};
    TRY(batch_allocate(&model, &target.batch, error));
    const size_t records = count == 0 ? 0 : divide_up(first % block + count, block);
    const mmpm_status status =
        source_scan(&reader->file, first / block, records, unpack_record, &target, error);
    if (status != MMPM_OK) {
        batch_free(target.batch);
        return status;
    }
    *batch = target.batch;
    return MMPM_OK;
}

typedef struct digesting {
    crypto_generichash_state state;
    record_layout layout;
} digesting;

static mmpm_status absorb_checksum(void *const context, const uint64_t index,
                                   const uint8_t *const record, mmpm_error *const error) {
    (void)error;
    digesting *const hash = context;
    crypto_generichash_update(&hash->state, record + record_length(hash->layout, index),
                              CHECKSUM_BYTES);
    return MMPM_OK;
}

mmpm_status reader_verify(const mmpm_reader *const reader, uint8_t digest[const MMPM_DIGEST_BYTES],
                          mmpm_error *const error) {
    const source *const file = &reader->file;
    digesting hash = {.layout = file->layout};
    crypto_generichash_init(&hash.state, NULL, 0, MMPM_DIGEST_BYTES);
    crypto_generichash_update(&hash.state, file->head.digest, MMPM_DIGEST_BYTES);
    TRY(source_scan(file, 0, file->layout.records, absorb_checksum, &hash, error));
    crypto_generichash_final(&hash.state, digest, MMPM_DIGEST_BYTES);
    return MMPM_OK;
}

void reader_free(mmpm_reader *const reader) {
    if (reader != NULL) {
        source_close(&reader->file);
        free(reader);
    }
}

mmpm_status batch_load(const origin from, mmpm_batch **const batch, mmpm_error *const error) {
    mmpm_reader reader;
    TRY(source_open(from, MMPM_FILE_CIPHERTEXTS, &reader.file, error));
    const mmpm_status status = reader_read(&reader, 0, reader.file.head.count, batch, error);
    if (status == MMPM_OK && reader.file.head.count == reader.file.head.total) {
        (*batch)->shape = reader.file.head.shape;
    }
    source_close(&reader.file);
    return status;
}
