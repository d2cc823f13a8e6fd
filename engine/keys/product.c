/* The transform here is not FFTW's, whose planner is shared with the application and is not safe to
 * call beside it. Products are exact, so they do not depend on the transform.
 *
 * Coefficients j and j + N/2 make one complex point, of a polynomial modulo x^(N/2) - i. Each pass
 * splits a modulus x^2m - r^2 into x^m - r and x^m + r. Block 1 is the whole, and block b splits
 * into blocks 2b and 2b + 1. No branch or address depends on the data. */
#include "engine/keys/product.h"

#include "base/bytes.h"
#include "base/error.h"
#include "base/numbers.h"
#include "engine/kernels/transform.h"

#include <sodium.h>
#include <stdlib.h>

/* By Percival's bound, a product through three transforms of fewer than log N radix-2 passes
 * errs by less than 13 log N 2^-53 |x| |z| in each coefficient. A signed limb of L
 * bits has |x| |z| <= 2^(L - 1) N, so L + log N <= 43 keeps the error under 0.12 up to N = 2^18:
 * a quarter of what rounding forgives. Random masks stay about sqrt N below even that. */
enum { EXACT_BITS = 43 };

/* Two real numbers, of two polynomials that are transformed side by side. */
typedef double twin __attribute__((vector_size(2 * sizeof(double))));

size_t multiplier_scratch_bytes(const uint32_t degree) { return degree * sizeof(twin); }

static void forward(const multiplier *const by, twin *const re) {
    twin *const im = re + by->degree / 2;
    const double *root = by->roots + 2;
    for (size_t half = by->degree / 4; half > 0; half /= 2) {
        for (size_t first = 0; first < by->degree / 2; first += 2 * half, root += 2) {
            const double cosine = root[0];
            const double sine = root[1];
            for (size_t j = first; j < first + half; j++) {
                const twin low[2] = {re[j], im[j]};
                const twin high[2] = {re[j + half] * cosine - im[j + half] * sine,
                                      re[j + half] * sine + im[j + half] * cosine};
                re[j] = low[0] + high[0];
                im[j] = low[1] + high[1];
                re[j + half] = low[0] - high[0];
                im[j + half] = low[1] - high[1];
            }
        }
    }
}

/* N/2 times the inverse. */
static void inverse(const multiplier *const by, twin *const re) {
    twin *const im = re + by->degree / 2;
    for (size_t half = 1; half < by->degree / 2; half *= 2) {
        const double *root = by->roots + by->degree / 2 / half;
        for (size_t first = 0; first < by->degree / 2; first += 2 * half, root += 2) {
            const double cosine = root[0];
            const double sine = root[1];
            for (size_t j = first; j < first + half; j++) {
                const twin sum[2] = {re[j] + re[j + half], im[j] + im[j + half]};
                const twin gap[2] = {re[j] - re[j + half], im[j] - im[j + half]};
                re[j] = sum[0];
                im[j] = sum[1];
                re[j + half] = gap[0] * cosine + gap[1] * sine;
                im[j + half] = gap[1] * cosine - gap[0] * sine;
            }
        }
    }
}

/* The r of a block, as a power of exp(i pi / N). */
static size_t block_exponent(const size_t block, const size_t degree) {
    size_t exponent = degree / 4;
    for (uint32_t bit = log2_floor(block); bit-- > 0;) {
        exponent = (exponent + (block >> bit & 1) * degree) / 2;
    }
    return exponent;
}

mmpm_status multiplier_init(const int8_t *const z, const uint32_t degree, multiplier *const by,
                            mmpm_error *const error) {
    *by = (multiplier){degree, malloc(degree * sizeof(double)),
                       aligned_alloc(64, multiplier_scratch_bytes(degree))};
    if (by->roots == NULL || by->spectrum == NULL) {
        return OUT_OF_MEMORY(error, "the ring secret");
    }
    for (size_t block = 1; block < degree / 2; block++) {
        transform_root(block_exponent(block, degree), degree, by->roots + 2 * block);
    }
    twin *const spectrum = by->spectrum;
    const double scale = 2.0 / degree;
    for (size_t i = 0; i < degree; i++) {
        spectrum[i] = (twin){z[i], z[i]} * scale;
    }
    forward(by, spectrum);
    return MMPM_OK;
}

void multiplier_release(multiplier *const by) {
    if (by->spectrum != NULL) {
        sodium_memzero(by->spectrum, multiplier_scratch_bytes(by->degree));
    }
    free(by->spectrum);
    free(by->roots);
    *by = (multiplier){0};
}

static void multiply(const multiplier *const by, twin *const limbs) {
    const twin *const factor = by->spectrum;
    forward(by, limbs);
    for (size_t re = 0, im = by->degree / 2; im < by->degree; re++, im++) {
        const twin real = limbs[re] * factor[re] - limbs[im] * factor[im];
        limbs[im] = limbs[re] * factor[im] + limbs[im] * factor[re];
        limbs[re] = real;
    }
    inverse(by, limbs);
}

void multiplier_apply(const multiplier *const by, const uint64_t *const a, const uint32_t bits,
                      void *const scratch, uint64_t *const product) {
    const size_t degree = by->degree;
    twin *const limbs = scratch;
    const uint32_t limb_bits = EXACT_BITS - log2_floor(degree);
    const uint64_t half = (uint64_t)1 << (limb_bits - 1);

    /* Adding half of every limb's range first makes the limbs signed, with no carry to pass on. */
    uint64_t halves = 0;
    for (uint32_t shift = 64 - bits; shift < 64; shift += limb_bits) {
        halves += half << shift;
    }
    memset(product, 0, degree * sizeof *product);
    for (uint32_t first = 64 - bits; first < 64; first += 2 * limb_bits) {
        /* An odd limb out is its own twin, and counts once. */
        const uint64_t both = first + limb_bits < 64;
        const uint32_t second = both ? first + limb_bits : first;
        const uint64_t offsets[2] = {half << first >> first, half << second >> second};
        for (size_t i = 0; i < degree; i++) {
            const uint64_t word = a[i] + halves;
            limbs[i] = (twin){double_from_integer((word >> first & (2 * half - 1)) - offsets[0]),
                              double_from_integer((word >> second & (2 * half - 1)) - offsets[1])};
        }
        multiply(by, limbs);
        for (size_t i = 0; i < degree; i++) {
            product[i] += (double_round(limbs[i][0]) << first) +
                          (double_round(limbs[i][1]) << second & -both);
        }
    }
}
