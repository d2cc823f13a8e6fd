/* The modulus switch, which keeps its exact remainder for later stages to refine. */
#ifndef MMPM_ENGINE_MODULUS_SWITCH_H
#define MMPM_ENGINE_MODULUS_SWITCH_H

#include "engine/params.h"

__extension__ typedef __int128 wide_int;

/* An LWE ciphertext in units of 2^-64 of a position. The body can span many positions. */
typedef struct remainder_ciphertext {
    int64_t *mask;
    wide_int body;
} remainder_ciphertext;

/* Starts from a ciphertext of n + 1 words, whose whole torus counts as one position. */
void remainder_start(size_t n, const uint64_t *words, remainder_ciphertext *rest);

/* Cuts each position into `scale`, and takes the whole ones out of the remainder. `amounts` gets
 * them modulo `positions`: n for the mask, then the body's. The phase of the remainder then has
 * mean 1/2 and the variance noise_modulus_switch. */
void modulus_switch(const mmpm_spec *spec, uint64_t scale, uint64_t positions,
                    remainder_ciphertext *rest, uint64_t *amounts);

#endif
