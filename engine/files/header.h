/* engine/files/ reads and writes key and ciphertext files. It may use engine/batch/, engine/keys/,
 * engine/plan/, engine/kernels/ and base/.
 *
 * The layout that all files share: a header, then records that each end in a checksum.
 * docs/formats.md describes it byte by byte. */
#ifndef MMPM_ENGINE_FILES_HEADER_H
#define MMPM_ENGINE_FILES_HEADER_H

#include "engine/batch/batch.h"

#include <mmpm/files.h>

enum {
    FORMAT_VERSION = 2,
    HEADER_BYTES = 1024,      /* version 1 has half as many */
    HEADER_PREFIX_BYTES = 16, /* the magic, the version and the kind, which every version has */
};

static inline size_t header_bytes(const uint32_t version) {
    return version <= 1 ? HEADER_BYTES / 2 : HEADER_BYTES;
}

typedef struct header {
    uint32_t version;
    mmpm_file_kind kind;
    uint8_t key_id[MMPM_ID_BYTES];
    mmpm_params params;
    uint8_t mask_seed[MMPM_SEED_BYTES]; /* evaluation and public keys only */
    /* Ciphertexts only. */
    uint64_t count;
    uint64_t first;
    uint64_t total;
    mmpm_shape shape; /* of all `total` */
    encoding encoding;
    mmpm_form form;
    cut cut; /* zero where the form stores whole words, or none */
    uint8_t label[MMPM_LABEL_BYTES];
    /* Of all the above; set by header_encode and header_decode. */
    uint8_t digest[MMPM_DIGEST_BYTES];
} header;

/* Of a new file; the fields of its kind are zero. */
header header_new(mmpm_file_kind kind, const mmpm_params *params,
                  const uint8_t key_id[MMPM_ID_BYTES]);

void header_encode(header *head, uint8_t bytes[HEADER_BYTES]);

/* Checks everything in the first `length` bytes, at most HEADER_BYTES, of the file `path`. What an
 * earlier version lacks is filled in. */
mmpm_status header_decode(const uint8_t *bytes, size_t length, const char *path, header *head,
                          mmpm_error *error);

/* Whether these first bytes agree with the magic as far as they go. */
bool header_has_magic(const uint8_t *bytes, size_t length);

/* Whether they start one of our files, of any version, that is not plainly one of ciphertexts. */
bool header_may_be_key(const uint8_t *bytes, size_t length);

mmpm_status header_check_counts(const header *head, mmpm_error *error);

/* "a secret key", and so on. */
const char *file_kind_name(mmpm_file_kind kind);

/* A record of ciphertexts is one block of their form. */
static inline size_t header_block(const header *const head) {
    return form_block(&head->params.spec, head->form);
}

#endif
