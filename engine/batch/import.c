#include "engine/batch/import.h"

#include "base/error.h"
#include "base/numbers.h"
#include "engine/batch/encoding.h"
#include "engine/keys/gaussian.h"
#include "engine/keys/keys.h"
#include "engine/keys/lwe.h"
#include "engine/keys/rounding.h"
#include "engine/plan/follow.h"
#include "engine/plan/noise.h"
#include "engine/plan/route.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* So many uniform words leave a given bit clear with probability 2^-64. */
enum { TELLING_WORDS = 64 };

/* The noisiest output of a bootstrap: under keys of several rows, that is not their own route's. */
static double output_variance(const mmpm_spec *const spec, const uint64_t modulus) {
    return spec->route.rows > 1 ? follow_most_variance(spec, modulus)
                                : noise_output(spec, spec->route);
}

/* That of their own route, rounded to the words' modulus. */
static double usual_variance(const mmpm_spec *const spec, const uint32_t word_bits) {
    return noise_output(spec, spec->route) +
           (word_bits < params_output_bits(spec) ? noise_word_rounding(spec, word_bits) : 0);
}

static mmpm_status imported_encoding(const mmpm_spec *const spec,
                                     const mmpm_import_options *const options, encoding *const kind,
                                     mmpm_error *const error) {
    TRY(encoding_declare(spec, options->modulus, options->sign, options->bounds, kind, error));
    if (options->word_bits > 64) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "words have at most 64 bits, not %u",
                    options->word_bits);
    }
    if (!isfinite(options->log2_sigma) || options->log2_sigma > 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "log2 of the noise's deviation is %g; it is relative to the modulus, so it "
                    "must be negative",
                    options->log2_sigma);
    }
    kind->word_bits = options->word_bits == 0 ? 64 : options->word_bits;
    if (options->log2_sigma != 0 && kind->word_bits < 62 &&
        options->log2_sigma + kind->word_bits < -2) {
        return FAIL(
            error, MMPM_ERROR_NOISE,
            "noise of 2^%g is under a quarter of a unit of the modulus 2^%u, which rounding "
            "alone exceeds; give it relative to that modulus, rounding included",
            options->log2_sigma, kind->word_bits);
    }
    /* They may be copies of each other, or of any batch that was exported. */
    kind->joint_sigma = INFINITY;
    const double log2_sigma = options->log2_sigma != 0 ? options->log2_sigma : spec->log2_in_sigma;
    kind->sigma = log2_sigma == 0 ? sqrt(usual_variance(spec, kind->word_bits))
                                  : portable_exp2(fmax(log2_sigma, log2(LEAST_SIGMA)));
    /* The client had to round m / scale. That is a bias, not noise, so it adds linearly. */
    if (!lwe_is_exact(params_scale(spec, kind->modulus), kind->word_bits)) {
        kind->sigma += ldexp(0.5, -(int)kind->word_bits);
    }
    /* Or they are our own outputs, which no client encoded. Those may just leave room for the norm.
     */
    const double own = log2_sigma == 0 ? sqrt(output_variance(spec, kind->modulus)) : 0;
    kind->sigma = fmax(kind->sigma, own);
    kind->sources = (noise_sources){.looked_up = own > 0, .given = kind->sigma - own};
    if (options->name != NULL) {
        kind->identity = identity_with(kind->identity, options->name, MMPM_ID_BYTES);
    }
    return encoding_check_usable(spec, kind,
                                 log2_sigma == 0
                                     ? "cannot import these ciphertexts, whose noise was assumed "
                                       "to be a bootstrap's since none was given (--log2-sigma)"
                                     : "cannot import these ciphertexts",
                                 error);
}

static mmpm_status raise_words(const uint64_t *const words, mmpm_batch *const batch,
                               mmpm_error *const error) {
    const size_t width = batch->params.spec.n + 1;
    const uint32_t bits = batch->encoding.word_bits;
    for (size_t i = 0; i < batch->count * width; i++) {
        if (words[i] > UINT64_MAX >> (64 - bits)) {
            return FAIL(error, MMPM_ERROR_RANGE,
                        "word %zu of ciphertext %zu is %" PRIu64 ", which is not a residue modulo "
                        "2^%u; give the bits of the client's modulus",
                        i % width + 1, i / width + 1, words[i], bits);
        }
        batch->words[i] = words[i] << (64 - bits);
    }
    return MMPM_OK;
}

