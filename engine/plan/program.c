/* Bounds do not depend on noise, so the least moduli are found first, under parameters that need no
 * planning. Only a few moduli near those are then planned, each for the least norm that will do. */
#include "engine/plan/program.h"

#include "base/error.h"
#include "base/numbers.h"
#include "engine/plan/cost.h"
#include "engine/plan/plan.h"
#include "engine/plan/search.h"
#include "engine/plan/validate.h"

#include <math.h>
#include <stdlib.h>

/* Cells fall on whole coefficients if the modulus has few significant bits, which can be worth a
 * larger modulus. */
enum { MOST_SIGNIFICANT_BITS = 3 };

/* By try_input_moduli, and by try_output_moduli. */
enum { MOST_TRIED = (MOST_SIGNIFICANT_BITS + 1) + 3 };

/* A search for a norm starts with this step, and squares it. It ends when the norms on either side
 * of the limit, or the work of their plans, differ by less than these factors. */
static const double FIRST_STEP = 1.2;
static const double CLOSE_NORMS = 1.02;
static const double CLOSE_WORK = 1.002;

/* Keys are planned for any table, so those for a higher norm may happen to have a faster route for
 * the program's own. This many more steps are tried, while any table costs under so many times as
 * much as with the least norm. */
enum { HIGHER_NORMS = 6 };
static const double MOST_EXTRA_WORK = 1.25;

typedef struct moduli {
    uint64_t in;
    uint64_t out;
} moduli;

typedef struct program_search {
    program_runner program;
    mmpm_plan_options request;
    mmpm_status ended; /* the failure that ends the search; nothing runs after it */
    double work;       /* of the program under `best`; infinite until there is one */
    double least_norm; /* that would do for the last moduli tried; 0 if none has */
    moduli tried[MOST_TRIED];
    size_t tried_count;
    mmpm_params best;
    mmpm_params refused; /* those of the highest norm that the program refused, if it is not 0 */
} program_search;

static mmpm_plan_options request_for(const mmpm_plan_options *const request, const moduli sizes) {
    mmpm_plan_options sized = *request;
    sized.modulus = sizes.in;
    sized.out_modulus = sizes.out;
    return sized;
}

static moduli widest(const mmpm_plan_options *const request) {
    const uint64_t in = request->modulus > 0 ? request->modulus : LIMIT_MODULUS;
    return (moduli){in, request->out_modulus > 0 ? request->out_modulus : in};
}

/* With no failure target, nothing is too noisy. */
static mmpm_params lenient_params(const mmpm_plan_options *const request, const moduli sizes) {
    const mmpm_plan_options sized = request_for(request, sizes);
    mmpm_params params = {.spec = search_first_spec(&sized)};
    params.spec.p_fail = 0;
    params.spec.log2_out_sigma = 0;
    params.spec.pack_gadget = (mmpm_gadget){1, 1};
    return params;
}

mmpm_status program_check(const program_runner program, const mmpm_plan_options *const request,
                          mmpm_error *const error) {
    if (request->domain == MMPM_DOMAIN_FULL && request->modulus == 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "sums wrap in the full domain, so its modulus is part of the program; give it");
    }
    const mmpm_plan_options sized = request_for(request, widest(request));
    const mmpm_spec asked = search_first_spec(&sized);
    TRY(params_validate(&asked, error));
    const mmpm_params params = lenient_params(request, widest(request));
    program_tally tally;
    return program.run(program.context, &params, &tally, error);
}

static bool succeeds(program_search *const state, const mmpm_params *const params,
                     program_tally *const tally) {
    if (state->ended != MMPM_OK) {
        return false;
    }
    const mmpm_status status = state->program.run(state->program.context, params, tally, NULL);
    if (status == MMPM_ERROR_CANCELLED || status == MMPM_ERROR_MEMORY) {
        state->ended = status;
    }
    return status == MMPM_OK;
}

