/* Each try_ function fixes some fields and passes the rest on. A branch ends as soon as its cost,
 * with whatever is still open taken at its best, cannot beat the best plan so far. */
#include "engine/plan/search.h"

#include "base/numbers.h"
#include "engine/plan/candidate.h"
#include "engine/plan/cost.h"
#include "engine/plan/noise.h"
#include "engine/plan/packing.h"
#include "engine/plan/route.h"
#include "engine/plan/security.h"
#include "engine/plan/switches.h"

#include <math.h>

enum {
    /* Seven bytes a word carry the least noise allowed; six make a smaller key with more. */
    MOST_RING_BITS = 56,
    LEAST_RING_BITS = 48,
    COARSE_STEP = 16 * N_STEP,
    MOST_LEVELS = 10,
    TYPICAL_WINDOW = 128,
};

/* Keys have room for the noise of packing, unless that costs more than this many times as much. */
static const double PACKING_PRICE = 1.25;

/* Factors of the norm, for looks_up_its_outputs. */
static const double ROOM_STEP = 1.125;
static const double MOST_ROOM = 2;

typedef struct search {
    mmpm_plan_options request;
    plan_goal goal;
    final_limits limits;
    uint32_t n_step;
    final_switch finals[FINAL_SWITCHES]; /* for plans with a short secret, cheapest first */
    size_t final_count;
    short_switches shorts[LAST_N / N_STEP + 1]; /* by short_n / N_STEP, once they are needed */
    double ideal_log2_sigma;                    /* for ideal_cost */
    double cost;                                /* that a plan must beat to replace `best` */
    mmpm_spec best;
} search;

static double typical_fold(const mmpm_spec *const spec) {
    return noise_fold(spec, fold_shape_of(spec->N, 1, TYPICAL_WINDOW));
}

static double passes(const mmpm_spec *const spec) {
    return spec->domain == MMPM_DOMAIN_FULL ? 2 : 1;
}

