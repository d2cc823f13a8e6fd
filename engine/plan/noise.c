#include "engine/plan/noise.h"

#include "base/error.h"
#include "base/numbers.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* A variance depends on the key drawn, through the secrets' weights and the keys' own noise, by 2
 * to 4% at real sizes. This covers keys three deviations worse than the mean. */
static const double KEY_SPREAD = 1.12;

/* A product through three transforms has a relative error variance of this times 2^-106 log2 N, in
 * a step with one key, a ternary step, a step of several bits, and a fold. Fitted to the least
 * exact kernel, for N from 2^8 to 2^14. */
static const double STEP_ERROR[] = {1.15, 1.6, 1.35};
static const double FOLD_ERROR = 1.7;

/* Of an output's variance, this much more is allowed for packing it. */
static const double PACKING_SHARE = 1.0 / 32;

/* For exponents within a double's normal range. ldexp would take a fifth of the planner's time. */
static double power_of_two(const int exponent) {
    const uint64_t word = (uint64_t)(1023 + exponent) << 52;
    double power = 0;
    memcpy(&power, &word, sizeof power);
    return power;
}

static double quarter_power(const uint32_t bits) { return power_of_two(-2 * (int)bits); }

/* Of rounding a uniform value to `bits` bits. */
static double rounding(const uint32_t bits) { return quarter_power(bits) / 12; }

/* The mean square of a secret's coefficient, and the square of its mean. */
static double secret_power(const mmpm_spec *const spec) {
    return spec->secret == MMPM_SECRET_BINARY ? 1.0 / 2 : 2.0 / 3;
}
static double secret_bias(const mmpm_spec *const spec) {
    return spec->secret == MMPM_SECRET_BINARY ? 1.0 / 4 : 0;
}

/* What a centred rounding multiplies each remainder's variance by. Centring leaves +-1/2 of each,
 * whatever a binary secret's weight. */
static double centred_power(const mmpm_spec *const spec) {
    return spec->secret == MMPM_SECRET_BINARY ? 1.0 / 4 : KEY_SPREAD * secret_power(spec);
}

/* The summed mean squares of a uniform value's balanced digits. */
static double digit_power(const mmpm_gadget gadget, const uint32_t modulus_bits) {
    const uint32_t upper = gadget.levels - 1;
    const uint32_t last = gadget_depth(gadget, upper, modulus_bits) - upper * gadget.base_log;
    return (upper * (1 / quarter_power(gadget.base_log) + 2) + 1 / quarter_power(last) + 2) / 12;
}

static double gadget_rounding(const mmpm_gadget gadget, const uint32_t modulus_bits) {
    return rounding(gadget_depth(gadget, gadget.levels - 1, modulus_bits));
}

static double ring_key_noise(const mmpm_spec *const spec) {
    return exp2(2 * spec->log2_ring_sigma) + rounding(spec->ring_bits);
}

/* What multiplying one polynomial's digits by ring keys adds to each coefficient. */
typedef struct product_noise {
    double key;       /* to the phase */
    double transform; /* to the mask and to the body */
    double gadget;    /* to the polynomial itself */
} product_noise;

/* `spread` is the polynomial's variance as a share of a uniform one's; it scales the top digit. */
static product_noise product(const mmpm_spec *const spec, const mmpm_gadget gadget,
                             const double error, const double spread) {
    const double top = 1 / quarter_power(gadget_depth(gadget, 0, spec->ring_bits)) / 12;
    const double power = spec->N * (digit_power(gadget, spec->ring_bits) - (1 - spread) * top);
    return (product_noise){
        .key = power * ring_key_noise(spec),
        .transform = power / 12 * error * 0x1p-106 * log2_floor(spec->N),
        .gadget = gadget_rounding(gadget, spec->ring_bits),
    };
}

/* A variance, with the part that double precision causes kept apart. */
typedef struct parts {
    double exact;
    double precision;
} parts;

static double total(const parts noise) { return noise.exact + noise.precision; }

/* What a whole rotation adds to each coefficient. The mask's errors have yet to be multiplied by z.
 */
typedef struct rotation_noise {
    double key;       /* to the phase */
    double transform; /* to the mask and to the body */
    double mask;      /* the gadgets' rounding */
    double body;
} rotation_noise;

