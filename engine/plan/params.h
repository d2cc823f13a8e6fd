/* engine/plan/ holds parameters, the models of noise, cost and security, and the search that joins
 * them. It may use engine/kernels/ and base/.
 *
 * Validated parameters, and the shapes that follow from them. */
#ifndef MMPM_ENGINE_PLAN_PARAMS_H
#define MMPM_ENGINE_PLAN_PARAMS_H

#include "base/bytes.h"
#include "engine/kernels/strips.h"

#include <mmpm/params.h>

enum {
    LIMIT_MODULUS = 1 << 20,
    LIMIT_DIMENSION = 1 << 14, /* n */
    LIMIT_DEGREE = 1 << 18,    /* N */
    LEAST_DEGREE = 8,
    LIMIT_ROWS = 1 << 20,
    LIMIT_FOLDS = 8,
    LIMIT_STEP_BITS = 3,
    LIMIT_BLOCK = 7,          /* coefficients in a block of the short secret */
    LIMIT_LEVELS = 16,        /* of a ring gadget */
    LIMIT_SWITCH_LEVELS = 64, /* of a key switch */
    SHORT_BITS = 32,          /* log2 of the short switch's modulus */
    LIMIT_P_FAIL = 256,
    DEFAULT_P_FAIL = 64,
    SECURE_BITS = 128,
};

/* Plain data: it may be copied. */
struct mmpm_params {
    mmpm_spec spec;
};

/* Wraps a copy of a valid spec. */
mmpm_status params_new(const mmpm_spec *spec, mmpm_params **params, mmpm_error *error);

/* Digit `level` of a gadget, from 0, weighs 2^-result. The last digit is cut short where the
 * modulus has fewer bits than the gadget. */
static inline uint32_t gadget_depth(const mmpm_gadget gadget, const uint32_t level,
                                    const uint32_t modulus_bits) {
    const uint32_t depth = gadget.base_log * (level + 1);
    return depth < modulus_bits ? depth : modulus_bits;
}

/* The length of the secret that rotations run under: the short one if there is one, else s. */
static inline uint32_t params_rotation_n(const mmpm_spec *const spec) {
    return spec->short_n > 0 ? spec->short_n : spec->n;
}

/* A step of a rotation takes `step_bits` coefficients of that secret. Its RGSW keys encrypt: */
typedef enum step_kind {
    STEP_BINARY,  /* key k: whether the coefficients, least significant first, spell k + 1 */
    STEP_TERNARY, /* whether the one coefficient is 1, and whether it is -1 */
    STEP_BLOCK    /* key k: coefficient k of a block, of which at most one is 1 */
} step_kind;

static inline step_kind params_step_kind(const mmpm_spec *const spec) {
    if (spec->short_secret == MMPM_SHORT_SECRET_BLOCK) {
        return STEP_BLOCK;
    }
    return spec->secret == MMPM_SECRET_TERNARY ? STEP_TERNARY : STEP_BINARY;
}

/* Steps in a rotation, and RGSW keys in each. */
static inline uint32_t params_steps(const mmpm_spec *const spec) {
    return params_rotation_n(spec) / spec->step_bits;
}
static inline uint32_t params_step_keys(const mmpm_spec *const spec) {
    switch (params_step_kind(spec)) {
    case STEP_TERNARY:
        return 2;
    case STEP_BLOCK:
        return spec->step_bits;
    default:
        return (1U << spec->step_bits) - 1;
    }
}

/* RLWE rows in one RGSW key: the mask's digits, then the body's. */
static inline uint32_t params_digits(const mmpm_spec *const spec) {
    return spec->mask_gadget.levels + spec->body_gadget.levels;
}

static inline size_t params_rotation_rows(const mmpm_spec *const spec) {
    return (size_t)params_steps(spec) * params_step_keys(spec) * params_digits(spec);
}

/* The rotation's rows, and then those of the fold's log N automorphism keys. */
static inline size_t params_bootstrap_rows(const mmpm_spec *const spec) {
    return params_rotation_rows(spec) + (size_t)__builtin_ctz(spec->N) * spec->fold_gadget.levels;
}