/* Keys can often serve a wider modulus than their own, but only by a slower route. */
static bool holds(program_search *const state, const moduli sizes) {
    const mmpm_params params = lenient_params(&state->request, sizes);
    program_tally tally;
    return succeeds(state, &params, &tally) && tally.modulus <= sizes.in &&
           tally.out_modulus <= sizes.out;
}

/* Lowers one of the moduli, or both as one, as far as they still hold the program's values. */
static moduli narrowed(program_search *const state, moduli sizes, const bool in, const bool out) {
    uint64_t low = 1;
    uint64_t high = in ? sizes.in : sizes.out;
    while (high - low > 1) {
        const uint64_t middle =
            high > 4 * low ? (uint64_t)sqrt((double)(low * high)) : (low + high) / 2;
        const moduli trial = {in ? middle : sizes.in, out ? middle : sizes.out};
        if (holds(state, trial)) {
            sizes = trial;
            high = middle;
        } else {
            low = middle;
        }
    }
    return sizes;
}

/* A program that adds inputs to outputs needs equal moduli, so they are lowered together first. */
static moduli least_moduli(program_search *const state) {
    moduli sizes = widest(&state->request);
    if (state->request.modulus > 0) {
        return sizes;
    }
    if (state->request.out_modulus == 0) {
        sizes = narrowed(state, narrowed(state, sizes, true, true), false, true);
    }
    return narrowed(state, sizes, true, false);
}

/* One norm's outcome. Its `work` is that of any table, and infinite if there is no plan. */
typedef struct attempt {
    double norm;
    double work;
    bool too_low;
} attempt;

static double table_work(const mmpm_spec *const spec) {
    return cost_pass(spec, spec->sign_route) + cost_pass(spec, spec->route);
}

static attempt try_norm(program_search *const state, const moduli sizes, const double norm) {
    mmpm_plan_options request = request_for(&state->request, sizes);
    request.norm = norm;
    mmpm_params *params = NULL;
    const mmpm_status status =
        state->ended == MMPM_OK ? plan_params(&request, &params, NULL) : state->ended;
    if (status != MMPM_OK) {
        state->ended = status == MMPM_ERROR_MEMORY ? status : state->ended;
        return (attempt){norm, INFINITY, false};
    }
    program_tally tally;
    const attempt outcome = {norm, table_work(&params->spec), !succeeds(state, params, &tally)};
    if (outcome.too_low) {
        state->refused = norm > state->refused.spec.norm ? *params : state->refused;
    } else if (tally.work < state->work ||
               (tally.work == state->work && outcome.work < table_work(&state->best.spec))) {
        state->work = tally.work;
        state->best = *params;
    }
    free(params);
    return outcome;
}

/* In hundredths, so that it can be typed into a command. */
static double tidy_norm(const double norm) {
    return fmax(1, fmin(round(100 * norm) / 100, LIMIT_MODULUS));
}

/* Starts from the last one found, since other moduli need much the same. */
static attempt least_norm(program_search *const state, const moduli sizes) {
    attempt low = try_norm(state, sizes, fmax(state->least_norm, 1));
    attempt high = low;
    double step = state->least_norm > 0 ? FIRST_STEP : 2;
    while (high.too_low ? high.norm < LIMIT_MODULUS : !low.too_low && low.norm > 1) {
        if (high.too_low) {
            low = high;
            high = try_norm(state, sizes, tidy_norm(low.norm * step));
        } else {
            high = low;
            low = try_norm(state, sizes, tidy_norm(high.norm / step));
        }
        step *= step;
    }
    while (low.too_low && !high.too_low && high.norm > CLOSE_NORMS * low.norm &&
           high.work > CLOSE_WORK * low.work) {
        const attempt middle = try_norm(state, sizes, tidy_norm(sqrt(low.norm * high.norm)));
        *(middle.too_low ? &low : &high) = middle;
    }
    return low.too_low ? high : low;
}

/* Notes the moduli as tried. */
static bool is_new(program_search *const state, const moduli sizes) {
    for (size_t i = 0; i < state->tried_count; i++) {
        if (state->tried[i].in == sizes.in && state->tried[i].out == sizes.out) {
            return false;
        }
    }
    state->tried[state->tried_count++] = sizes;
    return true;
}

