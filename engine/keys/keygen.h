/* Key generation, as independent tasks whose results depend on nothing but the seed. */
#ifndef MMPM_ENGINE_KEYS_KEYGEN_H
#define MMPM_ENGINE_KEYS_KEYGEN_H

#include "engine/keys/gaussian.h"
#include "engine/keys/keys.h"
#include "engine/keys/product.h"

typedef struct keygen {
    mmpm_secret_key *secret;
    mmpm_eval_key *eval;
    uint8_t master[MMPM_SEED_BYTES]; /* the key of every stream but the masks' */
    multiplier by_z;
    gaussian ring_noise;
    gaussian switch_noise[SWITCH_KINDS];
} keygen;

/* Refuses a secret that does not fit the parameters, and sets spec->skewed_secret for one that a
 * uniform draw would hardly give. */
mmpm_status keygen_check_import(const mmpm_keygen_options *options, mmpm_spec *spec,
                                mmpm_error *error);

/* Draws the secrets and allocates the evaluation key, in at most `available` bytes. `job` starts
 * zeroed; release it even after a failure. */
mmpm_status keygen_start(const mmpm_params *params, const mmpm_keygen_options *options,
                         uint64_t available, keygen *job, mmpm_error *error);

size_t keygen_tasks(const mmpm_spec *spec);
size_t keygen_scratch_bytes(const mmpm_spec *spec);

/* Fills some rows of the keygen that `context` points to. */
void keygen_task(void *context, size_t index, void *scratch);

/* Also frees the keys, unless the caller has taken them and left NULL. */
void keygen_release(keygen *job);

#endif
