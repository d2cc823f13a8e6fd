#include "engine/plan/packing.h"

#include "base/numbers.h"
#include "engine/plan/noise.h"

#include <math.h>

/* Packing may add 1/32 of the variance of a bootstrap's output, jointly. These parts of it leave
 * some for the encryptions of zero that unpacking adds. */
static const double MASK_SHARE = 1.0 / 64;
static const double TREE_SHARE = 1.0 / 128;
static const double BODY_SHARE = 1.0 / 256;

/* A row holds its words as doubles. */
enum { MOST_CUT_BITS = 52 };

static double rounding(const uint32_t bits) { return ldexp(1, -2 * (int)bits) / 12; }

/* Two bits below the noise's deviation add 1/192 of its variance. */
uint32_t seeded_body_bits(const mmpm_spec *const spec) {
    return (uint32_t)min_size(spec->ciphertext_bits,
                              (size_t)ceil(2 - params_log2_fresh_sigma(spec)));
}

/* Ties raise a rounding's variance by up to half. */
double seeded_cut_noise(const mmpm_spec *const spec) {
    const uint32_t bits = seeded_body_bits(spec);
    return bits < spec->ciphertext_bits ? 1.5 * rounding(bits) : 0;
}

/* What multiplying white noise by z less its mean does to its variance. Jointly it is the peak of
 * that polynomial's power spectrum, whose N/2 values are exponential: the margin of 6 covers all
 * but one key in 400, as the model's other margins do. A ternary secret's weight gets the same. */
static variances centred_gain(const mmpm_spec *const spec) {
    const bool binary = spec->secret == MMPM_SECRET_BINARY;
    const double mean = spec->N * (binary ? 1.0 / 4 : 2.0 / 3);
    return (variances){binary ? mean : mean + sqrt(2.0 * spec->N), mean * (log(spec->N / 2.0) + 6)};
}

static uint32_t bits_within(const double variance) {
    return (uint32_t)fmax(1, fmin(MOST_CUT_BITS, ceil(-log2(12 * variance) / 2)));
}

/* Narrower values have wider cells, and may carry as much more noise. */
cut packing_cut(const mmpm_spec *const spec, const uint64_t modulus) {
    const double slack = (double)max_size(spec->modulus, spec->out_modulus) / (double)modulus;
    const double output = noise_output(spec, spec->route) * slack * slack;
    return (cut){bits_within(MASK_SHARE * output / centred_gain(spec).joint),
                 bits_within(BODY_SHARE * output)};
}

variances packing_cut_noise(const mmpm_spec *const spec, const cut bits) {
    const variances gain = centred_gain(spec);
    return (variances){rounding(bits.body_bits) + gain.each * rounding(bits.mask_bits),
                       rounding(bits.body_bits) + gain.joint * rounding(bits.mask_bits)};
}

/* r e + e2 - e1 z, where neither r nor z has a coefficient above 1. N related values have at most N
 * times the variance. */
variances packing_public_noise(const mmpm_spec *const spec) {
    const double each =
        (2.0 * spec->N + 1) * (exp2(2 * spec->log2_ring_sigma) + rounding(spec->ring_bits));
    return (variances){each, spec->N * each};
}

/* A value passes one merge on each of the log N levels. That of level l reaches 2^l values. */
static variances tree_noise(const mmpm_spec *const spec, const mmpm_gadget gadget,
                            const bool switched) {
    const double one = noise_ring_switch(spec, gadget);
    return (variances){(log2_floor(spec->N) + switched) * one, 2.0 * spec->N * one};
}

variances packing_tree_noise(const mmpm_spec *const spec, const bool switched) {
    return tree_noise(spec, packing_tree_gadget(spec), switched);
}

double packing_unpack_noise(const mmpm_spec *const spec) {
    const double rounded = noise_output(spec, spec->route) - noise_pass(spec, spec->route);
    return noise_start(spec) + noise_key_switch(spec) + rounded;
}

mmpm_gadget packing_gadget(const mmpm_spec *const spec) {
    enum { MOST_BASE_LOG = 30 };
    const double allowed = TREE_SHARE * noise_output(spec, spec->route);
    mmpm_gadget best = {0};
    double least = INFINITY;
    for (uint32_t levels = 1; spec->n <= spec->N && levels <= LIMIT_LEVELS && least > allowed;
         levels++) {
        for (uint32_t base = 1; base <= MOST_BASE_LOG && base * (levels - 1) < spec->ring_bits;
             base++) {
            const double joint = tree_noise(spec, (mmpm_gadget){base, levels}, true).joint;
            best = joint < least ? (mmpm_gadget){base, levels} : best;
            least = fmin(least, joint);
        }
    }
    return best;
}
