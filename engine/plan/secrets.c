#include "engine/plan/secrets.h"

#include "base/numbers.h"
#include "engine/plan/cost.h"
#include "engine/plan/noise.h"
#include "engine/plan/security.h"

#include <math.h>

static double passes(const mmpm_spec *const spec) {
    return spec->domain == MMPM_DOMAIN_FULL ? 2 : 1;
}

static void consider(search *const state, mmpm_spec spec) {
    const double cost = candidate_complete(&state->goal, state->cost, &spec);
    if (cost < state->cost && (!state->goal.one_row || candidate_allows_one_row(&spec))) {
        state->best = spec;
        state->cost = cost;
    }
}

/* A final switch whose only noise is its key's. */
static void set_ideal_switch(mmpm_spec *const spec, const double log2_sigma) {
    spec->switch_bits = 64;
    spec->switch_gadget = (mmpm_gadget){4, 15};
    spec->log2_lwe_sigma = log2_sigma;
}

static double ideal_log2_sigma(mmpm_spec spec, const double noise) {
    set_ideal_switch(&spec, 0);
    return log2(noise / noise_key_switch(&spec)) / 2;
}

/* The spec's cost without its final switch, if that were as quiet as any listed. */
static double ideal_cost(const search *const state, mmpm_spec spec) {
    set_ideal_switch(&spec, state->ideal_log2_sigma);
    const double waived = passes(&spec) * cost_switch(&spec, FINAL_SWITCH);
    const double with = candidate_weight(&spec);
    const double without = with - switch_share(&spec, FINAL_SWITCH);
    const double bound = (state->cost / without + waived) * with;
    return (candidate_complete(&state->goal, bound, &spec) / with - waived) * without;
}

static void try_final_switches(search *const state, mmpm_spec spec, const double ideal,
                               const final_switch *const finals, const size_t count) {
    for (const final_switch *one = finals; one < finals + count; one++) {
        if (ideal + passes(&spec) * one->cost < state->cost) {
            final_switch_apply(one, &spec);
            consider(state, spec);
        }
    }
}

/* Rotations under s itself. */
static void try_dimensions(search *const state, mmpm_spec spec) {
    for (spec.n = state->limits.first_n; spec.n <= state->limits.last_n; spec.n += state->n_step) {
        const double ideal = spec.n % spec.step_bits == 0 ? ideal_cost(state, spec) : INFINITY;
        if (ideal >= state->cost) {
            return;
        }
        final_switch finals[2 * MOST_SWITCH_LEVELS];
        const size_t count = final_switches_to(&state->limits, spec, finals);
        try_final_switches(state, spec, ideal, finals, count);
    }
}

/* The same without its short switch, if that had no noise either. */
static double silent_cost(const search *const state, mmpm_spec spec) {
    spec.short_gadget = (mmpm_gadget){12, 2};
    spec.log2_short_sigma = -INFINITY;
    return ideal_cost(state, spec) -
           cost_switch(&spec, SHORT_SWITCH) * (spec.route.folds + 1) * passes(&spec);
}

/* For the spec's short_n and its noise. False if a longer short secret would cost too much. */
static bool try_short_switches(search *const state, mmpm_spec spec) {
    short_switches *const gadgets = &state->shorts[spec.short_n / N_STEP];
    if (gadgets->count == 0) {
        *gadgets = short_switches_to(spec);
    }
    /* Only the gadgets from `first` are quiet enough for the route's shape. */
    const double room = candidate_short_room(&state->goal, &spec);
    size_t first = gadgets->count;
    for (; first > 0; first--) {
        spec.short_gadget =
            (mmpm_gadget){gadgets->base_logs[first - 1], gadgets->levels[first - 1]};
        if (noise_short_switch(&spec, INFINITY) > room) {
            break;
        }
    }
    if (first == gadgets->count) {
        return room > 0;
    }
    const double stages = spec.route.folds + 1;
    const double least = silent_cost(state, spec);
    for (size_t k = first; k < gadgets->count; k++) {
        spec.short_gadget = (mmpm_gadget){gadgets->base_logs[k], gadgets->levels[k]};
        if (least + cost_switch(&spec, SHORT_SWITCH) * stages >= state->cost) {
            break;
        }
        try_final_switches(state, spec, ideal_cost(state, spec), state->finals, state->final_count);
    }
    return least < state->cost;
}

/* Rotations under a short secret. A block secret comes with its length and noise. */
static void try_short_secrets(search *const state, mmpm_spec spec) {
    spec.n = state->finals[0].n;
    if (spec.short_secret == MMPM_SHORT_SECRET_BLOCK) {
        (void)try_short_switches(state, spec);
        return;
    }
    spec.short_n = FIRST_N;
    if (silent_cost(state, spec) >= state->cost) {
        return;
    }
    for (; spec.short_n < min_size(spec.n, LAST_N); spec.short_n += state->n_step) {
        spec.log2_short_sigma = security_log2_sigma(spec.short_n, SHORT_BITS);
        if (!try_short_switches(state, spec)) {
            return;
        }
    }
}

void secrets_try(search *const state, const mmpm_spec spec) {
    if (spec.short_secret == MMPM_SHORT_SECRET_UNIFORM) {
        try_dimensions(state, spec);
    }
    if (state->request.method != MMPM_METHOD_PLAIN) {
        try_short_secrets(state, spec);
    }
}

bool secrets_start(const mmpm_plan_options *const request, const mmpm_spec spec,
                   search *const state) {
    *state = (search){.request = *request,
                      .goal = candidate_goal(&spec, request->rows),
                      .n_step = N_STEP,
                      .cost = INFINITY};
    state->limits = final_switch_limits(request, &spec, state->goal.most_noise);
    state->final_count = final_switches_cheapest(&state->limits, spec, state->finals);
    if (state->final_count == 0) {
        return false;
    }
    state->ideal_log2_sigma = ideal_log2_sigma(spec, state->finals[state->final_count - 1].noise);
    return true;
}
