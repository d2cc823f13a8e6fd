#include "engine/batch/reach.h"

#include "base/error.h"
#include "engine/keys/lwe.h"

#include <inttypes.h>
#include <math.h>

static uint64_t residue(const wide_int x, const uint64_t scale) {
    return (uint64_t)((x % (wide_int)scale + (wide_int)scale) % (wide_int)scale);
}

int64_t least_weight(const wide_int weight, const uint64_t scale) {
    const uint64_t least = residue(weight, scale);
    return (int64_t)least - (least > scale / 2 ? (int64_t)scale : 0);
}

uint64_t constant_word(const wide_int constant, const uint64_t scale) {
    return lwe_encode(residue(constant, scale), scale);
}

static bool fits(const reach values, const uint64_t modulus, const bool is_signed) {
    const mmpm_bounds range = encoding_range(modulus, is_signed);
    return values.min >= range.min && values.max <= range.max;
}

static mmpm_status refuse_overflow(const reach values, const mmpm_sign sign,
                                   const encoding *const kind, mmpm_error *const error) {
    error_set(error, MMPM_ERROR_RANGE,
              "the sum could be anything from %.15g to %.15g, which overflows the padded range "
              "%" PRId64 " to %" PRId64 "; ",
              (double)values.min, (double)values.max, kind->bounds.min, kind->bounds.max);
    const bool is_signed = sign == MMPM_SIGN_SIGNED || values.min < 0;
    if (is_signed && sign == MMPM_SIGN_UNSIGNED) {
        error_append(error, "a negative sum needs --out-signed; ");
    }
    uint64_t modulus = 2;
    while (modulus <= LIMIT_MODULUS &&
           (modulus < kind->modulus || !fits(values, modulus, is_signed))) {
        modulus *= 2;
    }
    if (modulus <= LIMIT_MODULUS) {
        error_append(error, "keys and ciphertexts with --bits %" PRIu32 " would hold it; or ",
                     log2_floor(modulus));
    }
    error_append(error, "declare tighter bounds when encrypting, or use keys for the full domain, "
                        "where sums wrap");
    return MMPM_ERROR_RANGE;
}

mmpm_status reach_settle(const mmpm_spec *const spec, reach values, const mmpm_sign sign,
                         const bool any_signed, encoding *const kind, mmpm_error *const error) {
    TRY(encoding_check_sign(sign, error));
    const bool wraps = spec->domain == MMPM_DOMAIN_FULL;
    values = values.min <= values.max ? values : (reach){0, 0};
    kind->is_signed = sign == MMPM_SIGN_SIGNED;
    if (sign == MMPM_SIGN_AUTO) {
        const bool change = !wraps && !fits(values, kind->modulus, any_signed) &&
                            fits(values, kind->modulus, !any_signed);
        kind->is_signed = any_signed != change;
    }
    kind->sigma = fmax(kind->sigma, LEAST_SIGMA);
    kind->bounds = encoding_range(kind->modulus, kind->is_signed);
    if (fits(values, kind->modulus, kind->is_signed)) {
        kind->bounds = (mmpm_bounds){(int64_t)values.min, (int64_t)values.max};
    } else if (!wraps) {
        return refuse_overflow(values, sign, kind, error);
    }
    return encoding_check_usable(spec, kind, "the sum is too noisy", error);
}