static rotation_noise rotation_sources(const mmpm_spec *const spec, const bool rows_mix) {
    const uint32_t keys = params_step_keys(spec);
    const double error = STEP_ERROR[min_size(keys, 3) - 1];
    const product_noise mask = product(spec, spec->mask_gadget, error, 1);
    const product_noise body = product(spec, spec->body_gadget, error, 1);
    /* A step with several keys multiplies after decomposing, by x^e - 1, of squared norm 2. */
    const double steps = KEY_SPREAD * params_steps(spec) * (keys == 1 ? 1 : 2);
    /* Where the step is added to the row, the gadget's rounding passes only through a key that
     * encrypts 1. Several keys on rows that do not mix replace the row instead, rounding it once.
     */
    const double active = keys == 1 || rows_mix ? steps * keys / (keys + 1.0) : steps / 2;
    return (rotation_noise){steps * keys * (mask.key + body.key),
                            steps * keys * (mask.transform + body.transform), active * mask.gadget,
                            active * body.gadget};
}

static parts rotation_parts(const mmpm_spec *const spec, const bool rows_mix) {
    const rotation_noise added = rotation_sources(spec, rows_mix);
    const double weight = spec->N * secret_power(spec);
    return (parts){added.key + weight * added.mask + added.body, added.transform * (weight + 1)};
}

/* Each output coefficient sums beta = N / leaves neighbours, and the automorphism at level l leaves
 * noise in max(1, beta 2^l / N) of them. An error times a binary secret's mean is nearly the same
 * in all neighbours, so the transform's adds up as their count squared. The gadget's is multiplied
 * by the secret's image, whose mean alternates in sign, and all but cancels. */
static parts fold_parts(const mmpm_spec *const spec, const fold_shape shape) {
    /* The tree switches half a difference of two rows; the later levels, half of one row. */
    const product_noise tree = product(spec, spec->fold_gadget, FOLD_ERROR, 1.0 / 2);
    const product_noise later = product(spec, spec->fold_gadget, FOLD_ERROR, 1.0 / 4);
    const double beta = (double)spec->N / (double)shape.output_leaves;
    /* The key switches whose noise reaches a leaf's place: one a level, and one a shared part. */
    const uint32_t shared = shape.shared_levels;
    const double levels = log2_floor(shape.output_leaves) - shared + (1U << shared) - 1;
    const double counts = 2 * (beta - 1);
    const double squares = 4 * (beta * beta - 1) / 3;
    const double uncancelled = 2 * beta * beta / spec->N * log2(beta);
    const double mean = spec->N * secret_bias(spec);
    const double centred = spec->N * secret_power(spec) - mean;
    return (parts){
        KEY_SPREAD * (levels * tree.key + counts * later.key +
                      tree.gadget * ((levels + counts) * centred + (levels + uncancelled) * mean)),
        KEY_SPREAD * (levels * tree.transform * (centred + mean + 1) +
                      later.transform * (counts * (centred + 1) + squares * mean)),
    };
}

double noise_start(const mmpm_spec *const spec) {
    const double weights = 1 / quarter_power(gadget_depth(spec->mask_gadget, 0, spec->ring_bits)) +
                           1 / quarter_power(gadget_depth(spec->body_gadget, 0, spec->ring_bits));
    return KEY_SPREAD * weights * ZERO_TERMS / ZERO_ROWS * ring_key_noise(spec);
}

static parts ring_parts(const mmpm_spec *const spec, const mmpm_route route) {
    const parts later = rotation_parts(spec, false);
    const parts first = route.rows > 1 && !route.apart ? rotation_parts(spec, true) : later;
    parts sum = {noise_start(spec) + first.exact + route.folds * later.exact,
                 first.precision + route.folds * later.precision};
    for (uint32_t stage = 0; stage < route.folds; stage++) {
        const parts fold = fold_parts(spec, stage_fold(spec, route, stage));
        sum = (parts){sum.exact + fold.exact, sum.precision + fold.precision};
    }
    return sum;
}

/* How much ties raise the variance of rounding to one of every `grid` values. */
static double coarseness(const double grid) { return grid > 2 ? 1 + 2 / (grid * grid) : 1.5; }

double noise_modulus_switch(const mmpm_spec *const spec, const double grid) {
    /* A coefficient of a block is 1 with probability 1/(l + 1), and is centred on that. */
    const double mean = 1.0 / (spec->step_bits + 1);
    const double power =
        params_step_kind(spec) == STEP_BLOCK ? KEY_SPREAD * mean * (1 - mean) : centred_power(spec);
    return (params_rotation_n(spec) * power * coarseness(grid) + 1) / 12;
}

double noise_rotation(const mmpm_spec *const spec) { return total(rotation_parts(spec, false)); }

double noise_rotation_mask(const mmpm_spec *const spec) {
    const rotation_noise added = rotation_sources(spec, false);
    return added.mask + added.transform;
}

double noise_fold(const mmpm_spec *const spec, const fold_shape shape) {
    return total(fold_parts(spec, shape));
}

