/* Exact products by the ring secret, modulo x^N + 1 and 2^64. */
#ifndef MMPM_ENGINE_KEYS_PRODUCT_H
#define MMPM_ENGINE_KEYS_PRODUCT_H

#include <mmpm/core.h>

typedef struct multiplier {
    uint32_t degree;
    double *roots;  /* of the transform, each as its real and imaginary parts */
    void *spectrum; /* of the secret */
} multiplier;

/* The coefficients of `z` are -1, 0 or 1. Release the result even after a failure. */
mmpm_status multiplier_init(const int8_t *z, uint32_t degree, multiplier *by, mmpm_error *error);
void multiplier_release(multiplier *by);

size_t multiplier_scratch_bytes(uint32_t degree);

/* Only the top `bits` of a word of `a` may be set. `scratch` is aligned to 64 bytes, and holds
 * secrets afterwards. */
void multiplier_apply(const multiplier *by, const uint64_t *a, uint32_t bits, void *scratch,
                      uint64_t *product);

#endif
