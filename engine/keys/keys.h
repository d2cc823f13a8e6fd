/* engine/keys/ makes keys, and holds all randomness. It may use engine/plan/, engine/kernels/ and
 * base/.
 *
 * Keys in their compact form. Words lie on the torus, modulo 2^64, with a smaller modulus in the
 * top bits. The phase of (a, b) is b - <a, s>, or b - a z in the ring. With g the weight of a
 * digit and mu the bit of an RGSW key (params.h), the rows encrypt:
 *
 *   ring (step * step_keys + key) * digits + digit      -z mu g (mask digit) or mu g (body digit)
 *   ring rotation_rows + (level - 1) * levels + digit   -z(x^(2^level + 1)) g, level = 1 .. log N
 *   ring bootstrap_rows + digit                         -s(x) g, for packing
 *   ring bootstrap_rows + level * levels + digit        -z(x^(2^level + 1)) g, for packing
 *   final switch i * levels + digit                     z_i g, under s
 *   short switch i * levels + digit                     s_i g, under u
 */
#ifndef MMPM_ENGINE_KEYS_KEYS_H
#define MMPM_ENGINE_KEYS_KEYS_H

#include "engine/plan/params.h"

#include <mmpm/keys.h>

struct mmpm_secret_key {
    mmpm_params params;
    uint8_t key_id[MMPM_ID_BYTES];
    int8_t *s; /* n coefficients */
    int8_t *z; /* N coefficients, of the same kind */
    int8_t *u; /* short_n more: the short secret */
};

static inline size_t secret_key_bytes(const mmpm_spec *const spec) {
    return (size_t)spec->n + spec->N + spec->short_n;
}

/* The params_rotation_n coefficients that rotations run under. */
static inline const int8_t *secret_key_rotating(const mmpm_secret_key *const secret) {
    return secret->params.spec.short_n > 0 ? secret->u : secret->s;
}

typedef struct switch_secrets {
    const int8_t *from;
    const int8_t *to;
} switch_secrets;

static inline switch_secrets secret_key_switching(const mmpm_secret_key *const secret,
                                                  const switch_kind kind) {
    return kind == SHORT_SWITCH ? (switch_secrets){secret->s, secret->u}
                                : (switch_secrets){secret->z, secret->s};
}

struct mmpm_eval_key {
    mmpm_params params;
    uint8_t key_id[MMPM_ID_BYTES];
    uint8_t mask_seed[MMPM_SEED_BYTES];
    /* Of the ring rows, in params_stored_bits a word; then those of each switch, in whole bytes. */
    uint8_t *bodies;
};

/* Both set only the parameters. `z` and `u` follow `s` in one allocation. An evaluation key of more
 * than `available` bytes is refused. */
mmpm_status secret_key_new(const mmpm_spec *spec, mmpm_secret_key **secret, mmpm_error *error);
mmpm_status eval_key_new(const mmpm_spec *spec, uint64_t available, mmpm_eval_key **eval,
                         mmpm_error *error);

/* Both accept NULL. The secret key is wiped. */
void secret_key_free(mmpm_secret_key *secret);
void eval_key_free(mmpm_eval_key *eval);

/* The size of `bodies`. */
uint64_t eval_key_body_bytes(const mmpm_spec *spec);

/* A row's packed body, and its mask. */
uint8_t *eval_key_ring_body(const mmpm_eval_key *key, size_t row);
uint8_t *eval_key_switch_body(const mmpm_eval_key *key, switch_kind kind, size_t row);
void eval_key_ring_mask(const mmpm_eval_key *key, size_t row, uint64_t *mask);
void eval_key_switch_mask(const mmpm_eval_key *key, switch_kind kind, size_t row, uint64_t *mask);

/* Expands one row into N words each. */
void eval_key_ring_row(const mmpm_eval_key *key, size_t row, uint64_t *mask, uint64_t *body);

/* Expands one row into its mask and its body. */
void eval_key_switch_row(const mmpm_eval_key *key, switch_kind kind, size_t row, uint64_t *words);

#endif
