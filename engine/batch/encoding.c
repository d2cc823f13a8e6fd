#include "engine/batch/encoding.h"

#include "base/error.h"
#include "engine/plan/noise.h"
#include "engine/plan/route.h"

#include <inttypes.h>
#include <string.h>

static mmpm_status check_modulus(const uint64_t modulus, mmpm_error *const error) {
    if (modulus < 2) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "the modulus is %" PRIu64 "; it must be at least 2",
                    modulus);
    }
    if (modulus > LIMIT_MODULUS) {
        return FAIL(error, MMPM_ERROR_LIMIT, "the modulus is %" PRIu64 "; the limit is %d", modulus,
                    LIMIT_MODULUS);
    }
    return MMPM_OK;
}

static mmpm_status check_bounds(const encoding *const kind, mmpm_error *const error) {
    const mmpm_bounds bounds = kind->bounds;
    const mmpm_bounds range = encoding_range(kind->modulus, kind->is_signed);
    if (bounds.min > bounds.max) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "the lower bound %" PRId64 " is above the upper bound %" PRId64, bounds.min,
                    bounds.max);
    }
    if (bounds.min < range.min || bounds.max > range.max) {
        return FAIL(error, MMPM_ERROR_RANGE,
                    "the bounds %" PRId64 " to %" PRId64 " do not fit %s values of modulus %" PRIu64
                    ", which run from %" PRId64 " to %" PRId64 "; narrow them or widen the modulus",
                    bounds.min, bounds.max, kind->is_signed ? "signed" : "unsigned", kind->modulus,
                    range.min, range.max);
    }
    return MMPM_OK;
}

mmpm_status encoding_check_sign(const mmpm_sign sign, mmpm_error *const error) {
    if ((unsigned)sign > MMPM_SIGN_SIGNED) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "%d is not an mmpm_sign", (int)sign);
    }
    return MMPM_OK;
}

mmpm_status encoding_declare(const mmpm_spec *const spec, const uint64_t modulus,
                             const mmpm_sign sign, const mmpm_bounds *const bounds,
                             encoding *const kind, mmpm_error *const error) {
    *kind = (encoding){.modulus = modulus == 0 ? spec->modulus : modulus};
    TRY(check_modulus(kind->modulus, error));
    TRY(encoding_check_sign(sign, error));
    kind->is_signed =
        sign == MMPM_SIGN_AUTO ? bounds != NULL && bounds->min < 0 : sign == MMPM_SIGN_SIGNED;
    kind->bounds = bounds == NULL ? encoding_range(kind->modulus, kind->is_signed) : *bounds;
    return check_bounds(kind, error);
}

mmpm_status encoding_validate(const encoding *const kind, mmpm_error *const error) {
    TRY(check_modulus(kind->modulus, error));
    TRY(check_bounds(kind, error));
    if (!(kind->sigma > 0 && kind->sigma <= 1)) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "the noise bound %g is not between 0 and 1",
                    kind->sigma);
    }
    if (kind->word_bits < 1 || kind->word_bits > 64) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "words have 1 to 64 bits, not %u", kind->word_bits);
    }
    return MMPM_OK;
}

mmpm_status encoding_check_usable(const mmpm_spec *const spec, const encoding *const kind,
                                  const char *const what, mmpm_error *const error) {
    const route_input input = {kind->modulus, kind->sigma * kind->sigma, kind->word_bits};
    route_pair routes;
    mmpm_error cause = {0};
    mmpm_status status = noise_check_decryptable(spec, kind->modulus, kind->sigma, &cause);
    if (status == MMPM_OK) {
        status = route_choose(spec, input, false, &routes, &cause);
    }
    return status == MMPM_OK ? MMPM_OK : FAIL(error, status, "%s: %s", what, cause.message);
}

static bool same_lineage(const lineage *const a, const lineage *const b) {
    if (!lineage_is_known(a) || !lineage_is_known(b)) {
        return lineage_is_known(a) == lineage_is_known(b);
    }
    return a->count == b->count && memcmp(a->roots, b->roots, a->count * sizeof *a->roots) == 0;
}

const char *encoding_difference(const encoding *const a, const encoding *const b) {
    if (a->modulus != b->modulus) {
        return "modulus";
    }
    if (a->is_signed != b->is_signed) {
        return "signedness";
    }
    if (a->bounds.min != b->bounds.min || a->bounds.max != b->bounds.max) {
        return "range of values";
    }
    if (a->sigma != b->sigma) {
        return "noise bound";
    }
    if (a->word_bits != b->word_bits) {
        return "ciphertext modulus";
    }
    return same_lineage(&a->lineage, &b->lineage) ? NULL : "origin";
}
