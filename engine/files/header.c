#include "engine/files/header.h"

#include "base/bytes.h"
#include "base/error.h"
#include "base/numbers.h"
#include "engine/batch/encoding.h"
#include "engine/keys/keys.h"
#include "engine/plan/spec_bytes.h"
#include "engine/plan/validate.h"

#include <inttypes.h>
#include <sodium.h>

enum { MAGIC_BYTES = 8, VERSION_AT = 8, KIND_AT = 12, KEY_ID_AT = 16 };

/* The high bit and the line end show a transfer in text mode. */
static const uint8_t MAGIC[MAGIC_BYTES] = {0x89, 'M', 'M', 'P', 'M', '\r', '\n', 0x1A};

static void visit_encoding(cursor *const walk, encoding *const kind) {
    kind->modulus = visit_64(walk, kind->modulus);
    kind->bounds.min = (int64_t)visit_64(walk, (uint64_t)kind->bounds.min);
    kind->bounds.max = (int64_t)visit_64(walk, (uint64_t)kind->bounds.max);
    kind->sigma = visit_double(walk, kind->sigma);
    kind->is_signed = visit_32(walk, kind->is_signed) != 0;
    kind->word_bits = visit_32(walk, kind->word_bits);
    lineage *const descent = &kind->lineage;
    descent->count = (uint32_t)min_size(visit_64(walk, descent->count), LINEAGE_ROOTS + 1);
    for (uint32_t i = 0; lineage_is_known(descent) && i < descent->count; i++) {
        descent->roots[i] = visit_64(walk, descent->roots[i]);
    }
}

static void visit_header(cursor *const walk, header *const head) {
    head->kind = (mmpm_file_kind)visit_32(walk, head->kind);
    visit_bytes(walk, head->key_id, MMPM_ID_BYTES);
    visit_spec(walk, &head->params.spec);
    if (head->kind == MMPM_FILE_EVAL_KEY) {
        visit_bytes(walk, head->mask_seed, MMPM_SEED_BYTES);
    } else if (head->kind == MMPM_FILE_CIPHERTEXTS) {
        head->count = visit_64(walk, head->count);
        head->first = visit_64(walk, head->first);
        head->total = visit_64(walk, head->total);
        visit_bytes(walk, head->label, MMPM_LABEL_BYTES);
        visit_encoding(walk, &head->encoding);
    }
}

static void digest_header(const uint8_t *const bytes, uint8_t digest[const MMPM_DIGEST_BYTES]) {
    crypto_generichash(digest, MMPM_DIGEST_BYTES, bytes, HEADER_DIGEST_AT, NULL, 0);
}

void header_encode(header *const head, uint8_t bytes[const HEADER_BYTES]) {
    memset(bytes, 0, HEADER_BYTES);
    memcpy(bytes, MAGIC, MAGIC_BYTES);
    cursor walk = {bytes + VERSION_AT, true};
    visit_32(&walk, FORMAT_VERSION);
    visit_header(&walk, head);
    digest_header(bytes, head->digest);
    memcpy(bytes + HEADER_DIGEST_AT, head->digest, MMPM_DIGEST_BYTES);
}

bool header_has_magic(const uint8_t *const bytes, const size_t length) {
    return memcmp(bytes, MAGIC, min_size(length, MAGIC_BYTES)) == 0;
}

bool header_may_be_key(const uint8_t *const bytes, const size_t length) {
    return length >= KEY_ID_AT && header_has_magic(bytes, length) &&
           bytes_load(bytes + VERSION_AT) >> 32 != MMPM_FILE_CIPHERTEXTS;
}

mmpm_status header_check_counts(const header *const head, mmpm_error *const error) {
    if (head->total > LIMIT_CIPHERTEXTS) {
        return FAIL(error, MMPM_ERROR_LIMIT, "a job has at most 2^40 ciphertexts, not %" PRIu64,
                    head->total);
    }
    if (head->first > head->total || head->count > head->total - head->first) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "%" PRIu64 " ciphertexts from index %" PRIu64 " are not part of a job of "
                    "%" PRIu64,
                    head->count, head->first, head->total);
    }
    return MMPM_OK;
}

