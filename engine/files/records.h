/* The records that follow a header: their sizes, places and checksums. */
#ifndef MMPM_ENGINE_FILES_RECORDS_H
#define MMPM_ENGINE_FILES_RECORDS_H

#include "base/output.h"
#include "engine/files/header.h"

enum {
    CHECKSUM_BYTES = 16,
    KEY_RECORD_BYTES = 1 << 20, /* the last record of a key may be shorter */
};

typedef struct record_layout {
    size_t start;           /* of the first */
    uint64_t payload_bytes; /* of all records together */
    size_t record_bytes;    /* of the payload of each but perhaps the last */
    uint64_t records;
} record_layout;

record_layout header_layout(const header *head);
uint64_t header_file_bytes(const header *head);
uint64_t key_file_bytes(mmpm_file_kind kind, const mmpm_spec *spec);

/* Of each value of the keys' modulus in a full block, with its share of the checksum. */
double value_file_bytes(mmpm_form form, const mmpm_spec *spec);

static inline uint64_t record_offset(const record_layout layout, const uint64_t index) {
    return layout.start + index * (layout.record_bytes + CHECKSUM_BYTES);
}

static inline size_t record_length(const record_layout layout, const uint64_t index) {
    const uint64_t rest = layout.payload_bytes - index * layout.record_bytes;
    return rest < layout.record_bytes ? rest : layout.record_bytes;
}

/* Covers the header and the index too, so a record is valid in one place of one file only. */
void record_checksum(const header *head, uint64_t index, const uint8_t *payload, size_t length,
                     uint8_t checksum[CHECKSUM_BYTES]);

/* Writes a record's payload, and its checksum. */
mmpm_status record_write(const header *head, uint64_t index, const uint8_t *payload, output *file,
                         mmpm_error *error);

/* Gives a complete file a header that describes the same layout, and so new checksums. */
mmpm_status records_restamp(header *head, output *file, mmpm_error *error);

/* Where a caller wants a file's bytes, which may be NULL, and its length. */
typedef struct buffer_request {
    size_t capacity;
    void *bytes;
    size_t *length;
} buffer_request;

/* Refuses a buffer that is too small for the file, and starts libsodium as output_open would. */
mmpm_status buffer_check(const header *head, const buffer_request *request, mmpm_error *error);

#endif
