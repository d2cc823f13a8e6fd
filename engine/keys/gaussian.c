/* Box and Muller's method on additions and multiplications alone. Division and square root take a
 * time that depends on their operands on some CPUs, so Newton's iteration replaces them. No value
 * is ever subnormal. */
#include "engine/keys/gaussian.h"

#include "base/bytes.h"
#include "base/numbers.h"

#include <float.h>
#include <math.h>
#include <sodium.h>

_Static_assert(FLT_EVAL_METHOD == 0, "excess precision would change the keys");

/* Wide noise is drawn in cells of which 2^24 to 2^25 make a deviation, and spread uniformly over
 * its cell. The density is flat to 2^-24 across a cell, and doubles place a cell's edges as finely,
 * whereas scaling a double to the full width would leave gaps in the low bits. */
enum { CELL_BITS = 24 };

enum { CHUNK = 128, NEWTON_STEPS = 4 };

#define INLINE static inline __attribute__((always_inline))
#define POLYNOMIAL(terms, x) horner(terms, sizeof(terms) / sizeof *(terms), x)

INLINE double horner(const double *const terms, const size_t count, const double x) {
    double sum = terms[count - 1];
#pragma GCC unroll 16
    for (size_t i = 2; i <= count; i++) {
        sum = sum * x + terms[count - i];
    }
    return sum;
}

/* For x in [1.7, 2.42]. The guess is within 2%, and each step squares the error. */
INLINE double reciprocal(const double x) {
    double y = 0.985 - 0.239 * x;
#pragma GCC unroll 4
    for (int step = 0; step < NEWTON_STEPS; step++) {
        y *= 2 - x * y;
    }
    return y;
}

/* For x >= 0. Negating and halving the exponent field gives 1 / sqrt x within 3.5%. */
INLINE double square_root(const double x) {
    double y = double_from_bits(0x5FE6EB0000000000 - (double_to_bits(x) >> 1));
#pragma GCC unroll 4
    for (int step = 0; step < NEWTON_STEPS; step++) {
        y *= 1.5 - 0.5 * (x * y) * y;
    }
    return x * y;
}

/* -2 ln u for u in (0, 1]. With u = m / 2^k and m within a factor sqrt 2 of 1, ln m is
 * 2 atanh s for s = (m - 1) / (m + 1); as s^2 < 0.03, the series is cut below 2^-60. */
INLINE double squared_radius(const double u) {
    static const double atanh_terms[] = {1.0,      1.0 / 3,  1.0 / 5,  1.0 / 7,  1.0 / 9, 1.0 / 11,
                                         1.0 / 13, 1.0 / 15, 1.0 / 17, 1.0 / 19, 1.0 / 21};
    const uint64_t k = (double_to_bits(M_SQRT2) - double_to_bits(u)) >> 52;
    const double m = double_from_bits(double_to_bits(u) + (k << 52));
    const double s = (m - 1) * reciprocal(m + 1);
    return 2 * M_LN2 * double_from_integer(k) - 4 * s * POLYNOMIAL(atanh_terms, s * s);
}

INLINE void box_muller(const uint64_t radius_word, const uint64_t angle_word,
                       double pair[const 2]) {
    /* Taylor's series, which for |x| <= pi / 4 are cut below 2^-58. */
    static const double cosine_terms[] = {1.0,
                                          -1.0 / 2,
                                          1.0 / 24,
                                          -1.0 / 720,
                                          1.0 / 40320,
                                          -1.0 / 3628800,
                                          1.0 / 479001600,
                                          -1.0 / 87178291200,
                                          1.0 / 20922789888000};
    static const double sine_terms[] = {1.0,
                                        -1.0 / 6,
                                        1.0 / 120,
                                        -1.0 / 5040,
                                        1.0 / 362880,
                                        -1.0 / 39916800,
                                        1.0 / 6227020800,
                                        -1.0 / 1307674368000,
                                        1.0 / 355687428096000};

    const double u = double_from_integer(radius_word >> 32) * 0x1p-32 +
                     (double_from_integer(radius_word & UINT32_MAX) + 0.5) * 0x1p-64;
    const double radius = square_root(squared_radius(u));
    const double angle = ((double_from_integer(angle_word >> 13) + 0.5) * 0x1p-51 - 0.5) * M_PI_2;
    const uint64_t x = double_to_bits(radius * POLYNOMIAL(cosine_terms, angle * angle));
    const uint64_t y = double_to_bits(radius * angle * POLYNOMIAL(sine_terms, angle * angle));

    /* Two spare bits carry that quarter of the circle to any of the four. */
    const uint64_t mirrored = x ^ (angle_word << 63);
    const uint64_t swap = (mirrored ^ y) & -((angle_word >> 1) & 1);
    pair[0] = double_from_bits(mirrored ^ swap);
    pair[1] = double_from_bits(y ^ swap);
}

void gaussian_pair(const uint64_t radius_word, const uint64_t angle_word, double pair[const 2]) {
    box_muller(radius_word, angle_word, pair);
}

double portable_exp2(const double x) {
    enum { TERMS = 20 };
    const double whole = floor(x);
    const double exponent = (x - whole) * M_LN2;
    double sum = 1;
    for (int k = TERMS; k > 0; k--) {
        sum = 1 + sum * exponent / k;
    }
    return ldexp(sum, (int)whole);
}

gaussian gaussian_for(const double log2_sigma, const uint32_t modulus_bits) {
    const double log2_units = log2_sigma + modulus_bits;
    const uint32_t dither_bits = log2_units > CELL_BITS ? (uint32_t)log2_units - CELL_BITS : 0;
    return (gaussian){portable_exp2(log2_units - dither_bits), 64 - modulus_bits, dither_bits};
}

/* A chunk of the stream holds a word for each sample and then, for wide noise, one more each. */
void gaussian_add(const gaussian shape, const stream source, const size_t count,
                  uint64_t *const words) {
    const uint64_t cell = (uint64_t)1 << shape.dither_bits;
    const size_t draws = shape.dither_bits > 0 ? 2 : 1;
    uint8_t uniform[2 * 8 * CHUNK] = {0};
    double normal[CHUNK] = {0};
    for (size_t done = 0; done < count; done += CHUNK) {
        const size_t samples = min_size(CHUNK, count - done);
        const size_t pairs = divide_up(samples, 2);
        stream_bytes(source, (uint32_t)(8 * draws * done / STREAM_BLOCK_BYTES), 16 * draws * pairs,
                     uniform);
        for (size_t i = 0; i < pairs; i++) {
            box_muller(bytes_load(uniform + 16 * i), bytes_load(uniform + 16 * i + 8),
                       normal + 2 * i);
        }
        for (size_t i = 0; i < samples; i++) {
            const uint64_t dither = bytes_load(uniform + 16 * pairs + 8 * i) & (cell - 1);
            const uint64_t centre = double_round(normal[i] * shape.sigma) << shape.dither_bits;
            words[done + i] += (centre + dither - cell / 2) << shape.unit_shift;
        }
    }
    sodium_memzero(uniform, sizeof uniform);
    sodium_memzero(normal, sizeof normal);
}
