#include "engine/files/records.h"

#include "base/bytes.h"
#include "base/error.h"
#include "base/files.h"
#include "base/numbers.h"
#include "base/sodium.h"
#include "engine/keys/public_key.h"

#include <inttypes.h>
#include <sodium.h>
#include <stdlib.h>
#include <unistd.h>

/* Of a block that holds this many values. */
static size_t block_bytes(const header *const head, const size_t values) {
    const mmpm_spec *const spec = &head->params.spec;
    if (head->form == MMPM_FORM_FULL || values == 0) {
        return values * sizeof(uint64_t) * (spec->n + 1);
    }
    const size_t masks = head->form == MMPM_FORM_SEEDED
                             ? MMPM_SEED_BYTES
                             : packed_bytes(spec->N, head->cut.mask_bits);
    return masks + packed_bytes(values, head->cut.body_bits);
}

record_layout header_layout(const header *const head) {
    const mmpm_spec *const spec = &head->params.spec;
    const size_t start = header_bytes(head->version);
    if (head->kind == MMPM_FILE_CIPHERTEXTS) {
        const size_t block = header_block(head);
        const size_t each = block_bytes(head, block);
        return (record_layout){start,
                               head->count / block * each + block_bytes(head, head->count % block),
                               each, divide_up(head->count, block)};
    }
    const uint64_t bytes = head->kind == MMPM_FILE_EVAL_KEY     ? eval_key_body_bytes(spec)
                           : head->kind == MMPM_FILE_PUBLIC_KEY ? public_key_bytes(spec)
                                                                : secret_key_bytes(spec);
    return (record_layout){start, bytes, KEY_RECORD_BYTES, divide_up(bytes, KEY_RECORD_BYTES)};
}

uint64_t header_file_bytes(const header *const head) {
    const record_layout layout = header_layout(head);
    return layout.start + layout.payload_bytes + layout.records * CHECKSUM_BYTES;
}

uint64_t key_file_bytes(const mmpm_file_kind kind, const mmpm_spec *const spec) {
    return header_file_bytes(&(header){.version = FORMAT_VERSION, .kind = kind, .params = {*spec}});
}

double value_file_bytes(const mmpm_form form, const mmpm_spec *const spec) {
    const cut bits = form == MMPM_FORM_PACKED ? packing_cut(spec, spec->modulus)
                                              : (cut){0, seeded_body_bits(spec)};
    const header head = {.params = {*spec}, .form = form, .cut = bits};
    return (double)(block_bytes(&head, header_block(&head)) + CHECKSUM_BYTES) /
           (double)header_block(&head);
}

/* Poly1305 is several times faster than a hash. Its key is public here, but damage does not depend
 * on it, so a damaged record of up to 1 MiB passes with probability below 2^-86. */
void record_checksum(const header *const head, const uint64_t index, const uint8_t *const payload,
                     const size_t length, uint8_t checksum[const CHECKSUM_BYTES]) {
    uint8_t place[MMPM_DIGEST_BYTES + sizeof index];
    memcpy(place, head->digest, MMPM_DIGEST_BYTES);
    bytes_store(index, place + MMPM_DIGEST_BYTES);
    uint8_t key[crypto_onetimeauth_KEYBYTES];
    crypto_generichash(key, sizeof key, place, sizeof place, NULL, 0);
    crypto_onetimeauth(checksum, payload, length, key);
}

mmpm_status record_write(const header *const head, const uint64_t index,
                         const uint8_t *const payload, output *const file,
                         mmpm_error *const error) {
    const size_t length = record_length(header_layout(head), index);
    uint8_t checksum[CHECKSUM_BYTES];
    record_checksum(head, index, payload, length, checksum);
    TRY(output_write(file, payload, length, error));
    return output_write(file, checksum, sizeof checksum, error);
}

static mmpm_status restamp_each(const header *const head, uint8_t *const payload,
                                output *const file, mmpm_error *const error) {
    const record_layout layout = header_layout(head);
    for (uint64_t index = 0; index < layout.records; index++) {
        const size_t length = record_length(layout, index);
        size_t got = 0;
        if (!read_at(file->descriptor, record_offset(layout, index), length, payload, &got)) {
            return system_failure("read", file->path, error);
        }
        if (got < length) {
            return FAIL(error, MMPM_ERROR_IO, "%s was cut short while it was written", file->path);
        }
        TRY(record_write(head, index, payload, file, error));
    }
    return MMPM_OK;
}

mmpm_status records_restamp(header *const head, output *const file, mmpm_error *const error) {
    uint8_t bytes[HEADER_BYTES];
    header_encode(head, bytes);
    if (lseek(file->descriptor, 0, SEEK_SET) < 0) {
        return system_failure("write", file->path, error);
    }
    TRY(output_write(file, bytes, sizeof bytes, error));
    uint8_t *const payload = malloc(header_layout(head).record_bytes);
    const mmpm_status status = payload == NULL ? OUT_OF_MEMORY(error, "writing ciphertexts")
                                               : restamp_each(head, payload, file, error);
    free(payload);
    return status;
}

mmpm_status buffer_check(const header *const head, const buffer_request *const request,
                         mmpm_error *const error) {
    if (request->bytes != NULL && request->capacity < header_file_bytes(head)) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "the buffer has room for %zu bytes, and %" PRIu64 " are needed",
                    request->capacity, header_file_bytes(head));
    }
    return random_start(error);
}
