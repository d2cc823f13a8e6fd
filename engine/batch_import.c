/* Raw ciphertexts from other libraries. */
#include "engine/encoding.h"
#include "engine/gaussian.h"
#include "engine/keys.h"
#include "engine/lwe.h"
#include "engine/noise.h"
#include "engine/support.h"

#include <inttypes.h>
#include <math.h>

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
    kind->lineage = lineage_unknown();
    kind->sigma = options->log2_sigma == 0
                      ? sqrt(noise_output(spec, spec->route))
                      : portable_exp2(fmax(options->log2_sigma, log2(LEAST_SIGMA)));
    /* The client had to round m / scale. That is a bias, not noise, so it adds linearly. */
    if (!lwe_is_exact(params_scale(spec, kind->modulus), kind->word_bits)) {
        kind->sigma += ldexp(0.5, -(int)kind->word_bits);
    }
    return encoding_check_usable(spec, kind, "cannot import these ciphertexts", error);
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

mmpm_status mmpm_batch_import(const mmpm_eval_key *const eval, const uint64_t *const words,
                              const size_t count, const mmpm_import_options *const options,
                              mmpm_batch **const batch, mmpm_error *const error) {
    REQUIRE(eval && batch && (words || count == 0));
    mmpm_import_options chosen;
    TRY(struct_read(options, &chosen, sizeof chosen, error));
    encoding kind;
    TRY(imported_encoding(&eval->params.spec, &chosen, &kind, error));
    mmpm_batch *made = NULL;
    TRY(batch_new(&eval->params, eval->key_id, &kind, count, &made, error));
    const mmpm_status status = count == 0 ? MMPM_OK : raise_words(words, made, error);
    if (status != MMPM_OK) {
        mmpm_batch_free(made);
        return status;
    }
    *batch = made;
    return MMPM_OK;
}
