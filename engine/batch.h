/* A batch of LWE ciphertexts, and what is known about them without the secret. */
#ifndef MMPM_ENGINE_BATCH_H
#define MMPM_ENGINE_BATCH_H

#include "engine/params.h"

#include <mmpm/batch.h>

enum { LINEAGE_ROOTS = 16 };

/* The fresh encryptions that a batch descends from. Two batches have independent noise only if they
 * share none: a bootstrap is deterministic, so it passes its input's lineage on. */
typedef struct lineage {
    uint32_t count; /* above LINEAGE_ROOTS: unknown, so related to everything */
    uint64_t roots[LINEAGE_ROOTS];
} lineage;

/* Value v is the message v - encoding_lowest(modulus, is_signed). */
typedef struct encoding {
    uint64_t modulus;
    bool is_signed;
    mmpm_bounds bounds;
    double sigma;       /* a bound on the noise's deviation, relative to the modulus */
    uint32_t word_bits; /* only this many top bits of a mask word can be set */
    lineage lineage;
} encoding;

struct mmpm_batch {
    mmpm_params params;
    uint8_t key_id[MMPM_ID_BYTES];
    encoding encoding;
    size_t count;
    uint64_t *words; /* count times n mask words and a body */
};

static inline int64_t encoding_lowest(const uint64_t modulus, const bool is_signed) {
    return is_signed ? -(int64_t)(modulus / 2) : 0;
}

/* The words are left for the caller to fill. */
mmpm_status batch_new(const mmpm_params *params, const uint8_t key_id[MMPM_ID_BYTES],
                      const encoding *kind, size_t count, mmpm_batch **batch, mmpm_error *error);

/* MMPM_ERROR_MISMATCH, naming both key sets, unless the batch belongs to this one. */
mmpm_status batch_check_key(const mmpm_batch *batch, const mmpm_params *params,
                            const uint8_t key_id[MMPM_ID_BYTES], mmpm_error *error);

#endif
