/* The noise and the sizes of small ciphertexts; docs/packing.md derives them.
 *
 * The values of one packed block share a mask, so their noises are related. Each figure therefore
 * comes twice: for one value, and for any sum of them whose weights have 2-norm 1. */
#ifndef MMPM_ENGINE_PLAN_PACKING_H
#define MMPM_ENGINE_PLAN_PACKING_H

#include "engine/plan/params.h"

typedef struct variances {
    double each;
    double joint;
} variances;

/* How many top bits of each word are stored. */
typedef struct cut {
    uint32_t mask_bits;
    uint32_t body_bits;
} cut;

/* Values that share the seed of their masks. */
enum { SEEDED_BLOCK = 512 };

/* The bits of a seeded ciphertext's body, and the variance that cutting it to them adds. */
uint32_t seeded_body_bits(const mmpm_spec *spec);
double seeded_cut_noise(const mmpm_spec *spec);

/* The fewest bits that keep packed values of this modulus within the keys' allowance. */
cut packing_cut(const mmpm_spec *spec, uint64_t modulus);
variances packing_cut_noise(const mmpm_spec *spec, cut bits);

/* Of an encryption by the public key, before it is cut. */
variances packing_public_noise(const mmpm_spec *spec);

/* Of the tree that merges rows: the packing keys' own, or else the fold's, or else all zero. */
static inline mmpm_gadget packing_tree_gadget(const mmpm_spec *const spec) {
    return spec->pack_gadget.levels > 0 ? spec->pack_gadget : spec->fold_gadget;
}

/* Of that tree, and with `switched` of the switch from s to z before it. */
variances packing_tree_noise(const mmpm_spec *spec, bool switched);

/* The variance that unpacking adds, independently for each value. */
double packing_unpack_noise(const mmpm_spec *spec);

/* The cheapest gadget whose noise is within the allowance, or else the quietest; zero if n > N. */
mmpm_gadget packing_gadget(const mmpm_spec *spec);

#endif