static double switch_noise(const mmpm_spec *const spec, const switch_kind kind, const double grid) {
    const switch_shape shape = params_switch(spec, kind);
    const uint32_t depth = gadget_depth(shape.gadget, shape.gadget.levels - 1, shape.bits);
    const double key =
        digit_power(shape.gadget, shape.bits) * (exp2(2 * shape.log2_sigma) + rounding(shape.bits));
    const double gadget =
        centred_power(spec) * rounding(depth) * coarseness(grid * power_of_two(-(int)depth));
    /* The centring term is itself rounded to the switch's modulus. */
    const double centring = spec->secret == MMPM_SECRET_BINARY ? rounding(shape.bits) : 0;
    return shape.from * (KEY_SPREAD * key + gadget) + centring;
}

double noise_key_switch(const mmpm_spec *const spec) {
    return switch_noise(spec, FINAL_SWITCH, INFINITY) + rounding(spec->switch_bits);
}

double noise_short_switch(const mmpm_spec *const spec, const double grid) {
    return spec->short_n > 0 ? switch_noise(spec, SHORT_SWITCH, grid) : 0;
}

double noise_pass(const mmpm_spec *const spec, const mmpm_route route) {
    return total(ring_parts(spec, route)) + noise_key_switch(spec);
}

double noise_word_rounding(const mmpm_spec *const spec, const uint32_t bits) {
    return KEY_SPREAD * (spec->n * secret_power(spec) + 1) * rounding(bits);
}

double noise_centred_rounding(const mmpm_spec *const spec, const uint32_t word_bits,
                              const uint32_t bits) {
    const double ties = coarseness(power_of_two((int)word_bits - (int)bits));
    return bits < word_bits ? ties * (spec->n * centred_power(spec) + 1) * rounding(bits) : 0;
}

double noise_output(const mmpm_spec *const spec, const mmpm_route route) {
    return noise_pass(spec, route) +
           noise_centred_rounding(spec, spec->switch_bits, spec->ciphertext_bits);
}

double noise_packing_allowance(const mmpm_spec *const spec) {
    return spec->pack_gadget.levels > 0 ? PACKING_SHARE * noise_output(spec, spec->route) : 0;
}

double noise_nominal_sum(const mmpm_spec *const spec, const double variance) {
    const double weights = spec->norm * spec->norm;
    if (spec->pack_gadget.levels == 0) {
        return weights * variance;
    }
    const double packing = noise_packing_allowance(spec);
    const double unpacking = noise_start(spec) + noise_key_switch(spec) +
                             noise_centred_rounding(spec, spec->switch_bits, spec->ciphertext_bits);
    return weights * (variance + packing) + packing + unpacking;
}

double noise_nominal_output(const mmpm_spec *const spec) {
    return noise_nominal_sum(
        spec, fmax(noise_output(spec, spec->route), exp2(2 * params_log2_fresh_sigma(spec))));
}

double noise_nominal_input(const mmpm_spec *const spec) {
    const double declared = spec->log2_in_sigma != 0 ? exp2(2 * spec->log2_in_sigma) : 0;
    return fmax(noise_nominal_output(spec), declared);
}

double noise_most_output(const mmpm_spec *const spec) {
    return spec->log2_out_sigma != 0 ? exp2(2 * spec->log2_out_sigma) : INFINITY;
}

double noise_precision(const mmpm_spec *const spec, const mmpm_route route) {
    return ring_parts(spec, route).precision;
}

double noise_tail(const double margin, const double variance) {
    return margin > 0 ? erfc(margin / sqrt(2 * variance)) : 1;
}

double noise_misread(const mmpm_spec *const spec, const uint64_t modulus, const double variance) {
    return noise_tail(0.5 / (double)params_scale(spec, modulus), variance);
}

mmpm_status noise_check_decryptable(const mmpm_spec *const spec, const uint64_t modulus,
                                    const double sigma, mmpm_error *const error) {
    const double failure = noise_misread(spec, modulus, sigma * sigma);
    if (!(failure <= params_target(spec))) {
        return FAIL(error, MMPM_ERROR_NOISE,
                    "with noise 2^%.1f, a value modulo %" PRIu64 " would be wrong with probability "
                    "2^%.1f, and the key's target is 2^-%g",
                    log2(sigma), modulus, log2(failure), spec->p_fail);
    }
    return MMPM_OK;
}

double noise_ring_switch(const mmpm_spec *const spec, const mmpm_gadget gadget) {
    const product_noise one = product(spec, gadget, FOLD_ERROR, 1);
    const double weight = spec->N * secret_power(spec);
    return KEY_SPREAD * (one.key + weight * one.gadget + (weight + 1) * one.transform);
}
