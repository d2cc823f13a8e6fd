/* Checks on a secret that comes from another library. */
#include "base/error.h"
#include "engine/keys/keygen.h"

#include "engine/keys/secrecy.h"

#include <math.h>

/* A uniform secret's counts stray further about once in a million draws. */
enum { PLAUSIBLE_DEVIATIONS = 5 };

typedef struct count_range {
    int64_t least;
    int64_t most;
} count_range;

static count_range plausible_count(const size_t n, const double probability) {
    const double mean = (double)n * probability;
    const double reach = PLAUSIBLE_DEVIATIONS * sqrt(mean * (1 - probability));
    return (count_range){(int64_t)ceil(mean - reach), (int64_t)floor(mean + reach)};
}

typedef struct verdict {
    uint64_t skewed;
    uint64_t dense;
} verdict;

/* Only the verdict becomes public, not the counts. */
static verdict weigh(const int64_t *const secret, const size_t n, const bool ternary) {
    int64_t weight = 0;
    int64_t negative = 0;
    for (size_t i = 0; i < n; i++) {
        weight += (int64_t)((uint64_t)secret[i] & 1);
        negative += (int64_t)((uint64_t)secret[i] >> 63);
    }
    const count_range each = plausible_count(n, ternary ? 1.0 / 3 : 1.0 / 2);
    const int64_t zeros = (int64_t)n - weight;
    verdict found = {is_outside(zeros, each.least, each.most),
                     is_outside(zeros, each.least, (int64_t)n)};
    if (ternary) {
        found.skewed |= is_outside(negative, each.least, each.most) |
                        is_outside(weight - negative, each.least, each.most);
    }
    declassify(&found, sizeof found);
    return found;
}

mmpm_status keygen_check_import(const mmpm_keygen_options *const options, mmpm_spec *const spec,
                                mmpm_error *const error) {
    const size_t length = options->secret_length;
    if (options->secret == NULL) {
        return length == 0 ? MMPM_OK
                           : FAIL(error, MMPM_ERROR_ARGUMENT,
                                  "secret_length is %zu, but no secret is given", length);
    }
    if (length != spec->n) {
        return FAIL(error, MMPM_ERROR_MISMATCH,
                    "the imported secret has %zu coefficients and the parameters have n = %u; "
                    "plan them for n = %zu",
                    length, spec->n, length);
    }
    const bool ternary = spec->secret == MMPM_SECRET_TERNARY;
    const size_t stray = first_outside(options->secret, length, ternary ? -1 : 0, 1);
    if (stray < length) {
        return FAIL(error, MMPM_ERROR_RANGE, "coefficient %zu of the imported secret is not %s",
                    stray + 1,
                    ternary ? "-1, 0 or 1; write q - 1 as -1"
                            : "0 or 1; a secret with -1 in it needs ternary parameters");
    }
    const verdict found = weigh(options->secret, length, ternary);
    if (found.dense != 0) {
        return FAIL(error, MMPM_ERROR_NOISE,
                    "far more than %s of the imported secret's coefficients are nonzero, "
                    "so bootstraps would miss the failure target; use a uniform secret",
                    ternary ? "two thirds" : "half");
    }
    spec->skewed_secret = spec->skewed_secret || found.skewed != 0;
    return MMPM_OK;
}