/* The packing keys follow them: the switch from s(x) to z, and log N more automorphism keys. */
static inline size_t params_ring_rows(const mmpm_spec *const spec) {
    return params_bootstrap_rows(spec) +
           (size_t)(__builtin_ctz(spec->N) + 1) * spec->pack_gadget.levels;
}

/* In the compact key, a word of their bodies takes this many bits. Keys that cannot pack keep the
 * whole bytes of format 1. */
static inline uint32_t params_stored_bits(const mmpm_spec *const spec) {
    return spec->pack_gadget.levels > 0 ? spec->ring_bits
                                        : 8 * (uint32_t)word_bytes(spec->ring_bits);
}

static inline uint64_t params_ring_bytes(const mmpm_spec *const spec) {
    return (uint64_t)params_ring_rows(spec) * packed_bytes(spec->N, params_stored_bits(spec));
}

/* Expanded, a ring row is two spectra of N doubles. Two encryptions of zero, of that size, follow.
 */
enum { ZERO_ROWS = 2, ZERO_TERMS = 8 /* shifted copies of them start each row */ };
static inline size_t params_spectra_bytes(const mmpm_spec *const spec) {
    return (params_ring_rows(spec) + ZERO_ROWS) * 2 * spec->N * sizeof(double);
}

/* The final switch leads from z to s, and the short one from s to the short secret. */
typedef enum switch_kind { FINAL_SWITCH, SHORT_SWITCH, SWITCH_KINDS } switch_kind;

/* A key-switching key. One that the parameters lack has no levels, and so no rows. */
typedef struct switch_shape {
    uint32_t from; /* the secrets' lengths */
    uint32_t to;
    uint32_t bits;
    mmpm_gadget gadget;
    double log2_sigma;
} switch_shape;

static inline switch_shape params_switch(const mmpm_spec *const spec, const switch_kind kind) {
    if (kind == SHORT_SWITCH) {
        return (switch_shape){spec->n, spec->short_n, SHORT_BITS, spec->short_gadget,
                              spec->log2_short_sigma};
    }
    return (switch_shape){spec->N, spec->n, spec->switch_bits, spec->switch_gadget,
                          spec->log2_lwe_sigma};
}

static inline size_t switch_rows(const switch_shape shape) {
    return (size_t)shape.from * shape.gadget.levels;
}

/* Expanded, a switch row is `to` + 1 words of 4 or 8 bytes, cut into strips. */
static inline size_t switch_word_bytes(const switch_shape shape) {
    return shape.bits <= 32 ? 4 : 8;
}
static inline size_t switch_strips(const switch_shape shape) {
    return shape.to * switch_word_bytes(shape) / STRIP_BYTES + 1;
}
static inline size_t switch_bytes(const switch_shape shape) {
    return switch_rows(shape) * switch_strips(shape) * STRIP_BYTES;
}

/* One expanded copy of the evaluation key. */
static inline size_t params_expanded_bytes(const mmpm_spec *const spec) {
    return params_spectra_bytes(spec) + switch_bytes(params_switch(spec, FINAL_SWITCH)) +
           switch_bytes(params_switch(spec, SHORT_SWITCH));
}

/* The failure probability that no operation may exceed. The excess absorbs rounding errors, so that
 * parameters which meet their target exactly do so however the variance was stored. */
double params_target(const mmpm_spec *spec);

/* Message m sits at the phase m / result. */
static inline uint64_t params_scale(const mmpm_spec *const spec, const uint64_t modulus) {
    return spec->domain == MMPM_DOMAIN_PADDED ? 2 * modulus : modulus;
}

/* Of a fresh ciphertext: the key's deviation, but at least 2^1.75 units of the modulus q. */
static inline double params_log2_fresh_sigma(const mmpm_spec *const spec) {
    const double least = 1.75 - spec->ciphertext_bits;
    return spec->log2_lwe_sigma > least ? spec->log2_lwe_sigma : least;
}

/* Only this many top bits of a bootstrap's output words can be set. */
static inline uint32_t params_output_bits(const mmpm_spec *const spec) {
    return spec->ciphertext_bits < spec->switch_bits ? spec->ciphertext_bits : spec->switch_bits;
}

#endif
