#include "engine/plan/validate.h"

#include "base/error.h"
#include "engine/plan/stages.h"

#include <inttypes.h>

/* A digit times a key coefficient, summed over the ring, must leave fraction bits in a double. */
enum { LIMIT_BASE_LOG = 30 };

static mmpm_status check_count(const char *const name, const uint64_t value, const uint64_t least,
                               const uint64_t most, mmpm_error *const error) {
    if (value < least || value > most) {
        return FAIL(error, value > most ? MMPM_ERROR_LIMIT : MMPM_ERROR_ARGUMENT,
                    "%s is %" PRIu64 "; it must be from %" PRIu64 " to %" PRIu64, name, value,
                    least, most);
    }
    return MMPM_OK;
}

static mmpm_status check_real(const char *const name, const double value, const double least,
                              const double most, mmpm_error *const error) {
    if (!(value >= least && value <= most)) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "%s is %g; it must be from %g to %g", name, value,
                    least, most);
    }
    return MMPM_OK;
}

static mmpm_status check_gadget(const char *const name, const mmpm_gadget gadget,
                                const uint32_t most_levels, const uint32_t modulus_bits,
                                mmpm_error *const error) {
    if (gadget.levels < 1 || gadget.levels > most_levels || gadget.base_log < 1 ||
        gadget.base_log > LIMIT_BASE_LOG) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "the %s gadget has %u levels of %u bits; it needs 1 to %u levels of 1 to %d",
                    name, gadget.levels, gadget.base_log, most_levels, LIMIT_BASE_LOG);
    }
    if (gadget.base_log * (gadget.levels - 1) >= modulus_bits) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "the %s gadget has %u levels of %u bits, more than its %u-bit modulus can use",
                    name, gadget.levels, gadget.base_log, modulus_bits);
    }
    return MMPM_OK;
}

static mmpm_status check_route(const mmpm_spec *const spec, const mmpm_route route,
                               mmpm_error *const error) {
    TRY(check_count("the number of rows", route.rows, 1, LIMIT_ROWS, error));
    TRY(check_count("the number of folds", route.folds, 0, LIMIT_FOLDS, error));
    if (route.folds == 0) {
        if (route.apart) {
            return FAIL(error, MMPM_ERROR_ARGUMENT, "a route whose rows are apart needs a fold");
        }
        return check_count("the window of a route without folds", route.window, 0, 0, error);
    }
    if (spec->fold_gadget.levels == 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "a route with folds needs a fold gadget");
    }
    if (route.window < 2 || route.window > spec->N / 2 ||
        (route.window & (route.window - 1)) != 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "the window is %u; it must be a power of two from 2 to N/2 = %u", route.window,
                    spec->N / 2);
    }
    if (!stages_converge(spec, route)) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "%u rows are apart; they must be a power of two from 2 to (N/window)^folds = "
                    "%u^%u",
                    route.rows, spec->N / route.window, route.folds);
    }
    return MMPM_OK;
}

static mmpm_status check_shape(const mmpm_spec *const spec, mmpm_error *const error) {
    TRY(check_count("the modulus", spec->modulus, 2, LIMIT_MODULUS, error));
    TRY(check_count("the output modulus", spec->out_modulus, 2, LIMIT_MODULUS, error));
    TRY(check_count("the domain", spec->domain, 0, MMPM_DOMAIN_FULL, error));
    TRY(check_count("the kind of secret", spec->secret, 0, MMPM_SECRET_TERNARY, error));
    TRY(check_count("n", spec->n, 1, LIMIT_DIMENSION, error));
    TRY(check_count("N", spec->N, LEAST_DEGREE, LIMIT_DEGREE, error));
    if ((spec->N & (spec->N - 1)) != 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "N is %u; it must be a power of two", spec->N);
    }
    TRY(check_count("short_n", spec->short_n, 0, LIMIT_DIMENSION, error));
    return check_count("the kind of short secret", spec->short_secret, 0, MMPM_SHORT_SECRET_BLOCK,
                       error);
}

