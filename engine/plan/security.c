#include "engine/plan/security.h"

#include <math.h>

/* The noise curve of TFHE-rs for uniform binary secrets: log2 variance = OFFSET - SLOPE n. The
 * lattice estimator gives it 132 bits or more, and ternary secrets more still. */
static const double CURVE_OFFSET = 5.3147;
static const double CURVE_SLOPE = 0.049783;

/* The curve holds from this dimension, and for at least 2^2 units of the modulus. */
enum { LEAST_DIMENSION = 450, LEAST_NOISE_BITS = 2 };

/* The lattice estimator has no model of blocks. For a sparse binary secret of the same length and
 * entropy, its cheapest attacks cost 130.9, 133.2 and 138.5 bits. */
const block_point BLOCK_POINTS[] = {{4, 820, -17}, {5, 890, -18}, {7, 1071, -19}};

double security_log2_sigma(const uint32_t dimension, const uint32_t modulus_bits) {
    const double curve = ceil(32 * (CURVE_OFFSET - CURVE_SLOPE * dimension)) / 64;
    return fmax(curve, LEAST_NOISE_BITS - (double)modulus_bits);
}

/* Below the curve, interpolates the estimator's results by the share of the needed dimension. */
static double key_bits(const uint32_t dimension, const double log2_sigma,
                       const uint32_t modulus_bits) {
    static const double shares[] = {0, 0.2317, 0.4635, 1};
    static const double bits[] = {0, 42.46, 63.77, SECURE_BITS - 1};
    if (dimension >= LEAST_DIMENSION &&
        log2_sigma >= security_log2_sigma(dimension, modulus_bits)) {
        return SECURE_BITS;
    }
    const double needed = fmax((CURVE_OFFSET - 2 * log2_sigma) / CURVE_SLOPE, LEAST_DIMENSION);
    const double share = fmin(dimension / needed, 1);
    size_t upper = 1;
    while (upper + 1 < sizeof shares / sizeof *shares && shares[upper] < share) {
        upper++;
    }
    const double along = (share - shares[upper - 1]) / (shares[upper] - shares[upper - 1]);
    return round(bits[upper - 1] + along * (bits[upper] - bits[upper - 1]));
}

static double short_key_bits(const mmpm_spec *const spec) {
    if (spec->short_secret == MMPM_SHORT_SECRET_UNIFORM) {
        return key_bits(spec->short_n, spec->log2_short_sigma, SHORT_BITS);
    }
    for (const block_point *point = BLOCK_POINTS; point < BLOCK_POINTS + BLOCK_POINT_COUNT;
         point++) {
        if (spec->step_bits == point->block && spec->short_n == point->length &&
            spec->log2_short_sigma >= point->log2_sigma) {
            return SECURE_BITS;
        }
    }
    return 0;
}

double security_bits(const mmpm_spec *const spec) {
    if (spec->skewed_secret) {
        return 0;
    }
    double bits = fmin(key_bits(spec->n, spec->log2_lwe_sigma, spec->switch_bits),
                       key_bits(spec->N, spec->log2_ring_sigma, spec->ring_bits));
    if (spec->short_n > 0) {
        bits = fmin(bits, short_key_bits(spec));
    }
    return fmin(bits, key_bits(spec->n, params_log2_fresh_sigma(spec), spec->ciphertext_bits));
}
