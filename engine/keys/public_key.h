/* The public key: one ring encryption of zero, (a, a z + e), whose mask comes from a seed. */
#ifndef MMPM_ENGINE_KEYS_PUBLIC_KEY_H
#define MMPM_ENGINE_KEYS_PUBLIC_KEY_H

#include "engine/keys/keys.h"

/* One allocation, released with free. */
struct mmpm_public_key {
    mmpm_params params;
    uint8_t key_id[MMPM_ID_BYTES];
    uint8_t mask_seed[MMPM_SEED_BYTES];
    uint8_t body[]; /* public_key_bytes */
};

static inline size_t public_key_bytes(const mmpm_spec *const spec) {
    return spec->N * word_bytes(spec->ring_bits);
}

/* Sets only the parameters. */
mmpm_status public_key_new(const mmpm_spec *spec, mmpm_public_key **key, mmpm_error *error);

/* A secret key always gives the same one, so it never publishes a second sample. */
mmpm_status public_key_make(const mmpm_secret_key *secret, mmpm_public_key **key,
                            mmpm_error *error);

/* Writes a fresh encryption of zero, (a r + e1, b r + e2), as N mask words and N of the body. All
 * its randomness comes from `seed`, which is secret and is used once. */
mmpm_status public_key_encrypt_zero(const mmpm_public_key *key, const uint8_t seed[MMPM_SEED_BYTES],
                                    uint64_t *row, mmpm_error *error);

#endif