static mmpm_status check_steps(const mmpm_spec *const spec, mmpm_error *const error) {
    const bool block = params_step_kind(spec) == STEP_BLOCK;
    TRY(check_count("step_bits", spec->step_bits, 1, block ? LIMIT_BLOCK : LIMIT_STEP_BITS, error));
    if (block && (spec->short_n == 0 || spec->short_n % spec->step_bits != 0)) {
        return FAIL(
            error, MMPM_ERROR_ARGUMENT,
            "short_n is %u; a block secret needs whole blocks of step_bits = %u, at least one",
            spec->short_n, spec->step_bits);
    }
    if (spec->step_bits > 1 && (params_step_kind(spec) == STEP_TERNARY ||
                                params_rotation_n(spec) % spec->step_bits != 0)) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "step_bits is %u, so the secret must be binary and %s a multiple of that",
                    spec->step_bits, spec->short_n > 0 ? "short_n" : "n");
    }
    return MMPM_OK;
}

static mmpm_status check_short_switch(const mmpm_spec *const spec, mmpm_error *const error) {
    const mmpm_gadget gadget = spec->short_gadget;
    if (spec->short_n > 0 && (gadget.levels == 0 || spec->log2_short_sigma == 0)) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "short_n also needs a short gadget and log2_short_sigma");
    }
    if (spec->short_n > 0) {
        TRY(check_real("log2_short_sigma", spec->log2_short_sigma, -SHORT_BITS, -4, error));
        return check_gadget("short", gadget, LIMIT_SWITCH_LEVELS, SHORT_BITS, error);
    }
    if (gadget.levels != 0 || gadget.base_log != 0 || spec->log2_short_sigma != 0) {
        return FAIL(
            error, MMPM_ERROR_ARGUMENT,
            "a short gadget and log2_short_sigma need a short secret; give short_n, or make "
            "them 0 too");
    }
    return MMPM_OK;
}

static mmpm_status check_noise(const mmpm_spec *const spec, mmpm_error *const error) {
    TRY(check_count("ciphertext_bits", spec->ciphertext_bits, 4, 64, error));
    TRY(check_count("ring_bits", spec->ring_bits, 8, 64, error));
    TRY(check_count("switch_bits", spec->switch_bits, 8, 64, error));
    /* Noise under one unit of its modulus would round away. */
    TRY(check_real("log2_lwe_sigma", spec->log2_lwe_sigma, -(double)spec->switch_bits, -4, error));
    TRY(check_real("log2_ring_sigma", spec->log2_ring_sigma, -(double)spec->ring_bits, -4, error));
    TRY(check_real("log2_in_sigma", spec->log2_in_sigma, -64, 0, error));
    TRY(check_real("log2_out_sigma", spec->log2_out_sigma, -64, 0, error));
    TRY(check_real("the norm", spec->norm, 1, LIMIT_MODULUS, error));
    return check_real("p_fail", spec->p_fail, 0, LIMIT_P_FAIL, error);
}

mmpm_status params_validate(const mmpm_spec *const spec, mmpm_error *const error) {
    TRY(check_shape(spec, error));
    TRY(check_steps(spec, error));
    TRY(check_noise(spec, error));
    TRY(check_gadget("mask", spec->mask_gadget, LIMIT_LEVELS, spec->ring_bits, error));
    TRY(check_gadget("body", spec->body_gadget, LIMIT_LEVELS, spec->ring_bits, error));
    TRY(check_gadget("switch", spec->switch_gadget, LIMIT_SWITCH_LEVELS, spec->switch_bits, error));
    TRY(check_short_switch(spec, error));
    if (spec->fold_gadget.levels != 0 || spec->fold_gadget.base_log != 0) {
        TRY(check_gadget("fold", spec->fold_gadget, LIMIT_LEVELS, spec->ring_bits, error));
    }
    if (spec->pack_gadget.levels != 0 || spec->pack_gadget.base_log != 0) {
        TRY(check_gadget("pack", spec->pack_gadget, LIMIT_LEVELS, spec->ring_bits, error));
        if (spec->n > spec->N) {
            return FAIL(error, MMPM_ERROR_ARGUMENT,
                        "packing needs n = %u to be at most N = %u; make pack_base_log and "
                        "pack_levels 0",
                        spec->n, spec->N);
        }
    }
    TRY(check_route(spec, spec->route, error));
    const mmpm_route sign = spec->sign_route;
    if ((spec->domain == MMPM_DOMAIN_FULL) !=
        ((sign.rows | sign.folds | sign.window | sign.apart) != 0)) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "the full domain needs a sign route, and the padded domain has none");
    }
    return spec->domain == MMPM_DOMAIN_FULL ? check_route(spec, sign, error) : MMPM_OK;
}
