#include "engine/plan/plan.h"

#include "base/error.h"
#include "engine/plan/predict.h"
#include "engine/plan/search.h"
#include "engine/plan/security.h"
#include "engine/plan/validate.h"

#include <inttypes.h>
#include <math.h>

/* Logarithms of deviations are named in tenths, between these. */
enum { QUIETEST_TENTHS = -620, NOISIEST_TENTHS = -1 };

/* Sets one number of a request, given in whole steps. */
typedef void setter(mmpm_plan_options *request, int steps);

static void set_n(mmpm_plan_options *const request, const int n) { request->n = (uint32_t)n; }
static void set_norm(mmpm_plan_options *const request, const int norm) { request->norm = norm; }
static void set_in_sigma(mmpm_plan_options *const request, const int tenths) {
    request->log2_in_sigma = tenths / 10.0;
}
static void set_out_sigma(mmpm_plan_options *const request, const int tenths) {
    request->log2_out_sigma = tenths / 10.0;
}
static void set_lwe_sigma(mmpm_plan_options *const request, const int tenths) {
    request->log2_lwe_sigma = tenths / 10.0;
}

/* The value nearest to `bad` that has a plan, by bisection; 0 if `good` has none either. */
static int nearest(mmpm_plan_options request, setter *const set, int bad, int good) {
    set(&request, good);
    if (!search_is_possible(&request)) {
        return 0;
    }
    for (int middle = (bad + good) / 2; middle != bad && middle != good;
         middle = (bad + good) / 2) {
        set(&request, middle);
        *(search_is_possible(&request) ? &good : &bad) = middle;
    }
    return good;
}

/* Each blame_ function appends the limit that one option ran into, or returns false if changing
 * that option alone gives no plan. */
static bool blame_sigmas(const mmpm_plan_options *const request, mmpm_error *const error) {
    int tenths = 0;
    if (request->log2_in_sigma != 0) {
        tenths = nearest(*request, set_in_sigma, NOISIEST_TENTHS, QUIETEST_TENTHS);
    }
    if (tenths != 0) {
        error_append(error,
                     "inputs with noise 2^%g are too noisy; --log2-in-sigma %g is the most, or "
                     "lower the modulus or the failure target",
                     request->log2_in_sigma, tenths / 10.0);
        return true;
    }
    if (request->log2_out_sigma != 0) {
        tenths = nearest(*request, set_out_sigma, QUIETEST_TENTHS, NOISIEST_TENTHS);
    }
    if (tenths != 0) {
        error_append(error, "outputs cannot be as quiet as 2^%g; --log2-out-sigma %g is the least",
                     request->log2_out_sigma, tenths / 10.0);
    }
    return tenths != 0;
}

static bool blame_rows(const mmpm_plan_options *const request, mmpm_error *const error) {
    mmpm_plan_options relaxed = *request;
    mmpm_spec found;
    relaxed.rows = 0;
    if (request->rows == 0 || !search_plan(&relaxed, &found)) {
        return false;
    }
    error_append(
        error, "%u rows are too few by this method; %u would do, or leave the rows to the planner",
        request->rows, found.route.rows);
    return true;
}

static bool blame_dimension(const mmpm_plan_options *const request, mmpm_error *const error) {
    mmpm_plan_options relaxed = *request;
    mmpm_spec found;
    relaxed.rows = relaxed.n = 0;
    relaxed.log2_lwe_sigma = 0;
    if (request->n == 0 || !search_plan(&relaxed, &found)) {
        return false;
    }
    if (request->log2_lwe_sigma != 0) {
        error_append(error, "keys with noise 2^%g are too noisy", request->log2_lwe_sigma);
    } else {
        error_append(error,
                     "n = %u is too %s at 128-bit security; n = %d would do, and %u is fastest",
                     request->n, request->n < found.n ? "small" : "large",
                     nearest(relaxed, set_n, (int)request->n, (int)found.n), found.n);
    }
    relaxed.n = request->n;
    const int secure = (int)floor(10 * security_log2_sigma(request->n, 64));
    const int tenths =
        nearest(relaxed, set_lwe_sigma, secure < 0 ? secure + 1 : 0, QUIETEST_TENTHS);
    if (tenths != 0) {
        error_append(error,
                     "; for another library's secret, give the noise of its keys: "
                     "--log2-lwe-sigma %g or less would do, at the security that plan then reports",
                     tenths / 10.0);
    }
    return true;
}

static void blame_ring(const mmpm_plan_options *const request, const mmpm_spec *const asked,
                       mmpm_error *const error) {
    error_append(error,
                 "the ring's noise at N = %d is the limit; lower the norm, the modulus or the "
                 "failure target",
                 SEARCH_DEGREE);
    const int norm = asked->norm > 1 ? nearest(*request, set_norm, (int)ceil(asked->norm), 1) : 0;
    if (norm != 0) {
        error_append(error, "; --norm %d is the most", norm);
    }
    mmpm_plan_options uniform = *request;
    uniform.short_secret = MMPM_SHORT_SECRET_UNIFORM;
    if (request->short_secret == MMPM_SHORT_SECRET_BLOCK && search_is_possible(&uniform)) {
        error_append(error, "; --short-secret uniform would do");
    }
}

/* Names the limit that the request ran into, by planning again without each constraint. */
static mmpm_status refuse(const mmpm_plan_options *const request, mmpm_error *const error) {
    const mmpm_spec asked = search_first_spec(request);
    mmpm_plan_options relaxed = *request;
    relaxed.rows = relaxed.n = 0;
    relaxed.log2_lwe_sigma = 0;
    error_set(error, MMPM_ERROR_NO_PLAN,
              "no parameters reach modulus %" PRIu64 " (output %" PRIu64
              ") with norm %g at failure "
              "2^-%g: ",
              asked.modulus, asked.out_modulus, asked.norm, asked.p_fail);
    if (error != NULL && !blame_rows(request, error) && !blame_sigmas(request, error) &&
        !blame_dimension(request, error) && !blame_sigmas(&relaxed, error)) {
        blame_ring(&relaxed, &asked, error);
    }
    return MMPM_ERROR_NO_PLAN;
}

static mmpm_status check_request(const mmpm_plan_options *const options, mmpm_error *const error) {
    if ((uint32_t)options->method > MMPM_METHOD_FOLD) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "method %d is unknown", (int)options->method);
    }
    const mmpm_spec spec = search_first_spec(options);
    TRY(params_validate(&spec, error));
    if (spec.p_fail < 1) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "p_fail is %g; it is an exponent of at least 1, so 64 asks for 2^-64",
                    spec.p_fail);
    }
    if (options->method == MMPM_METHOD_PLAIN && spec.short_secret == MMPM_SHORT_SECRET_BLOCK) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "the plain method is the paper's, which has no short secret; drop either "
                    "--method plain or --short-secret block");
    }
    if (options->log2_lwe_sigma != 0 && options->n == 0) {
        return FAIL(
            error, MMPM_ERROR_ARGUMENT,
            "log2_lwe_sigma is the key noise for a secret of a given length; give that too, "
            "with --n or --import-secret");
    }
    return MMPM_OK;
}

mmpm_status plan_params(const mmpm_plan_options *const options, mmpm_params **const params,
                        mmpm_error *const error) {
    TRY(check_request(options, error));
    mmpm_spec spec;
    return search_plan(options, &spec) ? params_create(&spec, params, error)
                                       : refuse(options, error);
}