/* The digest is tried with our own version in place, to tell a newer file from a flipped bit. */
static mmpm_status check_envelope(const uint8_t *const bytes, const size_t length,
                                  const char *const path, uint8_t copy[const HEADER_BYTES],
                                  mmpm_error *const error) {
    if (!header_has_magic(bytes, length)) {
        return FAIL(error, MMPM_ERROR_FILE_KIND, "%s is not an mmpm key or ciphertext file", path);
    }
    memset(copy, 0, HEADER_BYTES);
    memcpy(copy, bytes, length);
    const uint32_t version = visit_32(&(cursor){copy + VERSION_AT, false}, 0);
    visit_32(&(cursor){copy + VERSION_AT, true}, FORMAT_VERSION);
    uint8_t digest[MMPM_DIGEST_BYTES];
    digest_header(copy, digest);
    const bool intact = memcmp(digest, copy + HEADER_DIGEST_AT, sizeof digest) == 0;
    if (version > FORMAT_VERSION && !intact) {
        return FAIL(error, MMPM_ERROR_VERSION,
                    "%s has format version %u, and this release reads up to %d; upgrade mmpm", path,
                    version, FORMAT_VERSION);
    }
    if (length < HEADER_BYTES) {
        return FAIL(error, MMPM_ERROR_TRUNCATED,
                    "%s is truncated: it has %zu bytes, less than a header; copy or make it again",
                    path, length);
    }
    if (version != FORMAT_VERSION || !intact) {
        return FAIL(error, MMPM_ERROR_CORRUPT,
                    "%s is damaged: its header fails its checksum; copy or make it again", path);
    }
    return MMPM_OK;
}

static mmpm_status check_fields(header *const head, const uint8_t *const bytes,
                                mmpm_error *const error) {
    if (file_kind_name(head->kind) == NULL) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "no file has kind %u", (unsigned)head->kind);
    }
    TRY(params_validate(&head->params.spec, error));
    if (head->kind == MMPM_FILE_CIPHERTEXTS) {
        TRY(header_check_counts(head, error));
        TRY(encoding_validate(&head->encoding, error));
    }
    uint8_t canonical[HEADER_BYTES];
    header_encode(head, canonical);
    if (memcmp(canonical, bytes, HEADER_BYTES) != 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "reserved bits are set");
    }
    return MMPM_OK;
}

mmpm_status header_decode(const uint8_t *const bytes, const size_t length, const char *const path,
                          header *const head, mmpm_error *const error) {
    uint8_t copy[HEADER_BYTES];
    TRY(check_envelope(bytes, length, path, copy, error));
    *head = (header){0};
    visit_header(&(cursor){copy + KIND_AT, false}, head);
    mmpm_error cause = {0};
    const mmpm_status status = check_fields(head, bytes, &cause);
    if (status != MMPM_OK) {
        const mmpm_status reported = status == MMPM_ERROR_LIMIT ? status : MMPM_ERROR_CORRUPT;
        return FAIL(error, reported, "%s has an invalid header: %s", path, cause.message);
    }
    return MMPM_OK;
}

const char *file_kind_name(const mmpm_file_kind kind) {
    switch (kind) {
    case MMPM_FILE_SECRET_KEY:
        return "a secret key";
    case MMPM_FILE_EVAL_KEY:
        return "an evaluation key";
    case MMPM_FILE_CIPHERTEXTS:
        return "a ciphertext file";
    }
    return NULL;
}

record_layout header_layout(const header *const head) {
    const mmpm_spec *const spec = &head->params.spec;
    if (head->kind == MMPM_FILE_CIPHERTEXTS) {
        const size_t each = sizeof(uint64_t) * (spec->n + 1);
        return (record_layout){head->count * each, each, head->count};
    }
    const uint64_t bytes =
        head->kind == MMPM_FILE_EVAL_KEY ? eval_key_body_bytes(spec) : secret_key_bytes(spec);
    return (record_layout){bytes, KEY_RECORD_BYTES, divide_up(bytes, KEY_RECORD_BYTES)};
}

uint64_t header_file_bytes(const header *const head) {
    const record_layout layout = header_layout(head);
    return HEADER_BYTES + layout.payload_bytes + layout.records * CHECKSUM_BYTES;
}

uint64_t eval_key_file_bytes(const mmpm_spec *const spec) {
    return header_file_bytes(&(header){.kind = MMPM_FILE_EVAL_KEY, .params = {*spec}});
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