static void try_moduli(program_search *const state, const moduli sizes) {
    if (!is_new(state, sizes) || !holds(state, sizes)) {
        return;
    }
    if (state->request.norm != 0) {
        (void)try_norm(state, sizes, state->request.norm);
        return;
    }
    const attempt least = least_norm(state, sizes);
    if (least.too_low || !isfinite(least.work)) {
        return;
    }
    state->least_norm = least.norm;
    attempt higher = least;
    for (int i = 0; i < HIGHER_NORMS && higher.work < MOST_EXTRA_WORK * least.work; i++) {
        higher = try_norm(state, sizes, ceil(higher.norm * FIRST_STEP));
    }
}

/* Up to a number with at most this many significant bits. */
static uint64_t rounded_up(const uint64_t modulus, const uint32_t bits) {
    const uint64_t unit = max_size((UINT64_C(1) << log2_floor(modulus - 1)) >> (bits - 1), 1);
    return divide_up(modulus, unit) * unit;
}

static void try_input_moduli(program_search *const state, const moduli least) {
    for (uint32_t bits = 1; bits <= MOST_SIGNIFICANT_BITS + 1; bits++) {
        const uint64_t in = bits <= MOST_SIGNIFICANT_BITS ? rounded_up(least.in, bits) : least.in;
        const bool tied = state->request.out_modulus == 0 && !holds(state, (moduli){in, least.out});
        try_moduli(state, (moduli){in, tied ? in : least.out});
    }
}

/* Outputs that are looked up in turn also gain from a round modulus, or from the keys' own. */
static void try_output_moduli(program_search *const state, const moduli least) {
    const uint64_t in = isfinite(state->work) ? state->best.spec.modulus : least.in;
    const uint64_t out = rounded_up(least.out, 1);
    const uint64_t both = rounded_up(max_size(in, out), 1);
    try_moduli(state, (moduli){in, out});
    try_moduli(state, (moduli){max_size(in, least.out), max_size(in, least.out)});
    try_moduli(state, (moduli){both, both});
}

/* Repeats a refusal, this time for its message. */
static mmpm_status refuse(const program_search *const state, const moduli least,
                          mmpm_error *const error) {
    const mmpm_plan_options request = request_for(&state->request, least);
    mmpm_params *params = NULL;
    program_tally tally;
    mmpm_status status = MMPM_OK;
    if (state->refused.spec.norm > 0) {
        status = state->program.run(state->program.context, &state->refused, &tally, error);
    } else {
        status = plan_params(&request, &params, error);
        free(params);
    }
    if (status == MMPM_OK) {
        return FAIL(error, MMPM_ERROR_NO_PLAN,
                    "the program uses a wider modulus than the one requested, or does not do the "
                    "same in every run");
    }
    if (status == MMPM_ERROR_NOISE || status == MMPM_ERROR_NO_PLAN) {
        error_prepend(error, "no keys can run this program: ");
    }
    return status;
}

mmpm_status program_plan(const program_runner program, const mmpm_plan_options *const request,
                         mmpm_params **const params, double *const work, mmpm_error *const error) {
    TRY(program_check(program, request, error));
    program_search state = {.program = program, .request = *request, .work = INFINITY};
    const moduli least = least_moduli(&state);
    if (request->modulus > 0) {
        try_moduli(&state, least);
    } else {
        try_input_moduli(&state, least);
    }
    if (request->modulus == 0 && request->out_modulus == 0) {
        try_output_moduli(&state, least);
    }
    if (state.ended != MMPM_OK) {
        return FAIL(error, state.ended, "the search for the program's parameters %s",
                    state.ended == MMPM_ERROR_MEMORY ? "ran out of memory" : "was cancelled");
    }
    if (!isfinite(state.work)) {
        return refuse(&state, least, error);
    }
    program_tally tally;
    TRY(program.run(program.context, &state.best, &tally, error));
    TRY(params_new(&state.best.spec, params, error));
    if (work != NULL) {
        *work = tally.work;
    }
    return MMPM_OK;
}
