/* The rules that an encoding obeys, whether it is declared, computed or read from a file. */
#ifndef MMPM_ENGINE_BATCH_ENCODING_H
#define MMPM_ENGINE_BATCH_ENCODING_H

#include "engine/batch/lineage.h"
#include "engine/plan/noise.h"

#include <mmpm/batch.h>

/* Whether two elements of a batch may be equal word for word. A look-up would give such elements
 * equal noise, unless it tells them apart by their positions. The numbers are stored in files. */
typedef enum repetition {
    REPEATS_POSSIBLE = 0,
    REPEATS_NUMBERED = 1, /* possible, but the positions are known */
    REPEATS_NONE = 2
} repetition;

/* All that is known about a batch's ciphertexts without the secret, whatever their number. Value v
 * is the message v - encoding_lowest(modulus, is_signed). */
typedef struct encoding {
    uint64_t modulus;
    bool is_signed;
    mmpm_bounds bounds;
    uint32_t word_bits; /* only this many top bits of a mask word are sure to be uniform */
    double sigma;       /* a bound on each noise's deviation, relative to the modulus */
    /* The same for any sum of the elements whose weights have 2-norm 1. It is sigma if they are
     * independent, and infinite if nothing is known. */
    double joint_sigma;
    noise_sources sources;
    repetition repeats;
    lineage lineage;
    identity identity;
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

static inline mmpm_bounds bounds_union(const mmpm_bounds a, const mmpm_bounds b) {
    return (mmpm_bounds){a.min < b.min ? a.min : b.min, a.max > b.max ? a.max : b.max};
}

mmpm_status encoding_check_sign(mmpm_sign sign, mmpm_error *error);

/* Sets the modulus, signedness and bounds from a caller's options, and zeroes the rest. */
mmpm_status encoding_declare(const mmpm_spec *spec, uint64_t modulus, mmpm_sign sign,
                             const mmpm_bounds *bounds, encoding *kind, mmpm_error *error);

/* Checks ranges only, like params_validate. */
mmpm_status encoding_validate(const encoding *kind, mmpm_error *error);

/* Makes the batch a root: all its noise is new, and independent between elements. */
void encoding_set_root(identity made, double sigma, noise_sources sources, encoding *kind);

/* The same for a look-up of `input`. `how` tells its tables from any others. */
void encoding_set_looked_up(const encoding *input, identity how, double sigma, encoding *output);

/* The deviation of a fresh ciphertext's noise. */
double encoding_fresh_sigma(const mmpm_spec *spec, uint64_t modulus);

/* Refuses ciphertexts that could not be decrypted within the key's failure target, and those that
 * could not be bootstrapped though the key is for their modulus or a wider one. `what` names them
 * in the message. */
mmpm_status encoding_check_usable(const mmpm_spec *spec, const encoding *kind, const char *what,
                                  mmpm_error *error);

/* The same, but they must be fit for a bootstrap whatever their modulus. */
mmpm_status encoding_check_input(const mmpm_spec *spec, const encoding *kind, const char *what,
                                 mmpm_error *error);

/* And the same, but they need only be decrypted. */
mmpm_status encoding_check_decryptable(const mmpm_spec *spec, const encoding *kind,
                                       const char *what, mmpm_error *error);

/* What `whole` says that is not true of `part`, as a noun, or NULL if there is nothing. */
const char *encoding_difference(const encoding *part, const encoding *whole);

/* Widens `whole` to an array that also holds the elements of `part`, which has its modulus and
 * signedness. */
void encoding_include(const encoding *part, encoding *whole);

#endif
