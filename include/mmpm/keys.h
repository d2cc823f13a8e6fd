/* Key generation. The secret key stays with the client; a server needs only the evaluation key. */
#ifndef MMPM_KEYS_H
#define MMPM_KEYS_H

#include <mmpm/core.h>

typedef struct mmpm_keygen_options {
    size_t size;
    uint32_t threads;
    bool allow_insecure;   /* accept parameters, or an imported secret, under 128 bits */
    const uint8_t *seed;   /* MMPM_SEED_BYTES bytes, for tests only; default: from the system */
    const int64_t *secret; /* an LWE secret to use instead of a new one */
    size_t secret_length;
} mmpm_keygen_options;

MMPM_API mmpm_status mmpm_keygen(const mmpm_params *params, const mmpm_keygen_options *options,
                                 mmpm_secret_key **secret, mmpm_eval_key **eval, mmpm_error *error);

/* A secret key always gives the same public key. */
MMPM_API mmpm_status mmpm_public_key_create(const mmpm_secret_key *secret, mmpm_public_key **key,
                                            mmpm_error *error);

/* The result lives as long as the key. */
MMPM_API const mmpm_params *mmpm_public_key_params(const mmpm_public_key *key);
MMPM_API const mmpm_params *mmpm_secret_key_params(const mmpm_secret_key *secret);
MMPM_API const mmpm_params *mmpm_eval_key_params(const mmpm_eval_key *eval);

/* Copies out the LWE secret, which alone decrypts; `length` must be n. The key's ring secret and
 * short secret are always drawn afresh, and are not exported. */
MMPM_API mmpm_status mmpm_secret_key_export(const mmpm_secret_key *secret, size_t length,
                                            int64_t *coefficients, mmpm_error *error);

/* Wipes the key before releasing it. */
MMPM_API void mmpm_secret_key_free(mmpm_secret_key *secret);
MMPM_API void mmpm_public_key_free(mmpm_public_key *key);
MMPM_API void mmpm_eval_key_free(mmpm_eval_key *eval);

#endif
