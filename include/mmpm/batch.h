/* Batches of ciphertexts: encryption, decryption, linear combinations and raw words.
 *
 * A batch knows its key set, modulus, signedness, bounds on its values and a bound on its noise.
 * An empty batch knows them too, so every function here checks a whole job when given none. */
#ifndef MMPM_BATCH_H
#define MMPM_BATCH_H

#include <mmpm/core.h>

/* Unsigned values run from 0 to t - 1, signed ones from -floor(t/2) to ceil(t/2) - 1. */
typedef enum mmpm_sign {
    MMPM_SIGN_AUTO = 0, /* unsigned, unless a declared or computed bound is negative */
    MMPM_SIGN_UNSIGNED = 1,
    MMPM_SIGN_SIGNED = 2
} mmpm_sign;

/* Both ends are included. Bounds are public, so they are declared and never read from the data. */
typedef struct mmpm_bounds {
    int64_t min;
    int64_t max;
} mmpm_bounds;

/* How ciphertexts are held. The two small forms come in blocks, and a piece of a file in one of
 * them is whole blocks unless it ends the array. */
typedef enum mmpm_form {
    MMPM_FORM_FULL = 0,   /* n + 1 words each */
    MMPM_FORM_SEEDED = 1, /* full in memory, but a file holds a seed for the masks of each block */
    MMPM_FORM_PACKED = 2  /* N values in one ring ciphertext: see packing.h */
} mmpm_form;

typedef struct mmpm_encrypt_options {
    size_t size;
    uint64_t modulus; /* default: that of the key */
    mmpm_sign sign;
    uint32_t threads;
    const mmpm_bounds *bounds; /* default: the whole range */
    const uint8_t *seed;       /* MMPM_SEED_BYTES bytes, for tests only */
    /* To encrypt one file in pieces: an earlier piece, and the number of values before this one. */
    const mmpm_batch *follows;
    uint64_t first;
    const mmpm_shape *shape; /* of `count` elements; default: one dimension */
    bool seeded;             /* by the secret key; the public key always packs */
} mmpm_encrypt_options;

typedef struct mmpm_decrypt_options {
    size_t size;
    uint32_t threads;
    double *errors; /* if not NULL, receives each ciphertext's noise, relative to the modulus */
} mmpm_decrypt_options;

typedef struct mmpm_term {
    int64_t weight;
    const mmpm_batch *batch;
} mmpm_term;

/* For arrays larger than memory. The operands are then outlines (see array.h), and so is the
 * result: the call reads what it needs, and writes the result's pieces in order. */
typedef struct mmpm_streams {
    /* Makes a batch of `count` elements of an operand, from `first` on. The library frees it. */
    mmpm_status (*read)(void *context, size_t operand, uint64_t first, size_t count,
                        mmpm_batch **piece, mmpm_error *error);
    mmpm_status (*write)(void *context, const mmpm_batch *piece, mmpm_error *error);
    void *context;
} mmpm_streams;

typedef struct mmpm_linear_options {
    size_t size;
    int64_t constant;
    /* Of the result. Automatic: signed if any term is, unless a padded sum fits only the other. */
    mmpm_sign sign;
    /* If not NULL, an array for each term, by which its weight is multiplied; or NULL values. */
    const mmpm_array *weights;
    const mmpm_array *constants; /* added as well as `constant` */
    const mmpm_streams *streams;
    uint32_t threads;
} mmpm_linear_options;

typedef struct mmpm_import_options {
    size_t size;
    uint64_t modulus; /* default: that of the key */
    mmpm_sign sign;
    uint32_t word_bits; /* the words are residues modulo 2^word_bits; default 64 */
    const mmpm_bounds *bounds;
    double log2_sigma; /* of their noise, relative to the modulus; default: a bootstrap's output */
    /* MMPM_ID_BYTES bytes that are the same for the pieces of one array. The look-ups of imports
     * with different names count as independent. Default zeros. */
    const uint8_t *name;
} mmpm_import_options;

typedef struct mmpm_batch_info {
    size_t size;
    uint64_t count;
    uint64_t modulus;
    mmpm_bounds bounds;
    double log2_sigma;  /* a bound on the noise, relative to the modulus */
    uint32_t word_bits; /* this many top bits of a mask word are sure to be uniform */
    uint8_t key_id[MMPM_ID_BYTES];
    bool is_signed;
    mmpm_shape shape;
    mmpm_form form;
    uint32_t block; /* values in a block of that form; 1 if full */
} mmpm_batch_info;

MMPM_API mmpm_status mmpm_encrypt(const mmpm_secret_key *secret, const int64_t *values,
                                  size_t count, const mmpm_encrypt_options *options,
                                  mmpm_batch **batch, mmpm_error *error);

/* Packed ciphertexts, as good as a look-up's output once they are unpacked. It uses one thread. */
MMPM_API mmpm_status mmpm_encrypt_public(const mmpm_public_key *key, const int64_t *values,
                                         size_t count, const mmpm_encrypt_options *options,
                                         mmpm_batch **batch, mmpm_error *error);

/* Writes one value per ciphertext. A value outside the batch's bounds is MMPM_ERROR_RANGE. */
MMPM_API mmpm_status mmpm_decrypt(const mmpm_secret_key *secret, const mmpm_batch *batch,
                                  const mmpm_decrypt_options *options, int64_t *values,
                                  mmpm_error *error);

/* The weighted sum, element by element, with numpy's broadcasting. Refuses one that could overflow
 * the padding, or whose noise a bootstrap could not absorb within the failure target. */
MMPM_API mmpm_status mmpm_linear(const mmpm_term *terms, size_t count,
                                 const mmpm_linear_options *options, mmpm_batch **sum,
                                 mmpm_error *error);

/* Takes `count` raw ciphertexts of n mask words and a body each, with phase b - <a, s>. */
MMPM_API mmpm_status mmpm_batch_import(const mmpm_eval_key *eval, const uint64_t *words,
                                       size_t count, const mmpm_import_options *options,
                                       mmpm_batch **batch, mmpm_error *error);

/* The other way: writes each ciphertext's n + 1 words as residues modulo 2^word_bits, rounded if
 * they have more bits, and refuses a rounding that would spoil the values. `log2_sigma`, unless it
 * is NULL, gets the noise that they then have. */
MMPM_API mmpm_status mmpm_batch_export(const mmpm_batch *batch, uint32_t word_bits, uint64_t *words,
                                       double *log2_sigma, mmpm_error *error);

/* A batch with the key set, encoding and bounds of `like` and a copy of `count` ciphertexts, which
 * the caller vouches are of that kind: pieces of one job, sent between processes. */
MMPM_API mmpm_status mmpm_batch_like(const mmpm_batch *like, const uint64_t *words, size_t count,
                                     mmpm_batch **batch, mmpm_error *error);

/* Declares that the batch's first element is element `first` of its array: 0 if it is all of that
 * array. Look-ups then tell equal ciphertexts apart by their positions, so that
 * the outputs' noises are independent, and find each element's channel. */
MMPM_API void mmpm_batch_place(mmpm_batch *batch, uint64_t first);

/* count * (n + 1) words modulo 2^64; NULL if it is packed or an outline. Both results live as long
 * as the batch. */
MMPM_API const uint64_t *mmpm_batch_words(const mmpm_batch *batch);
MMPM_API const mmpm_params *mmpm_batch_params(const mmpm_batch *batch);

MMPM_API void mmpm_batch_describe(const mmpm_batch *batch, mmpm_batch_info *info);
MMPM_API void mmpm_batch_free(mmpm_batch *batch);

#endif
