#include "engine/files/header.h"

#include "base/bytes.h"
#include "base/error.h"
#include "base/numbers.h"
#include "base/shape.h"
#include "engine/batch/encoding.h"
#include "engine/plan/spec_bytes.h"
#include "engine/plan/validate.h"

#include <inttypes.h>
#include <math.h>
#include <sodium.h>

enum { MAGIC_BYTES = 8, VERSION_AT = 8, ARRAY_AT = 720, SPEC_MORE_AT = 896, V1_ROOTS = 16 };

_Static_assert(SPEC_MORE_AT + SPEC_MORE_BYTES + MMPM_DIGEST_BYTES == HEADER_BYTES, "they fit");

/* The high bit and the line end show a transfer in text mode. */
static const uint8_t MAGIC[MAGIC_BYTES] = {0x89, 'M', 'M', 'P', 'M', '\r', '\n', 0x1A};

/* In version 1, a count of V1_ROOTS + 1 means an unknown lineage. */
static void visit_encoding(cursor *const walk, const uint32_t version, encoding *const kind) {
    kind->modulus = visit_64(walk, kind->modulus);
    kind->bounds.min = (int64_t)visit_64(walk, (uint64_t)kind->bounds.min);
    kind->bounds.max = (int64_t)visit_64(walk, (uint64_t)kind->bounds.max);
    kind->sigma = visit_double(walk, kind->sigma);
    kind->is_signed = visit_32(walk, kind->is_signed) != 0;
    kind->word_bits = visit_32(walk, kind->word_bits);
    lineage *const descent = &kind->lineage;
    const size_t most = version == 1 ? V1_ROOTS + 1 : LINEAGE_ROOTS;
    descent->count = (uint32_t)min_size(visit_64(walk, descent->count), most);
    for (uint32_t i = 0; (version > 1 || descent->count <= V1_ROOTS) && i < descent->count; i++) {
        descent->roots[i] = visit_64(walk, descent->roots[i]);
    }
}

static void visit_array(cursor *const walk, header *const head) {
    encoding *const kind = &head->encoding;
    visit_bytes(walk, kind->identity.bytes, sizeof kind->identity.bytes);
    kind->joint_sigma = visit_double(walk, kind->joint_sigma);
    kind->sources.fresh = visit_double(walk, kind->sources.fresh);
    kind->sources.looked_up = visit_double(walk, kind->sources.looked_up);
    kind->sources.given = visit_double(walk, kind->sources.given);
    kind->repeats = (repetition)visit_32(walk, kind->repeats);
    head->shape.dimensions = visit_32(walk, head->shape.dimensions);
    for (uint32_t axis = 0; axis < MMPM_MAX_DIMENSIONS; axis++) {
        const uint64_t length =
            visit_64(walk, axis < head->shape.dimensions ? head->shape.lengths[axis] : 0);
        head->shape.lengths[axis] = length;
    }
    head->form = (mmpm_form)visit_32(walk, head->form);
    head->cut.mask_bits = visit_32(walk, head->cut.mask_bits);
    head->cut.body_bits = visit_32(walk, head->cut.body_bits);
}

static void visit_header(uint8_t *const bytes, const bool storing, header *const head) {
    cursor *const walk = &(cursor){.storing = storing};
    walk->at = bytes + VERSION_AT;
    head->version = visit_32(walk, head->version);
    head->kind = (mmpm_file_kind)visit_32(walk, head->kind);
    visit_bytes(walk, head->key_id, MMPM_ID_BYTES);
    visit_spec(walk, &head->params.spec);
    if (head->kind == MMPM_FILE_EVAL_KEY || head->kind == MMPM_FILE_PUBLIC_KEY) {
        visit_bytes(walk, head->mask_seed, MMPM_SEED_BYTES);
    } else if (head->kind == MMPM_FILE_CIPHERTEXTS) {
        head->count = visit_64(walk, head->count);
        head->first = visit_64(walk, head->first);
        head->total = visit_64(walk, head->total);
        visit_bytes(walk, head->label, MMPM_LABEL_BYTES);
        visit_encoding(walk, head->version, &head->encoding);
    }
    if (head->version > 1 && head->kind == MMPM_FILE_CIPHERTEXTS) {
        visit_array(&(cursor){bytes + ARRAY_AT, storing}, head);
    }
    if (head->version > 1) {
        visit_spec_more(&(cursor){bytes + SPEC_MORE_AT, storing}, &head->params.spec);
    }
}

