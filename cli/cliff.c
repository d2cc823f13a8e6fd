#include "cli/cliff.h"

#include "base/numbers.h"
#include "cli/report.h"

#include <math.h>

/* Finer gadgets and more folds alone seldom multiply the work by more than this. */
static const double STEEP = 16;

typedef enum knob_id { NORM, P_FAIL, IN_SIGMA, OUT_SIGMA, OUT_BITS, DIMENSION, KNOBS } knob_id;

static const struct {
    const char *flag;
    double steps; /* in each unit: the values that are named */
} KNOB[KNOBS] = {
    [NORM] = {"norm", 1},
    [P_FAIL] = {"p-fail", 1},
    [IN_SIGMA] = {"log2-in-sigma", 10},
    [OUT_SIGMA] = {"log2-out-sigma", 10},
    [OUT_BITS] = {"out-bits", 1},
    [DIMENSION] = {"n", 1},
};

/* For every option, 0 is the same as leaving it out. */
static mmpm_plan_options turned(mmpm_plan_options request, const knob_id knob, const double value) {
    request.norm = knob == NORM ? value : request.norm;
    request.p_fail = knob == P_FAIL ? value : request.p_fail;
    request.log2_in_sigma = knob == IN_SIGMA ? value : request.log2_in_sigma;
    request.log2_out_sigma = knob == OUT_SIGMA ? value : request.log2_out_sigma;
    request.n = knob == DIMENSION ? (uint32_t)value : request.n;
    if (knob == OUT_BITS) {
        request.out_modulus = value > 0 ? UINT64_C(1) << (int)value : 0;
    }
    return request;
}

/* What the request gives, or 0. */
static double asked_value(const mmpm_plan_options *const request, const knob_id knob) {
    const double values[KNOBS] = {
        [NORM] = request->norm > 1 ? request->norm : 0,
        [P_FAIL] = request->p_fail,
        [IN_SIGMA] = request->log2_in_sigma,
        [OUT_SIGMA] = request->log2_out_sigma,
        [OUT_BITS] =
            request->out_modulus > request->modulus ? log2((double)request->out_modulus) : 0,
        [DIMENSION] = request->n,
    };
    return values[knob];
}

/* A value that the plan made without the option meets as it is. */
static double easy_value(const mmpm_params *const easy, const knob_id knob) {
    const mmpm_spec spec = spec_of(easy);
    const double output = prediction_of(easy).log2_output_sigma;
    const double values[KNOBS] = {
        [NORM] = spec.norm,
        [P_FAIL] = spec.p_fail,
        [IN_SIGMA] = floor(output),
        [OUT_SIGMA] = ceil(output),
        [OUT_BITS] = log2_floor(spec.out_modulus),
        [DIMENSION] = spec.n,
    };
    return values[knob];
}

/* Infinite if there is no plan. */
static double planned_work(const mmpm_plan_options request) {
    mmpm_params *params = NULL;
    const double work = mmpm_params_plan(&request, &params, NULL) == MMPM_OK
                            ? prediction_of(params).work
                            : INFINITY;
    mmpm_params_free(params);
    return work;
}

static void check_knob(const mmpm_plan_options request, const knob_id knob, const double work) {
    const double asked = asked_value(&request, knob);
    const mmpm_plan_options without = turned(request, knob, 0);
    mmpm_params *easy = NULL;
    if (asked == 0 || mmpm_params_plan(&without, &easy, NULL) != MMPM_OK) {
        return;
    }
    const double steps = KNOB[knob].steps;
    const double least = prediction_of(easy).work;
    long good = lround(steps * easy_value(easy, knob));
    mmpm_params_free(easy);
    if (work <= STEEP * least) {
        return;
    }
    long bad = lround(steps * asked > (double)good ? ceil(steps * asked) : floor(steps * asked));
    double before = least;
    for (long middle = (bad + good) / 2; middle != bad && middle != good;
         middle = (bad + good) / 2) {
        const double trial = planned_work(turned(request, knob, (double)middle / steps));
        *(trial <= STEEP * least ? &good : &bad) = middle;
        before = trial <= STEEP * least ? trial : before;
    }
    say("warning: --%s %g is past a cliff: a bootstrap takes %.0f times the work that it would "
        "without that option; the last value before the cliff is --%s %g, at %.1f times",
        KNOB[knob].flag, asked, work / least, KNOB[knob].flag, (double)good / steps,
        before / least);
}

void warn_if_steep(const settings *const chosen, const mmpm_params *const params) {
    mmpm_plan_options request;
    if (settings_request(chosen, &request)) {
        for (knob_id knob = NORM; knob < KNOBS; knob++) {
            check_knob(request, knob, prediction_of(params).work);
        }
    }
}
