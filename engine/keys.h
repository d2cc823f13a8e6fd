/* Keys in their compact form. Words lie on the torus, modulo 2^64, with a smaller modulus in the
 * top bits. The phase of (a, b) is b - <a, s>, or b - a z in the ring. With g the weight of a
 * digit:
 *
 *   ring row (step * step_keys + key) * digits + digit    -z mu g for a mask digit, mu g for a
 * body's, where mu is the key's bit (params.h) ring row rotation_rows + (level - 1) * levels +
 * digit -z(x^(2^level + 1)) g, level = 1 .. log N switch row i * levels + digit z_i g, under s
 */
#ifndef MMPM_ENGINE_KEYS_H
#define MMPM_ENGINE_KEYS_H

#include "engine/params.h"

#include <mmpm/keys.h>

struct mmpm_secret_key {
    mmpm_params params;
    uint8_t key_id[MMPM_ID_BYTES];
    int8_t *s; /* n coefficients */
    int8_t *z; /* N coefficients, of the same kind */
};

struct mmpm_eval_key {
    mmpm_params params;
    uint8_t key_id[MMPM_ID_BYTES];
    uint8_t mask_seed[MMPM_SEED_BYTES];
    uint8_t
        *bodies; /* of the ring rows, then the switch rows, in as few bytes a word as hold them */
};

/* The bytes of `bodies` that belong to the ring rows, and all of them. */
uint64_t eval_key_ring_bytes(const mmpm_spec *spec);
uint64_t eval_key_body_bytes(const mmpm_spec *spec);

/* The size of the key's file. */
uint64_t eval_key_file_bytes(const mmpm_spec *spec);

/* Expands one row into N words each. */
void eval_key_ring_row(const mmpm_eval_key *key, size_t row, uint64_t *mask, uint64_t *body);

/* Expands one row into n + 1 words. */
void eval_key_switch_row(const mmpm_eval_key *key, size_t row, uint64_t *words);

#endif