header header_new(const mmpm_file_kind kind, const mmpm_params *const params,
                  const uint8_t key_id[const MMPM_ID_BYTES]) {
    header head = {.version = FORMAT_VERSION, .kind = kind, .params = *params};
    memcpy(head.key_id, key_id, MMPM_ID_BYTES);
    return head;
}

static size_t digest_at(const uint32_t version) {
    return header_bytes(version) - MMPM_DIGEST_BYTES;
}

void header_encode(header *const head, uint8_t bytes[const HEADER_BYTES]) {
    memset(bytes, 0, HEADER_BYTES);
    memcpy(bytes, MAGIC, MAGIC_BYTES);
    visit_header(bytes, true, head);
    crypto_generichash(head->digest, MMPM_DIGEST_BYTES, bytes, digest_at(head->version), NULL, 0);
    memcpy(bytes + digest_at(head->version), head->digest, MMPM_DIGEST_BYTES);
}

bool header_has_magic(const uint8_t *const bytes, const size_t length) {
    return memcmp(bytes, MAGIC, min_size(length, MAGIC_BYTES)) == 0;
}

bool header_may_be_key(const uint8_t *const bytes, const size_t length) {
    return length >= HEADER_PREFIX_BYTES && header_has_magic(bytes, length) &&
           bytes_load(bytes + VERSION_AT) >> 32 != MMPM_FILE_CIPHERTEXTS;
}

static mmpm_status check_form(const header *const head, mmpm_error *const error) {
    const cut bits = head->cut;
    if ((unsigned)head->form > MMPM_FORM_PACKED || bits.mask_bits > 64 || bits.body_bits > 64 ||
        (bits.mask_bits > 0) != (head->form == MMPM_FORM_PACKED) ||
        (bits.body_bits > 0) != (head->form != MMPM_FORM_FULL)) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "no ciphertexts have form %u and words of %u and %u bits", (unsigned)head->form,
                    bits.mask_bits, bits.body_bits);
    }
    const size_t block = header_block(head);
    const uint64_t end = head->first + head->count;
    if (head->count > 0 && (head->first % block != 0 || (end % block != 0 && end < head->total))) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "these ciphertexts come in blocks of %zu, so a shard cannot run from %" PRIu64
                    " to %" PRIu64,
                    block, head->first, end);
    }
    return MMPM_OK;
}

mmpm_status header_check_counts(const header *const head, mmpm_error *const error) {
    if (head->total > LIMIT_ELEMENTS) {
        return FAIL(error, MMPM_ERROR_LIMIT, "a job has at most 2^40 ciphertexts, not %" PRIu64,
                    head->total);
    }
    if (head->first > head->total || head->count > head->total - head->first) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "%" PRIu64 " ciphertexts from index %" PRIu64 " are not part of a job of "
                    "%" PRIu64,
                    head->count, head->first, head->total);
    }
    TRY(shape_check(&head->shape, error));
    if (shape_count(&head->shape) != head->total) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "a job of %" PRIu64 " ciphertexts cannot have the shape %s", head->total,
                    shape_shown(&head->shape).text);
    }
    return check_form(head, error);
}

/* Whether the digest is right with this version in place. */
static bool is_intact_as(const uint32_t version, uint8_t copy[const HEADER_BYTES]) {
    uint8_t digest[MMPM_DIGEST_BYTES];
    visit_32(&(cursor){copy + VERSION_AT, true}, version);
    crypto_generichash(digest, sizeof digest, copy, digest_at(version), NULL, 0);
    return memcmp(digest, copy + digest_at(version), sizeof digest) == 0;
}

