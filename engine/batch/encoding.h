/* The rules that an encoding obeys, whether it is declared, computed or read from a file. */
#ifndef MMPM_ENGINE_BATCH_ENCODING_H
#define MMPM_ENGINE_BATCH_ENCODING_H

#include "engine/plan/params.h"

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

static inline int64_t encoding_lowest(const uint64_t modulus, const bool is_signed) {
    return is_signed ? -(int64_t)(modulus / 2) : 0;
}

/* No deviation is recorded as less, which also covers rounding m / scale to a word. */
static const double LEAST_SIGMA = 0x1p-64;

static inline mmpm_bounds encoding_range(const uint64_t modulus, const bool is_signed) {
    const int64_t lowest = encoding_lowest(modulus, is_signed);
    return (mmpm_bounds){lowest, lowest + (int64_t)modulus - 1};
}

static inline lineage lineage_unknown(void) { return (lineage){.count = LINEAGE_ROOTS + 1}; }
static inline bool lineage_is_known(const lineage *const descent) {
    return descent->count <= LINEAGE_ROOTS;
}

mmpm_status encoding_check_sign(mmpm_sign sign, mmpm_error *error);

/* Sets the modulus, signedness and bounds from a caller's options, and zeroes the rest. */
mmpm_status encoding_declare(const mmpm_spec *spec, uint64_t modulus, mmpm_sign sign,
                             const mmpm_bounds *bounds, encoding *kind, mmpm_error *error);

/* Checks ranges only, like params_validate. */
mmpm_status encoding_validate(const encoding *kind, mmpm_error *error);

/* Refuses ciphertexts that could not be both decrypted and bootstrapped within the key's failure
 * target. `what` names them in the message. */
mmpm_status encoding_check_usable(const mmpm_spec *spec, const encoding *kind, const char *what,
                                  mmpm_error *error);

/* What differs, as a noun, or NULL if nothing does. */
const char *encoding_difference(const encoding *a, const encoding *b);

#endif
