/* Parameters: planned, preset or given in full, and what they predict. */
#ifndef MMPM_PARAMS_H
#define MMPM_PARAMS_H

#include <mmpm/core.h>

typedef enum mmpm_domain {
    MMPM_DOMAIN_PADDED = 0, /* m sits at m/2t; sums must stay in range; one pass */
    MMPM_DOMAIN_FULL = 1 /* m sits at m/t; sums wrap; two passes unless the table is negacyclic */
} mmpm_domain;

typedef enum mmpm_method {
    MMPM_METHOD_AUTO = 0,  /* the cheapest plan of any kind */
    MMPM_METHOD_PLAIN = 1, /* the paper's algorithm: no folds or short secret, one key bit a step */
    MMPM_METHOD_FOLD = 2   /* at least one fold */
} mmpm_method;

typedef enum mmpm_secret_kind { MMPM_SECRET_BINARY = 0, MMPM_SECRET_TERNARY = 1 } mmpm_secret_kind;

/* How the short secret, under which rotations run, is drawn. A block secret is faster and has been
 * studied less: SECURITY.md says what it assumes. */
typedef enum mmpm_short_secret {
    MMPM_SHORT_SECRET_UNIFORM = 0, /* like the other secrets */
    MMPM_SHORT_SECRET_BLOCK = 1    /* blocks of step_bits coefficients: all 0, or with a single 1 */
} mmpm_short_secret;

/* Deviations are relative to the modulus, and a logarithm of 0 means that none is given. */
typedef struct mmpm_plan_options {
    size_t size;
    uint64_t modulus;     /* t, from 2 to 2^20; required */
    uint64_t out_modulus; /* the widest output t'; default t */
    mmpm_domain domain;
    mmpm_method method;
    mmpm_secret_kind secret;
    uint32_t rows; /* forces r */
    uint32_t n;    /* forces the LWE dimension, for an imported secret */
    double p_fail; /* a bootstrap fails with probability at most 2^-p_fail; default 64 */
    double norm;   /* 2-norm of the weights applied between two bootstraps; default 1 */
    mmpm_short_secret short_secret;
    double log2_in_sigma;  /* a bootstrap also accepts inputs with this much noise */
    double log2_out_sigma; /* no bootstrap's output has more */
    double log2_lwe_sigma; /* with n, forces the noise of that secret's keys, secure or not */
} mmpm_plan_options;

/* Digits of base 2^base_log, taken from the most significant end. */
typedef struct mmpm_gadget {
    uint32_t base_log;
    uint32_t levels;
} mmpm_gadget;

/* One pass: a rotation of `rows` rows, then `folds` times a fold of `window` coefficients and a
 * rotation of what it leaves, which is one row unless the rows are `apart`. `window` is 0 without
 * folds. */
typedef struct mmpm_route {
    uint32_t rows;
    uint32_t folds;
    uint32_t window;
    /* Each row turns by itself, and a fold keeps a window of each, in window/N as many rows. The
     * rows must be a power of two that the folds bring down to one. */
    bool apart;
} mmpm_route;

/* Every parameter. Deviations are relative to the modulus. No field has a default unless it says
 * so. */
typedef struct mmpm_spec {
    size_t size;
    uint64_t modulus;
    uint64_t out_modulus;
    mmpm_domain domain;
    mmpm_secret_kind secret;
    uint32_t n;               /* LWE dimension */
    uint32_t short_n;         /* of the short secret, under which rotations run; 0 for none */
    uint32_t N;               /* ring degree, a power of two */
    uint32_t ciphertext_bits; /* log2 q, the modulus of ciphertexts at rest */
    uint32_t ring_bits;       /* log2 Q, the modulus of the ring keys */
    uint32_t switch_bits;     /* log2 of the key-switching key's modulus */
    uint32_t step_bits; /* coefficients in a step: up to 3, or a block of up to 7; default 1 */
    bool skewed_secret; /* an imported secret that is not uniform: its security is unknown */
    mmpm_gadget mask_gadget;
    mmpm_gadget body_gadget;
    mmpm_gadget fold_gadget; /* all zero for keys that cannot fold */
    mmpm_gadget switch_gadget;
    mmpm_gadget short_gadget; /* of the switch to the short secret, modulo 2^32; zero for none */
    mmpm_route route;         /* the table pass */
    mmpm_route sign_route;    /* the full domain's first pass; all zero when padded */
    double log2_lwe_sigma;
    double log2_short_sigma; /* 0 for none */
    double log2_ring_sigma;
    double norm;
    double p_fail; /* the target for every operation; default: the predicted figure, at most 64 */
    mmpm_gadget pack_gadget; /* of the keys that pack ciphertexts; all zero for none */
    double log2_in_sigma;    /* as in mmpm_plan_options; 0 for none */
    double log2_out_sigma;   /* likewise */
    mmpm_short_secret short_secret;
} mmpm_spec;

/* What the noise and cost models predict. Nothing here is measured. */
typedef struct mmpm_prediction {
    size_t size;
    double security_bits;      /* 128 means at least 128; less is a rough estimate; 0 is unknown */
    double log2_p_fail;        /* of one bootstrap of `norm` times a bootstrap's output */
    double log2_output_sigma;  /* of a bootstrap's output */
    double log2_fft_sigma;     /* the part of it that double precision causes */
    double work;               /* per ciphertext in a batch, in transforms; see MMPM_PROBE_WORK */
    double serial_work;        /* the part of it in stages of one row */
    double barriers;           /* that a gang passes in one bootstrap */
    uint64_t eval_key_bytes;   /* in a file */
    uint64_t ring_key_bytes;   /* the part of it that is bootstrapping and automorphism keys */
    uint64_t evaluator_bytes;  /* one expanded copy in memory */
    uint64_t ciphertext_bytes; /* one, in memory */
    /* In a file: a value of the keys' modulus, in a long array; and the public key. */
    double seeded_value_bytes;
    double packed_value_bytes;
    uint64_t public_key_bytes;
} mmpm_prediction;

/* The cheapest parameters that meet the request. They have 128-bit security unless it forces too
 * small a log2_lwe_sigma. */
MMPM_API mmpm_status mmpm_params_plan(const mmpm_plan_options *options, mmpm_params **params,
                                      mmpm_error *error);

/* "paper-pc-B" (B = 5 to 11) or "paper-workstation-B" (5 to 15). Both are insecure. */
MMPM_API mmpm_status mmpm_params_preset(const char *name, mmpm_params **params, mmpm_error *error);

/* Checks that the fields are consistent and that a nonzero p_fail is met. */
MMPM_API mmpm_status mmpm_params_create(const mmpm_spec *spec, mmpm_params **params,
                                        mmpm_error *error);

MMPM_API void mmpm_params_spec(const mmpm_params *params, mmpm_spec *spec);
MMPM_API void mmpm_params_predict(const mmpm_params *params, mmpm_prediction *prediction);
MMPM_API void mmpm_params_free(mmpm_params *params);

#endif