/* Each known version is tried, to tell a newer file from a flipped bit. */
static mmpm_status check_envelope(const uint8_t *const bytes, const size_t length,
                                  const char *const path, uint8_t copy[const HEADER_BYTES],
                                  mmpm_error *const error) {
    if (!header_has_magic(bytes, length)) {
        return FAIL(error, MMPM_ERROR_FILE_KIND, "%s is not an mmpm key or ciphertext file", path);
    }
    memset(copy, 0, HEADER_BYTES);
    memcpy(copy, bytes, length);
    const uint32_t version = visit_32(&(cursor){copy + VERSION_AT, false}, 0);
    uint32_t intact = FORMAT_VERSION;
    while (intact > 0 && !is_intact_as(intact, copy)) {
        intact--;
    }
    if (version > FORMAT_VERSION && intact == 0) {
        return FAIL(error, MMPM_ERROR_VERSION,
                    "%s has format version %u, and this release reads up to %d; upgrade mmpm", path,
                    version, FORMAT_VERSION);
    }
    if (length < header_bytes(intact > 0 ? intact : version)) {
        return FAIL(error, MMPM_ERROR_TRUNCATED,
                    "%s is truncated: it has %zu bytes, less than a header; copy or make it again",
                    path, length);
    }
    if (intact == 0 || version != intact) {
        return FAIL(error, MMPM_ERROR_CORRUPT,
                    "%s is damaged: its header fails its checksum; copy or make it again", path);
    }
    return MMPM_OK;
}

/* Version 1 has no shape, and did not make a look-up a root: it passed its input's roots on, which
 * only relates more batches. Of its elements, only those of a fresh encryption are surely
 * independent. */
static void upgrade_array(header *const head) {
    const mmpm_spec *const spec = &head->params.spec;
    encoding *const kind = &head->encoding;
    lineage *const descent = &kind->lineage;
    descent->count = descent->count <= V1_ROOTS ? descent->count : 0;
    const bool fresh = descent->count == 1 && kind->modulus >= 2 &&
                       kind->modulus <= LIMIT_MODULUS &&
                       kind->sigma == encoding_fresh_sigma(spec, kind->modulus);
    head->shape = shape_of_list(head->total);
    kind->identity =
        identity_with_words(identity_with_word((identity){{0}}, double_to_bits(kind->sigma)),
                            descent->roots, descent->count);
    kind->joint_sigma = fresh ? kind->sigma : INFINITY;
    kind->repeats = fresh ? REPEATS_NONE : REPEATS_POSSIBLE;
    kind->sources.fresh = fresh;
    kind->sources.looked_up = fresh ? 0 : kind->sigma / sqrt(noise_output(spec, spec->route));
}

static mmpm_status check_fields(header *const head, const uint8_t *const bytes,
                                mmpm_error *const error) {
    if (file_kind_name(head->kind) == NULL ||
        (head->version == 1 && head->kind == MMPM_FILE_PUBLIC_KEY)) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "no file has kind %u", (unsigned)head->kind);
    }
    TRY(params_validate(&head->params.spec, error));
    uint8_t canonical[HEADER_BYTES];
    header_encode(head, canonical);
    if (head->kind == MMPM_FILE_CIPHERTEXTS) {
        if (head->version == 1) {
            upgrade_array(head);
        }
        TRY(header_check_counts(head, error));
        TRY(encoding_validate(&head->encoding, error));
    }
    if (memcmp(canonical, bytes, header_bytes(head->version)) != 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "reserved bits are set");
    }
    return MMPM_OK;
}

mmpm_status header_decode(const uint8_t *const bytes, const size_t length, const char *const path,
                          header *const head, mmpm_error *const error) {
    uint8_t copy[HEADER_BYTES];
    const mmpm_status envelope = check_envelope(bytes, length, path, copy, error);
    if (envelope == MMPM_OK) {
        *head = (header){0};
        visit_header(copy, false, head);
    }
    /* After the short header of version 1 come the first bytes of a secret. */
    sodium_memzero(copy, sizeof copy);
    TRY(envelope);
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
    case MMPM_FILE_PUBLIC_KEY:
        return "a public key";
    case MMPM_FILE_CIPHERTEXTS:
        return "a ciphertext file";
    }
    return NULL;
}
