#include "engine/keys/keys.h"

#include "base/bytes.h"
#include "base/error.h"
#include "base/pages.h"
#include "engine/keys/random.h"

#include <sodium.h>
#include <stdlib.h>

/* Of all the bodies before those of this switch. */
static uint64_t switch_offset(const mmpm_spec *const spec, const switch_kind kind) {
    uint64_t bytes = params_ring_bytes(spec);
    for (switch_kind before = FINAL_SWITCH; before < kind; before++) {
        const switch_shape shape = params_switch(spec, before);
        bytes += switch_rows(shape) * word_bytes(shape.bits);
    }
    return bytes;
}

uint64_t eval_key_body_bytes(const mmpm_spec *const spec) {
    return switch_offset(spec, SWITCH_KINDS);
}

uint8_t *eval_key_ring_body(const mmpm_eval_key *const key, const size_t row) {
    const mmpm_spec *const spec = &key->params.spec;
    return key->bodies + row * packed_bytes(spec->N, params_stored_bits(spec));
}

uint8_t *eval_key_switch_body(const mmpm_eval_key *const key, const switch_kind kind,
                              const size_t row) {
    const mmpm_spec *const spec = &key->params.spec;
    return key->bodies + switch_offset(spec, kind) +
           row * word_bytes(params_switch(spec, kind).bits);
}

void eval_key_ring_mask(const mmpm_eval_key *const key, const size_t row, uint64_t *const mask) {
    const mmpm_spec *const spec = &key->params.spec;
    stream_words((stream){key->mask_seed, PURPOSE_RING_MASK, row}, spec->ring_bits, spec->N, mask);
}

void eval_key_switch_mask(const mmpm_eval_key *const key, const switch_kind kind, const size_t row,
                          uint64_t *const mask) {
    const switch_shape shape = params_switch(&key->params.spec, kind);
    const purpose use = kind == SHORT_SWITCH ? PURPOSE_SHORT_MASK : PURPOSE_SWITCH_MASK;
    stream_words((stream){key->mask_seed, use, row}, shape.bits, shape.to, mask);
}

void eval_key_ring_row(const mmpm_eval_key *const key, const size_t row, uint64_t *const mask,
                       uint64_t *const body) {
    const mmpm_spec *const spec = &key->params.spec;
    eval_key_ring_mask(key, row, mask);
    if (params_stored_bits(spec) % 8 == 0) {
        words_unpack(eval_key_ring_body(key, row), spec->N, spec->ring_bits, body);
    } else {
        bits_unpack(eval_key_ring_body(key, row), spec->N, spec->ring_bits, body);
    }
}

void eval_key_switch_row(const mmpm_eval_key *const key, const switch_kind kind, const size_t row,
                         uint64_t *const words) {
    const switch_shape shape = params_switch(&key->params.spec, kind);
    eval_key_switch_mask(key, kind, row, words);
    words_unpack(eval_key_switch_body(key, kind, row), 1, shape.bits, words + shape.to);
}

mmpm_status secret_key_new(const mmpm_spec *const spec, mmpm_secret_key **const secret,
                           mmpm_error *const error) {
    mmpm_secret_key *const key = calloc(1, sizeof *key);
    /* Kept out of core dumps and, where the system allows it, out of swap. */
    int8_t *const coefficients = sodium_malloc(secret_key_bytes(spec));
    if (key == NULL || coefficients == NULL) {
        free(key);
        sodium_free(coefficients);
        return OUT_OF_MEMORY(error, "the secret key");
    }
    key->params.spec = *spec;
    key->s = coefficients;
    key->z = coefficients + spec->n;
    key->u = key->z + spec->N;
    *secret = key;
    return MMPM_OK;
}

mmpm_status eval_key_new(const mmpm_spec *const spec, const uint64_t available,
                         mmpm_eval_key **const eval, mmpm_error *const error) {
    const uint64_t bytes = eval_key_body_bytes(spec);
    if (bytes > available) {
        return FAIL(error, MMPM_ERROR_MEMORY,
                    "the evaluation key needs %.0f MB of memory and %.0f MB are available; free "
                    "some, or choose smaller parameters",
                    (double)bytes / 1e6, (double)available / 1e6);
    }
    mmpm_eval_key *const key = calloc(1, sizeof *key);
    uint8_t *const bodies = pages_allocate(bytes);
    if (key == NULL || bodies == NULL) {
        free(key);
        pages_free(bodies, bytes);
        return OUT_OF_MEMORY(error, "the evaluation key");
    }
    key->params.spec = *spec;
    key->bodies = bodies;
    *eval = key;
    return MMPM_OK;
}

void secret_key_free(mmpm_secret_key *const secret) {
    if (secret != NULL) {
        sodium_free(secret->s); /* which wipes it */
        free(secret);
    }
}

void eval_key_free(mmpm_eval_key *const eval) {
    if (eval != NULL) {
        pages_free(eval->bodies, eval_key_body_bytes(&eval->params.spec));
        free(eval);
    }
}
