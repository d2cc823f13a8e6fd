#include "engine/keys/public_key.h"

#include "base/error.h"
#include "base/numbers.h"
#include "engine/keys/gaussian.h"
#include "engine/keys/product.h"
#include "engine/keys/secrecy.h"
#include "engine/plan/spec_bytes.h"

#include <sodium.h>
#include <stdlib.h>

/* Products by one secret polynomial, in memory that is wiped afterwards. */
typedef struct ring_work {
    multiplier by;
    size_t bytes;
    void *scratch;
    uint64_t *operand;
    uint64_t *product;
    int8_t *small; /* N coefficients */
} ring_work;

static mmpm_status work_start(const size_t degree, ring_work *const work, mmpm_error *const error) {
    const size_t scratch = round_up(multiplier_scratch_bytes((uint32_t)degree), 64);
    *work = (ring_work){.bytes = round_up(scratch + degree * (2 * sizeof(uint64_t) + 1), 64)};
    work->scratch = aligned_alloc(64, work->bytes);
    if (work->scratch == NULL) {
        return OUT_OF_MEMORY(error, "a product with the public key");
    }
    work->operand = (uint64_t *)work->scratch + scratch / sizeof(uint64_t);
    work->product = work->operand + degree;
    work->small = (int8_t *)(work->product + degree);
    return MMPM_OK;
}

static void work_finish(ring_work *const work) {
    multiplier_release(&work->by);
    if (work->scratch != NULL) {
        sodium_memzero(work->scratch, work->bytes);
        free(work->scratch);
    }
}

/* out = operand * the secret + noise */
static void noisy_product(const mmpm_spec *const spec, const ring_work *const work,
                          const stream noise, uint64_t *const out) {
    multiplier_apply(&work->by, work->operand, spec->ring_bits, work->scratch, out);
    gaussian_add(gaussian_for(spec->log2_ring_sigma, spec->ring_bits), noise, spec->N, out);
}

static void expand_mask(const mmpm_public_key *const key, uint64_t *const mask) {
    const mmpm_spec *const spec = &key->params.spec;
    stream_words((stream){key->mask_seed, PURPOSE_PUBLIC_MASK, 0}, spec->ring_bits, spec->N, mask);
}

mmpm_status public_key_new(const mmpm_spec *const spec, mmpm_public_key **const key,
                           mmpm_error *const error) {
    mmpm_public_key *const made = calloc(1, sizeof *made + public_key_bytes(spec));
    if (made == NULL) {
        return OUT_OF_MEMORY(error, "the public key");
    }
    made->params.spec = *spec;
    *key = made;
    return MMPM_OK;
}

/* The streams' key is a hash of all that the secret key holds, its parameters included: one mask
 * and noise around two different products would give the secret away. */
static void fill(const mmpm_secret_key *const secret, const ring_work *const work,
                 mmpm_public_key *const key) {
    const mmpm_spec *const spec = &secret->params.spec;
    uint8_t stored[SPEC_BYTES + SPEC_MORE_BYTES];
    uint8_t master[MMPM_SEED_BYTES] = "mmpm public key";
    random_bind(master, secret->key_id, MMPM_ID_BYTES);
    random_bind(master, stored, spec_encode(spec, stored));
    random_bind(master, secret->s, secret_key_bytes(spec));
    memcpy(key->key_id, secret->key_id, MMPM_ID_BYTES);
    stream_bytes((stream){master, PURPOSE_MASK_SEED, 0}, 0, MMPM_SEED_BYTES, key->mask_seed);
    declassify(key->mask_seed, MMPM_SEED_BYTES);
    expand_mask(key, work->operand);
    noisy_product(spec, work, (stream){master, PURPOSE_PUBLIC_NOISE, 0}, work->product);
    words_pack(work->product, spec->N, spec->ring_bits, key->body);
    sodium_memzero(master, sizeof master);
}

mmpm_status public_key_make(const mmpm_secret_key *const secret, mmpm_public_key **const key,
                            mmpm_error *const error) {
    const mmpm_spec *const spec = &secret->params.spec;
    TRY(random_start(error));
    ring_work work;
    mmpm_status status = work_start(spec->N, &work, error);
    status = status == MMPM_OK ? multiplier_init(secret->z, spec->N, &work.by, error) : status;
    status = status == MMPM_OK ? public_key_new(spec, key, error) : status;
    if (status == MMPM_OK) {
        fill(secret, &work, *key);
    }
    work_finish(&work);
    return status;
}

/* r is ternary whatever the keys' secrets are. That is no less secure, and the mean of a binary one
 * would give all ciphertexts the same multiple of the key's noise. */
mmpm_status public_key_encrypt_zero(const mmpm_public_key *const key,
                                    const uint8_t seed[const MMPM_SEED_BYTES], uint64_t *const row,
                                    mmpm_error *const error) {
    const mmpm_spec *const spec = &key->params.spec;
    ring_work work;
    mmpm_status status = work_start(spec->N, &work, error);
    if (status == MMPM_OK) {
        stream_secret((stream){seed, PURPOSE_RING_SECRET, 0}, MMPM_SECRET_TERNARY, spec->N,
                      work.small);
        status = multiplier_init(work.small, spec->N, &work.by, error);
    }
    if (status == MMPM_OK) {
        expand_mask(key, work.operand);
        noisy_product(spec, &work, (stream){seed, PURPOSE_FRESH_NOISE, 0}, row);
        words_unpack(key->body, spec->N, spec->ring_bits, work.operand);
        noisy_product(spec, &work, (stream){seed, PURPOSE_FRESH_NOISE, 1}, row + spec->N);
    }
    work_finish(&work);
    return status;
}