static void consider(search *const state, mmpm_spec spec) {
    const double cost = candidate_complete(&state->goal, state->cost, &spec);
    if (cost < state->cost) {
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

static void try_shapes(search *const state, mmpm_spec spec) {
    const mmpm_method method = state->request.method;
    spec.route = (mmpm_route){0};
    do {
        if (!candidate_may_beat(&state->goal, &spec, state->cost)) {
            return;
        }
        if (spec.route.folds > 0 || method != MMPM_METHOD_FOLD) {
            if (spec.short_secret == MMPM_SHORT_SECRET_UNIFORM) {
                try_dimensions(state, spec);
            }
            if (method != MMPM_METHOD_PLAIN) {
                try_short_secrets(state, spec);
            }
        }
    } while (route_next_shape(&spec, &spec.route));
}

static void try_folds(search *const state, mmpm_spec spec) {
    const uint32_t most_levels = state->request.method == MMPM_METHOD_PLAIN ? 0 : MOST_LEVELS;
    for (uint32_t levels = 1; levels <= most_levels; levels++) {
        const double noise =
            gadget_tune(&spec, &spec.fold_gadget, levels, spec.ring_bits, typical_fold);
        if (noise < state->goal.most_noise) {
            try_shapes(state, spec);
        }
        if (noise < state->goal.most_noise / 100) {
            break;
        }
    }
    spec.fold_gadget = (mmpm_gadget){0, 0};
    try_shapes(state, spec);
}

static void set_block(const block_point point, mmpm_spec *const spec) {
    spec->step_bits = point.block;
    spec->short_n = point.length;
    spec->log2_short_sigma = point.log2_sigma;
}

/* Sets the next of the steps that the request allows, from `choice` 0; false after the last. */
static bool set_step(const search *const state, const uint32_t choice, mmpm_spec *const spec) {
    if (spec->short_secret == MMPM_SHORT_SECRET_BLOCK) {
        set_block(BLOCK_POINTS[choice % BLOCK_POINT_COUNT], spec);
        return choice < BLOCK_POINT_COUNT;
    }
    const bool one_bit =
        state->request.method == MMPM_METHOD_PLAIN || spec->secret != MMPM_SECRET_BINARY;
    spec->step_bits = (one_bit ? 1 : LIMIT_STEP_BITS) - choice;
    return spec->step_bits > 0;
}

static void tune_rotation(mmpm_spec *const spec, const uint32_t mask, const uint32_t body) {
    spec->body_gadget = (mmpm_gadget){(uint32_t)max_size(32 / (body + 1), 4), body};
    (void)gadget_tune(spec, &spec->mask_gadget, mask, spec->ring_bits, noise_rotation);
    (void)gadget_tune(spec, &spec->body_gadget, body, spec->ring_bits, noise_rotation);
}

static void try_rotations(search *const state, mmpm_spec spec) {
    for (uint32_t mask = 1; mask <= MOST_LEVELS; mask++) {
        /* The mask's rounding is multiplied by the key, so the body never needs more levels. */
        for (uint32_t body = (mask + 1) / 2; body <= mask; body++) {
            for (uint32_t choice = 0; set_step(state, choice, &spec); choice++) {
                tune_rotation(&spec, mask, body);
                if (candidate_may_beat(&state->goal, &spec, state->cost)) {
                    try_folds(state, spec);
                }
            }
        }
    }
}

static void try_rings(search *const state, mmpm_spec spec) {
    for (spec.ring_bits = MOST_RING_BITS; spec.ring_bits >= LEAST_RING_BITS; spec.ring_bits -= 8) {
        spec.log2_ring_sigma = security_log2_sigma(SEARCH_DEGREE, spec.ring_bits);
        try_rotations(state, spec);
    }
}

/* If the quietest ring keys give no plan, no others will. Of uniform steps, one bit is quietest. */
static void try_quietest_ring(search *const state, mmpm_spec spec) {
    for (uint32_t choice = 0; set_step(state, choice, &spec) && !isfinite(state->cost); choice++) {
        if (spec.step_bits == 1 || spec.short_secret == MMPM_SHORT_SECRET_BLOCK) {
            tune_rotation(&spec, MOST_LEVELS, MOST_LEVELS);
            if (state->request.method != MMPM_METHOD_PLAIN) {
                (void)gadget_tune(&spec, &spec.fold_gadget, MOST_LEVELS, spec.ring_bits,
                                  typical_fold);
            }
            try_shapes(state, spec);
        }
    }
}

mmpm_spec search_first_spec(const mmpm_plan_options *const request) {
    mmpm_spec spec = {
        .size = sizeof(mmpm_spec),
        .modulus = request->modulus,
        .out_modulus = request->out_modulus > 0 ? request->out_modulus : request->modulus,
        .domain = request->domain,
        .secret = request->secret,
        .n = request->n > 0 ? request->n : FIRST_N,
        .N = SEARCH_DEGREE,
        .ciphertext_bits = 64,
        .ring_bits = MOST_RING_BITS,
        .switch_bits = 64,
        .step_bits = 1,
        .mask_gadget = {1, 1},
        .body_gadget = {1, 1},
        .switch_gadget = {1, 1},
        .route = {.rows = request->rows > 0 ? request->rows : 1},
        .sign_route = {.rows = request->domain == MMPM_DOMAIN_FULL},
        .log2_lwe_sigma = request->log2_lwe_sigma != 0 ? request->log2_lwe_sigma
                                                       : security_log2_sigma(FIRST_N, 64),
        .log2_ring_sigma = security_log2_sigma(SEARCH_DEGREE, MOST_RING_BITS),
        .norm = request->norm != 0 ? request->norm : 1,
        .p_fail = request->p_fail != 0 ? request->p_fail : DEFAULT_P_FAIL,
        .log2_in_sigma = request->log2_in_sigma,
        .log2_out_sigma = request->log2_out_sigma,
        .short_secret = request->short_secret,
    };
    if (spec.short_secret == MMPM_SHORT_SECRET_BLOCK) {
        set_block(BLOCK_POINTS[0], &spec);
        spec.short_gadget = (mmpm_gadget){1, 1};
    }
    return spec;
}

/* False if not even a final switch is quiet enough. */
static bool search_start(const mmpm_plan_options *const request, search *const state) {
    const mmpm_spec spec = search_first_spec(request);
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

static bool has_plan(const search *const state) {
    return isfinite(state->cost) &&
           (state->request.log2_lwe_sigma != 0 || security_bits(&state->best) >= SECURE_BITS);
}

/* Replaces the best plan with any that is cheaper. */
static void try_all(search *const state, const mmpm_spec spec) {
    if (!isfinite(state->cost)) {
        try_quietest_ring(state, spec);
        if (!isfinite(state->cost)) {
            return;
        }
        /* A coarse search first gives the fine one a bound to prune with. */
        state->n_step = COARSE_STEP;
        try_rings(state, spec);
        state->n_step = N_STEP;
    }
    try_rings(state, spec);
}

bool search_is_possible(const mmpm_plan_options *const request) {
    search state;
    if (search_start(request, &state)) {
        try_quietest_ring(&state, search_first_spec(request));
    }
    return has_plan(&state);
}

static bool search_once(const mmpm_plan_options *const request, mmpm_spec *const found) {
    search state;
    if (!search_start(request, &state)) {
        return false;
    }
    const mmpm_spec spec = search_first_spec(request);
    if (spec.n <= spec.N) {
        mmpm_spec packing = spec;
        packing.pack_gadget = (mmpm_gadget){8, 5};
        try_all(&state, packing);
        state.cost /= PACKING_PRICE;
    }
    try_all(&state, spec);
    *found = state.best;
    if (found->pack_gadget.levels > 0) {
        found->pack_gadget = packing_gadget(found);
    }
    return has_plan(&state);
}

/* An output modulus a little below the input's has cells that are hardly wider, and whose edges may
 * be misplaced. Sums of such outputs then need more room than the norm alone gives. */
static bool looks_up_its_outputs(const mmpm_spec *const spec) {
    const route_input sum = {spec->out_modulus, noise_nominal_output(spec),
                             candidate_word_bits(spec)};
    route_pair routes;
    return spec->out_modulus >= spec->modulus ||
           route_choose(spec, sum, false, &routes, NULL) == MMPM_OK;
}

bool search_plan(const mmpm_plan_options *const request, mmpm_spec *const found) {
    if (!search_once(request, found)) {
        return false;
    }
    const double norm = found->norm;
    mmpm_plan_options roomier = *request;
    roomier.norm = norm;
    mmpm_spec quieter = *found;
    while (!looks_up_its_outputs(&quieter)) {
        roomier.norm *= ROOM_STEP;
        if (roomier.norm > MOST_ROOM * norm || !search_once(&roomier, &quieter)) {
            return true;
        }
        quieter.norm = norm;
    }
    *found = quieter;
    return true;
}
