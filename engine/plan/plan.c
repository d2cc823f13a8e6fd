#include "engine/plan/plan.h"

#include "base/error.h"
#include "engine/plan/predict.h"
#include "engine/plan/search.h"
#include "engine/plan/validate.h"

#include <inttypes.h>

/* Bisects between a dimension that has no plan and one that has. */
static uint32_t nearest_dimension(mmpm_plan_options request, uint32_t bad, uint32_t good) {
    mmpm_spec found;
    for (request.n = (bad + good) / 2; request.n != bad && request.n != good;
         request.n = (bad + good) / 2) {
        *(search_plan(&request, &found) ? &good : &bad) = request.n;
    }
    return good;
}

/* Names the limit that the request ran into, by planning again without each constraint. */
static mmpm_status refuse(const mmpm_plan_options *const request, mmpm_error *const error) {
    const mmpm_spec asked = search_first_spec(request);
    mmpm_plan_options relaxed = *request;
    mmpm_spec found;
    relaxed.rows = 0;
    if (request->rows > 0 && search_plan(&relaxed, &found)) {
        return FAIL(error, MMPM_ERROR_NO_PLAN,
                    "%u rows are too few for modulus %" PRIu64 " by this method at failure 2^-%g; "
                    "%u would do, or leave the rows to the planner",
                    request->rows, asked.modulus, asked.p_fail, found.route.rows);
    }
    relaxed.n = 0;
    if (request->n > 0 && search_plan(&relaxed, &found)) {
        return FAIL(error, MMPM_ERROR_NO_PLAN,
                    "n = %u is too %s for modulus %" PRIu64 " at 128-bit security and failure "
                    "2^-%g; n = %u would do, and %u is fastest",
                    request->n, request->n < found.n ? "small" : "large", asked.modulus,
                    asked.p_fail, nearest_dimension(relaxed, request->n, found.n), found.n);
    }
    return FAIL(error, MMPM_ERROR_NO_PLAN,
                "no secure parameters reach modulus %" PRIu64 " (output %" PRIu64 ") with norm %g "
                "at failure 2^-%g: the ring's noise at N = %d is the limit; lower the norm, the "
                "modulus or the failure target",
                asked.modulus, asked.out_modulus, asked.norm, asked.p_fail, SEARCH_DEGREE);
}

mmpm_status plan_params(const mmpm_plan_options *const options, mmpm_params **const params,
                        mmpm_error *const error) {
    if ((uint32_t)options->method > MMPM_METHOD_FOLD) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "method %d is unknown", (int)options->method);
    }
    mmpm_spec spec = search_first_spec(options);
    TRY(params_validate(&spec, error));
    if (spec.p_fail < 1) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "p_fail is %g; it is an exponent of at least 1, so 64 asks for 2^-64",
                    spec.p_fail);
    }
    return search_plan(options, &spec) ? params_create(&spec, params, error)
                                       : refuse(options, error);
}
