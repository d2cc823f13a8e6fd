/* Encryption, by the secret key or by the public key. */
#ifndef MMPM_ENGINE_BATCH_ENCRYPT_H
#define MMPM_ENGINE_BATCH_ENCRYPT_H

#include "base/tasks.h"
#include "engine/batch/batch.h"
#include "engine/keys/public_key.h"

mmpm_status encrypt_secret(const mmpm_secret_key *secret, const int64_t *values, size_t count,
                           const mmpm_encrypt_options *options, task_runner runner,
                           mmpm_batch **batch, mmpm_error *error);

mmpm_status encrypt_public(const mmpm_public_key *key, const int64_t *values, size_t count,
                           const mmpm_encrypt_options *options, mmpm_batch **batch,
                           mmpm_error *error);

/* Describes `count` values that either would encrypt, in a model whose parameters and key set are
 * given. Its identity is `made` unless it follows an earlier piece. */
mmpm_status encrypt_describe(mmpm_form form, size_t count, const mmpm_encrypt_options *options,
                             identity made, mmpm_batch *model, mmpm_error *error);

/* The n mask words of value `index` of a seeded block. */
void seeded_mask(const mmpm_spec *spec, const uint8_t seed[MMPM_SEED_BYTES], size_t index,
                 uint64_t *mask);

#endif
