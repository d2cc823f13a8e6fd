#include "engine/batch/encoding.h"

#include "base/error.h"
#include "base/numbers.h"
#include "engine/keys/gaussian.h"
#include "engine/keys/lwe.h"
#include "engine/plan/noise.h"
#include "engine/plan/remedy.h"
#include "engine/plan/route.h"

#include <inttypes.h>
#include <math.h>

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
    const noise_sources from = kind->sources;
    if (!(kind->joint_sigma >= kind->sigma && from.fresh >= 0 && from.looked_up >= 0 &&
          from.given >= 0 && isfinite(from.fresh + from.looked_up + from.given)) ||
        (unsigned)kind->repeats > REPEATS_NONE) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "the record of the noise contradicts itself");
    }
    return MMPM_OK;
}

void encoding_set_root(const identity made, const double sigma, const noise_sources sources,
                       encoding *const kind) {
    kind->identity = made;
    kind->lineage = lineage_from(made);
    kind->sigma = sigma;
    kind->joint_sigma = sigma;
    kind->sources = sources;
    kind->repeats = REPEATS_NONE;
}

void encoding_set_looked_up(const encoding *const input, const identity how, const double sigma,
                            encoding *const output) {
    const identity made =
        identity_with(identity_after(input->identity, "look up"), how.bytes, sizeof how.bytes);
    encoding_set_root(made, sigma, (noise_sources){.looked_up = 1}, output);
    if (input->repeats == REPEATS_POSSIBLE) {
        output->repeats = REPEATS_POSSIBLE;
        output->joint_sigma = INFINITY;
    }
}

/* In units of the modulus, rounding the noise adds a variance of 1/12, and rounding a message at
 * random at most 1/4. */
double encoding_fresh_sigma(const mmpm_spec *const spec, const uint64_t modulus) {
    const double sigma = portable_exp2(params_log2_fresh_sigma(spec));
    const double unit = ldexp(1, -(int)spec->ciphertext_bits);
    const bool exact = lwe_is_exact(params_scale(spec, modulus), spec->ciphertext_bits);
    return sqrt(sigma * sigma + unit * unit * (1.0 / 12 + (exact ? 0 : 1.0 / 4)));
}

static mmpm_status check_noise(const mmpm_spec *const spec, const encoding *const kind,
                               const bool as_input, const char *const what,
                               mmpm_error *const error) {
    const route_input input = {kind->modulus, kind->sigma * kind->sigma, kind->word_bits};
    route_pair routes;
    mmpm_status status = noise_check_decryptable(spec, kind->modulus, kind->sigma, error);
    if (status == MMPM_OK && as_input) {
        status = route_choose(spec, input, false, &routes, error);
    }
    if (status != MMPM_OK) {
        const remedy_need need = {kind->modulus, as_input, 0, kind->word_bits, kind->sources};
        remedy_append(spec, &need, error);
        error_prepend(error, "%s: ", what);
    }
    return status;
}

mmpm_status encoding_check_usable(const mmpm_spec *const spec, const encoding *const kind,
                                  const char *const what, mmpm_error *const error) {
    return check_noise(spec, kind, kind->modulus <= spec->modulus, what, error);
}

mmpm_status encoding_check_input(const mmpm_spec *const spec, const encoding *const kind,
                                 const char *const what, mmpm_error *const error) {
    return check_noise(spec, kind, true, what, error);
}

mmpm_status encoding_check_decryptable(const mmpm_spec *const spec, const encoding *const kind,
                                       const char *const what, mmpm_error *const error) {
    return check_noise(spec, kind, false, what, error);
}

const char *encoding_difference(const encoding *const part, const encoding *const whole) {
    if (part->modulus != whole->modulus) {
        return "modulus";
    }
    if (part->is_signed != whole->is_signed) {
        return "signedness";
    }
    if (part->bounds.min < whole->bounds.min || part->bounds.max > whole->bounds.max) {
        return "range of values";
    }
    if (part->sigma > whole->sigma || part->joint_sigma > whole->joint_sigma) {
        return "noise bound";
    }
    if (part->word_bits < whole->word_bits) {
        return "ciphertext modulus";
    }
    const bool covered = lineage_covers(&whole->lineage, &part->lineage) &&
                         (part->repeats == REPEATS_NONE || whole->repeats != REPEATS_NONE);
    return covered ? NULL : "origin";
}

/* Split a sum's weights into two parts, of 2-norms cos a and sin a. If the two noises are related,
 * their deviations add, to at most the hypotenuse; if not, their variances do. */
void encoding_include(const encoding *const part, encoding *const whole) {
    const bool related = lineage_related(&part->lineage, &whole->lineage);
    const bool distinct =
        !related && part->repeats == REPEATS_NONE && whole->repeats == REPEATS_NONE;
    whole->bounds = bounds_union(whole->bounds, part->bounds);
    whole->word_bits = (uint32_t)min_size(whole->word_bits, part->word_bits);
    whole->sigma = fmax(whole->sigma, part->sigma);
    whole->joint_sigma = (related ? hypot : fmax)(whole->joint_sigma, part->joint_sigma);
    whole->sources = (noise_sources){fmax(whole->sources.fresh, part->sources.fresh),
                                     fmax(whole->sources.looked_up, part->sources.looked_up),
                                     fmax(whole->sources.given, part->sources.given)};
    whole->repeats = distinct ? REPEATS_NONE : REPEATS_NUMBERED;
    lineage_join(&part->lineage, &whole->lineage);
    whole->identity = identity_with(identity_after(whole->identity, "join"), part->identity.bytes,
                                    sizeof part->identity.bytes);
}
