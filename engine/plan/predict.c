#include "engine/plan/predict.h"

#include "base/error.h"
#include "engine/plan/cost.h"
#include "engine/plan/noise.h"
#include "engine/plan/route.h"
#include "engine/plan/security.h"
#include "engine/plan/validate.h"

#include <float.h>
#include <math.h>

static double log2_failure(const mmpm_spec *const spec) {
    return log2(fmax(route_nominal_failure(spec), DBL_MIN));
}

mmpm_status params_create(const mmpm_spec *const spec, mmpm_params **const params,
                          mmpm_error *const error) {
    mmpm_spec checked = *spec;
    checked.step_bits = checked.step_bits > 0 ? checked.step_bits : 1;
    /* A negative zero would be stored as a field that is set. */
    checked.log2_in_sigma += 0.0;
    checked.log2_out_sigma += 0.0;
    TRY(params_validate(&checked, error));
    const double output = noise_output(&checked, checked.route);
    if (output > noise_most_output(&checked)) {
        return FAIL(error, MMPM_ERROR_NOISE,
                    "these parameters give outputs with noise 2^%.2f, and log2_out_sigma is %g",
                    log2(output) / 2, checked.log2_out_sigma);
    }
    if (checked.p_fail == 0) {
        /* Rounded, so that the last bits of a maths library do not reach the key files. */
        checked.p_fail = fmin(floor(fabs(64 * log2_failure(&checked))) / 64, DEFAULT_P_FAIL);
    } else if (route_nominal_failure(&checked) > params_target(&checked)) {
        return FAIL(error, MMPM_ERROR_NOISE,
                    "these parameters fail with probability 2^%.1f and so miss their target of "
                    "2^-%g; leave p_fail out to accept that",
                    log2_failure(&checked), checked.p_fail);
    }
    return params_new(&checked, params, error);
}

static double barriers(const mmpm_spec *const spec, const mmpm_route route) {
    const double each_step = params_step_keys(spec) == 1 ? 1 : 2;
    return route.rows > 1 && !route.apart ? each_step * params_steps(spec) : 0;
}

mmpm_prediction params_predict(const mmpm_spec *const spec) {
    return (mmpm_prediction){
        .security_bits = security_bits(spec),
        .log2_p_fail = log2_failure(spec),
        .log2_output_sigma = log2(noise_output(spec, spec->route)) / 2,
        .log2_fft_sigma = log2(noise_precision(spec, spec->route)) / 2,
        .work = cost_pass(spec, spec->sign_route) + cost_pass(spec, spec->route),
        .serial_work = cost_serial(spec, spec->sign_route) + cost_serial(spec, spec->route),
        .barriers = barriers(spec, spec->sign_route) + barriers(spec, spec->route),
        .ring_key_bytes = params_ring_bytes(spec),
        .evaluator_bytes = params_expanded_bytes(spec),
        .ciphertext_bytes = (spec->n + 1) * sizeof(uint64_t),
    };
}
