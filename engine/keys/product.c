#include "engine/keys/product.h"

#include "base/bytes.h"
#include "base/error.h"
#include "base/numbers.h"

#include <sodium.h>
#include <stdlib.h>

/* By Percival's bound, a product through three transforms of log N radix-2 passes, the twist
 * counted as one, errs by less than 13 log N 2^-53 |x| |z| in each coefficient. A signed limb of L
 * bits has |x| |z| <= 2^(L - 1) N, so L + log N <= 43 keeps the error under 0.12 up to N = 2^18:
 * a quarter of what rounding forgives. Random masks stay about sqrt N below even that. */
enum { EXACT_BITS = 43 };

size_t multiplier_scratch_bytes(const uint32_t degree) { return 3 * sizeof(double) * degree; }

mmpm_status multiplier_init(const int8_t *const z, const uint32_t degree, multiplier *const by,
                            mmpm_error *const error) {
    *by = (multiplier){.degree = degree};
    TRY(transform_create(degree, 1, &by->plan, error));
    by->spectrum = aligned_alloc(64, multiplier_scratch_bytes(degree));
    if (by->spectrum == NULL) {
        return OUT_OF_MEMORY(error, "the ring secret");
    }
    double *const coefficients = by->spectrum + degree;
    for (size_t i = 0; i < degree; i++) {
        coefficients[i] = z[i];
    }
    transform_forward(by->plan, coefficients, coefficients + degree, by->spectrum);
    return MMPM_OK;
}

void multiplier_release(multiplier *const by) {
    if (by->spectrum != NULL) {
        sodium_memzero(by->spectrum, multiplier_scratch_bytes(by->degree));
    }
    free(by->spectrum);
    transform_free(by->plan);
    *by = (multiplier){0};
}

static void multiply_spectra(const double *const factor, const size_t degree,
                             double *const spectrum) {
    for (size_t i = 0; i < degree; i += 2) {
        const double real = spectrum[i] * factor[i] - spectrum[i + 1] * factor[i + 1];
        spectrum[i + 1] = spectrum[i] * factor[i + 1] + spectrum[i + 1] * factor[i];
        spectrum[i] = real;
    }
}

void multiplier_apply(const multiplier *const by, const uint64_t *const a, const uint32_t bits,
                      void *const scratch, uint64_t *const product) {
    const size_t degree = by->degree;
    double *const limb = scratch;
    double *const spectrum = limb + degree;
    double *const spare = spectrum + degree;
    const uint32_t limb_bits = EXACT_BITS - log2_floor(degree);
    const uint64_t half = (uint64_t)1 << (limb_bits - 1);

    /* Adding half of every limb's range first makes the limbs signed, with no carry to pass on. */
    uint64_t halves = 0;
    for (uint32_t shift = 64 - bits; shift < 64; shift += limb_bits) {
        halves += half << shift;
    }
    memset(product, 0, degree * sizeof *product);
    for (uint32_t shift = 64 - bits; shift < 64; shift += limb_bits) {
        const uint64_t offset = (half << shift) >> shift;
        for (size_t i = 0; i < degree; i++) {
            limb[i] = double_from_integer((((a[i] + halves) >> shift) & (2 * half - 1)) - offset);
        }
        transform_forward(by->plan, limb, spare, spectrum);
        multiply_spectra(by->spectrum, degree, spectrum);
        transform_inverse(by->plan, spectrum, spare, limb);
        for (size_t i = 0; i < degree; i++) {
            product[i] += double_round(limb[i]) << shift;
        }
    }
}