/* Whether words with only their top `bits` in use bootstrap as safely as the encoding says. */
static bool covers(const mmpm_batch *const batch, const uint32_t bits, const bool usual_noise) {
    const mmpm_spec *const spec = &batch->params.spec;
    const encoding *const kind = &batch->encoding;
    route_input input = {kind->modulus, kind->sigma * kind->sigma, kind->word_bits};
    route_pair declared;
    route_pair actual;
    const bool usable = route_choose(spec, input, false, &declared, NULL) == MMPM_OK;
    input.word_bits = bits;
    /* Values that are too wide for a bootstrap have no route to keep. */
    return (!usable || (route_choose(spec, input, false, &actual, NULL) == MMPM_OK &&
                        route_equal(declared.sign, actual.sign) &&
                        route_equal(declared.table, actual.table))) &&
           (!usual_noise || usual_variance(spec, bits) <= 1.01 * input.variance);
}

/* Masks are public and uniform, so they show the modulus that they really have. */
static mmpm_status check_masks(const mmpm_batch *const batch, const bool usual_noise,
                               mmpm_error *const error) {
    const size_t n = batch->params.spec.n;
    const uint32_t declared = batch->encoding.word_bits;
    uint64_t used = 0;
    for (size_t i = 0; i < batch->count * n; i++) {
        used |= batch->words[i + i / n];
    }
    if (used == 0 || batch->count * n < TELLING_WORDS) {
        return MMPM_OK;
    }
    const uint32_t high = (uint32_t)__builtin_clzll(used);
    if (high > 0) {
        return FAIL(
            error, MMPM_ERROR_RANGE,
            "every mask word is under 2^%u, so these are not residues modulo 2^%u; give the "
            "bits of the client's modulus (--word-bits %u)",
            declared - high, declared, declared - high);
    }
    const uint32_t bits = 64 - (uint32_t)__builtin_ctzll(used);
    if (bits < declared && !covers(batch, bits, usual_noise)) {
        return FAIL(
            error, MMPM_ERROR_RANGE,
            "every mask word is a multiple of 2^%u, so their modulus is really 2^%u; divide "
            "the words by that factor, and give their bits (--word-bits %u)",
            declared - bits, bits, bits);
    }
    return MMPM_OK;
}

mmpm_status batch_import(const mmpm_eval_key *const eval, const uint64_t *const words,
                         const size_t count, const mmpm_import_options *const options,
                         mmpm_batch **const batch, mmpm_error *const error) {
    encoding kind;
    TRY(imported_encoding(&eval->params.spec, options, &kind, error));
    mmpm_batch *made = NULL;
    TRY(batch_new(&eval->params, eval->key_id, &kind, count, &made, error));
    mmpm_status status = count == 0 ? MMPM_OK : raise_words(words, made, error);
    if (status == MMPM_OK) {
        status = check_masks(made, options->log2_sigma == 0 && made->params.spec.log2_in_sigma == 0,
                             error);
    }
    if (status != MMPM_OK) {
        batch_free(made);
        return status;
    }
    *batch = made;
    return MMPM_OK;
}

/* Masks have up to the bits of the modulus q, or up to 64 if some were imported. */
mmpm_status batch_export(const mmpm_batch *const batch, const uint32_t word_bits,
                         uint64_t *const words, double *const log2_sigma, mmpm_error *const error) {
    const mmpm_spec *const spec = &batch->params.spec;
    TRY(batch_check_words(batch, error));
    if (word_bits < 1 || word_bits > 64) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "words have 1 to 64 bits, not %u", word_bits);
    }
    encoding kind = batch->encoding;
    if (word_bits < (!lineage_is_known(&kind.lineage) ? 64 : spec->ciphertext_bits)) {
        const uint32_t finest = (uint32_t)max_size(kind.word_bits, word_bits + 1);
        const double rounding = noise_centred_rounding(spec, finest, word_bits);
        kind.sigma = hypot(kind.sigma, sqrt(rounding));
        if (noise_misread(spec, kind.modulus, kind.sigma * kind.sigma) > params_target(spec)) {
            return FAIL(
                error, MMPM_ERROR_NOISE,
                "words of %u bits would have the noise 2^%.1f, too much for values modulo %" PRIu64
                "; keep more bits%s",
                word_bits, log2(kind.sigma), kind.modulus,
                noise_misread(spec, kind.modulus, rounding) < params_target(spec)
                    ? ", or make keys with a lower --log2-out-sigma"
                    : "");
        }
    } else if (word_bits < 64 && !lwe_is_exact(params_scale(spec, kind.modulus), word_bits)) {
        /* The masks fit, but a constant that was added to the bodies is rounded. */
        kind.sigma = hypot(kind.sigma, ldexp(0.5, -(int)word_bits));
    }
    const size_t width = batch_width(batch);
    for (size_t i = 0; i < batch->count; i++) {
        ciphertext_round(spec, batch->words + i * width, word_bits, words + i * width);
    }
    for (size_t i = 0; i < batch->count * width; i++) {
        words[i] >>= 64 - word_bits;
    }
    if (log2_sigma != NULL) {
        *log2_sigma = log2(kind.sigma);
    }
    return MMPM_OK;
}
