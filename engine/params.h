/* Validated parameters, and the shapes that follow from them. */
#ifndef MMPM_ENGINE_PARAMS_H
#define MMPM_ENGINE_PARAMS_H

#include <mmpm/params.h>

enum {
    LIMIT_MODULUS = 1 << 20,
    LIMIT_DIMENSION = 1 << 14, /* n */
    LIMIT_DEGREE = 1 << 18,    /* N */
    LEAST_DEGREE = 8,
    LIMIT_ROWS = 1 << 20,
    LIMIT_FOLDS = 8,
    LIMIT_LEVELS = 16,        /* of a ring gadget */
    LIMIT_SWITCH_LEVELS = 64, /* of the key switch */
    LIMIT_P_FAIL = 256,
    DEFAULT_P_FAIL = 64,
    SECURE_BITS = 128,
};

/* Plain data: it may be copied. */
struct mmpm_params {
    mmpm_spec spec;
};

/* Checks ranges and consistency only. Files are held to this and not to their failure target, so
 * that they open under every later noise model. */
mmpm_status params_validate(const mmpm_spec *spec, mmpm_error *error);

/* Wraps a copy of a valid spec. */
mmpm_status params_new(const mmpm_spec *spec, mmpm_params **params, mmpm_error *error);

/* Digit `level` of a gadget, from 0, weighs 2^-result. The last digit is cut short where the
 * modulus has fewer bits than the gadget. */
static inline uint32_t gadget_depth(const mmpm_gadget gadget, const uint32_t level,
                                    const uint32_t modulus_bits) {
    const uint32_t depth = gadget.base_log * (level + 1);
    return depth < modulus_bits ? depth : modulus_bits;
}

/* Steps in a rotation, and RGSW keys in each. The keys of a step encrypt, in order:
 *   binary    s_i
 *   ternary   [s_i = 1], [s_i = -1]
 *   unrolled  s_2i (1 - s_2i+1), (1 - s_2i) s_2i+1, s_2i s_2i+1 */
static inline uint32_t params_steps(const mmpm_spec *const spec) {
    return spec->unrolled ? spec->n / 2 : spec->n;
}
static inline uint32_t params_step_keys(const mmpm_spec *const spec) {
    return spec->unrolled ? 3 : 1 + (uint32_t)(spec->secret == MMPM_SECRET_TERNARY);
}

/* RLWE rows in one RGSW key: the mask's digits, then the body's. */
static inline uint32_t params_digits(const mmpm_spec *const spec) {
    return spec->mask_gadget.levels + spec->body_gadget.levels;
}

static inline size_t params_rotation_rows(const mmpm_spec *const spec) {
    return (size_t)params_steps(spec) * params_step_keys(spec) * params_digits(spec);
}

/* The rotation's rows, then those of the log N automorphism keys. */
static inline size_t params_ring_rows(const mmpm_spec *const spec) {
    return params_rotation_rows(spec) + (size_t)__builtin_ctz(spec->N) * spec->fold_gadget.levels;
}

static inline size_t params_switch_rows(const mmpm_spec *const spec) {
    return (size_t)spec->N * spec->switch_gadget.levels;
}

/* Expanded, a ring row is two spectra of N doubles, and a switch row is n + 1 words of 4 or 8
 * bytes, padded to whole blocks. */
enum { SWITCH_BLOCK_BYTES = 64 };
static inline size_t params_spectra_bytes(const mmpm_spec *const spec) {
    return params_ring_rows(spec) * 2 * spec->N * sizeof(double);
}
static inline size_t params_switch_word_bytes(const mmpm_spec *const spec) {
    return spec->switch_bits <= 32 ? 4 : 8;
}
static inline size_t params_switch_blocks(const mmpm_spec *const spec) {
    return spec->n * params_switch_word_bytes(spec) / SWITCH_BLOCK_BYTES + 1;
}
static inline size_t params_switch_bytes(const mmpm_spec *const spec) {
    return params_switch_rows(spec) * params_switch_blocks(spec) * SWITCH_BLOCK_BYTES;
}

/* The failure probability that no operation may exceed. The excess absorbs rounding errors, so that
 * parameters which meet their target exactly do so however the variance was stored. */
double params_target(const mmpm_spec *spec);

/* The lowest levels of a one-row fold, which work on shared parts instead of on every node. */
enum { FOLD_SHARED_LEVELS = 3 };
static inline uint32_t fold_shared_levels(const uint32_t window) {
    const uint32_t levels = (uint32_t)__builtin_ctz(window) / 2;
    return levels < FOLD_SHARED_LEVELS ? levels : FOLD_SHARED_LEVELS;
}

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
