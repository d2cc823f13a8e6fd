/* The outer half of the search: the ring keys and the route's shape. secrets.c is the inner half.
 *
 * Each try_ function fixes some fields and passes the rest on. A branch ends as soon as its cost,
 * with whatever is still open taken at its best, cannot beat the best plan so far. */
#include "engine/plan/search.h"

#include "base/numbers.h"
#include "engine/plan/candidate.h"
#include "engine/plan/cost.h"
#include "engine/plan/noise.h"
#include "engine/plan/packing.h"
#include "engine/plan/route.h"
#include "engine/plan/secrets.h"
#include "engine/plan/security.h"

#include <math.h>

enum {
    /* The first two carry the least noise allowed, in whole bytes or, in keys that can pack, in
     * bits. The last makes a smaller key with more. */
    MOST_RING_BITS = 56,
    TIGHT_RING_BITS = 52,
    LEAST_RING_BITS = 48,
    COARSE_STEP = 16 * N_STEP,
    MOST_LEVELS = 10,
    TYPICAL_WINDOW = 128,
};

/* Keys have room for the noise of packing, unless that costs more than this many times as much. */
static const double PACKING_PRICE = 1.25;

/* Keys under which a threshold takes one row may cost this many times as much. */
static const double ONE_ROW_PRICE = 1.05;

/* Keys that are faster for smooth narrow tables may be this much slower for random ones. */
static const double RANDOM_PRICE = 1.3;

/* Factors of the norm, for looks_up_its_outputs. */
static const double ROOM_STEP = 1.125;
static const double MOST_ROOM = 2;

static double typical_fold(const mmpm_spec *const spec) {
    return noise_fold(spec, fold_shape_of(spec->N, 1, TYPICAL_WINDOW));
}

static void try_shapes(search *const state, mmpm_spec spec) {
    const mmpm_method method = state->request.method;
    spec.route = (mmpm_route){0};
    do {
        if (!candidate_may_beat(&state->goal, &spec, state->cost)) {
            return;
        }
        if (spec.route.folds > 0 || method != MMPM_METHOD_FOLD) {
            secrets_try(state, spec);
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
    const uint32_t widths[] = {spec.ring_bits, LEAST_RING_BITS};
    for (size_t i = 0; i < COUNT_OF(widths); i++) {
        spec.ring_bits = widths[i];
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

/* Once there is a plan of several rows for any table, looks for keys that let coarse tables and
 * narrow outputs take fewer. */
static void try_tables(search *const state, const mmpm_spec spec) {
    if (!candidate_allows_one_row(&state->best)) {
        const double cost = state->cost;
        state->goal.one_row = true;
        state->cost *= ONE_ROW_PRICE;
        try_rings(state, spec);
        state->cost = candidate_allows_one_row(&state->best) ? state->cost : cost;
    }
    if (spec.out_modulus < spec.modulus) {
        mmpm_spec usual = state->best;
        state->goal.one_row = candidate_allows_one_row(&usual);
        state->goal.most_random = RANDOM_PRICE * cost_pass(&usual, usual.route);
        state->cost = fmin(state->cost, candidate_complete(&state->goal, INFINITY, &usual));
        try_rings(state, spec);
    }
}

bool search_is_possible(const mmpm_plan_options *const request) {
    search state;
    const mmpm_spec spec = search_first_spec(request);
    if (secrets_start(request, spec, &state)) {
        try_quietest_ring(&state, spec);
    }
    return has_plan(&state);
}

static bool search_once(const mmpm_plan_options *const request, mmpm_spec *const found) {
    search state;
    const mmpm_spec spec = search_first_spec(request);
    if (!secrets_start(request, spec, &state)) {
        return false;
    }
    mmpm_spec packing = spec;
    packing.pack_gadget = (mmpm_gadget){8, 5}; /* any will do until the rest is known */
    packing.ring_bits = TIGHT_RING_BITS;
    if (spec.n <= spec.N) {
        try_all(&state, packing);
    }
    const double packing_cost = state.cost;
    state.cost /= PACKING_PRICE;
    try_all(&state, spec);
    state.cost = state.best.pack_gadget.levels > 0 ? packing_cost : state.cost;
    if (state.best.route.rows > 1) {
        try_tables(&state, state.best.pack_gadget.levels > 0 ? packing : spec);
    }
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
