/* The planner: a search of gadgets, dimension and routes for the least cost at 128 bits. */
#include "engine/cost.h"
#include "engine/keys.h"
#include "engine/noise.h"
#include "engine/route.h"
#include "engine/security.h"
#include "engine/support.h"

#include <inttypes.h>
#include <math.h>

enum {
    /* A smaller ring needs too much noise, and a larger one gains nothing in double precision. */
    DEGREE = 2048,
    /* Seven bytes a word carry the least noise allowed; six make a smaller key with more. */
    MOST_RING_BITS = 56,
    LEAST_RING_BITS = 48,
    FIRST_N = 512,
    LAST_N = 2048,
    COARSE_STEP = 128,
    FINE_STEP = 4,
    MOST_LEVELS = 10,
    MOST_SWITCH_LEVELS = 40,
    MOST_BASE_LOG = 26,
    TYPICAL_WINDOW = 128,
};

/* A ring key must be made, sent, loaded and streamed, so 100 MB less of it is worth 6% more work.
 */
static const double KEY_BYTE_SHARE = 0.06 / 100e6;

typedef struct search {
    mmpm_plan_options request;
    double budget;     /* the failure probability allowed */
    double most_noise; /* no output may have a larger variance */
    double least_rows; /* no route rotates fewer rows in all */
    double cost;       /* of `best` */
    mmpm_spec best;
    uint32_t first_n;
    uint32_t n_step;
} search;

static double typical_fold(const mmpm_spec *const spec) { return noise_fold(spec, TYPICAL_WINDOW); }

/* Gives one of the spec's gadgets the base that makes `noise` least, and returns that noise. */
static double tune(mmpm_spec *const spec, mmpm_gadget *const gadget, const uint32_t levels,
                   const uint32_t modulus_bits, double (*const noise)(const mmpm_spec *)) {
    mmpm_gadget best = {1, levels};
    double least = INFINITY;
    for (uint32_t bits = 1; bits <= MOST_BASE_LOG && bits * (levels - 1) < modulus_bits; bits++) {
        *gadget = (mmpm_gadget){bits, levels};
        const double variance = noise(spec);
        if (variance >= least) {
            break;
        }
        least = variance;
        best = *gadget;
    }
    *gadget = best;
    return least;
}

/* The work that no plan with these keys avoids. */
static double least_work(const search *const state, const mmpm_spec *const spec) {
    return state->least_rows * cost_rotation(spec);
}

static double key_cost(const search *const state, const mmpm_spec *const spec) {
    return KEY_BYTE_SHARE * (double)eval_key_ring_bytes(spec) * least_work(state, spec);
}

/* Completes the spec's routes, of which only the table's shape is set, and returns its cost.
 * Infinite if the routes cannot meet the request or cannot beat the best plan so far. */
static double complete(const search *const state, mmpm_spec *const spec) {
    const double sign_bound = spec->domain == MMPM_DOMAIN_FULL ? cost_rotation(spec) : 0;
    spec->route.rows = (uint32_t)divide_up(spec->modulus, DEGREE);
    if (cost_pass(spec, spec->route) + sign_bound + key_cost(state, spec) >= state->cost ||
        noise_output(spec, spec->route) > state->most_noise) {
        return INFINITY;
    }
    spec->route.rows = state->request.rows;
    const route_input input = route_nominal_input(spec);
    const double budget = state->budget - noise_misread(spec, spec->out_modulus, input.variance);
    itinerary routes;
    if (!route_fit(spec, input, false, spec->route, budget, &routes)) {
        return INFINITY;
    }
    spec->route = routes.table;
    spec->sign_route = routes.sign;
    return route_cost(spec, &routes) + key_cost(state, spec);
}

/* The cost of the routes alone if the key switch added no noise. It only grows with n. */
static double ideal_cost(const search *const state, mmpm_spec spec) {
    search unbounded = *state;
    unbounded.cost = INFINITY;
    spec.switch_bits = 64;
    spec.switch_gadget = (mmpm_gadget){20, 2};
    spec.log2_lwe_sigma = -64;
    const double passes = spec.domain == MMPM_DOMAIN_FULL ? 2 : 1;
    return complete(&unbounded, &spec) - passes * cost_key_switch(&spec);
}

static void try_key_switches(search *const state, mmpm_spec spec, const double ideal) {
    spec.log2_lwe_sigma = security_log2_sigma(spec.n, spec.switch_bits);
    const double room = state->most_noise - noise_rotation(&spec);
    /* Even base 2 multiplies the key's noise by more than N. */
    if (DEGREE * exp2(2 * spec.log2_lwe_sigma) > room) {
        return;
    }
    double least_noise = room;
    for (uint32_t levels = 1; levels <= MOST_SWITCH_LEVELS; levels++) {
        const double noise =
            tune(&spec, &spec.switch_gadget, levels, spec.switch_bits, noise_key_switch);
        if (ideal + cost_key_switch(&spec) >= state->cost) {
            return;
        }
        if (noise < least_noise) {
            least_noise = noise;
            mmpm_spec trial = spec;
            const double cost = complete(state, &trial);
            if (cost < state->cost) {
                state->best = trial;
                state->cost = cost;
            }
        }
    }
}

static void try_dimensions(search *const state, mmpm_spec spec) {
    const uint32_t last = state->request.n > 0 ? state->request.n : LAST_N;
    for (spec.n = state->first_n; spec.n <= last; spec.n += state->n_step) {
        if (least_work(state, &spec) >= state->cost) {
            return;
        }
        const double ideal = ideal_cost(state, spec);
        if (ideal >= state->cost) {
            return;
        }
        for (spec.switch_bits = 32; spec.switch_bits <= 64; spec.switch_bits += 32) {
            try_key_switches(state, spec, ideal);
        }
    }
}

static void try_shapes(search *const state, mmpm_spec spec) {
    spec.route = (mmpm_route){0};
    do {
        if (spec.route.folds > 0 || state->request.method != MMPM_METHOD_FOLD) {
            try_dimensions(state, spec);
        }
    } while (route_next_shape(&spec, &spec.route));
}

static void try_folds(search *const state, mmpm_spec spec) {
    const uint32_t most_levels = state->request.method == MMPM_METHOD_PLAIN ? 0 : MOST_LEVELS;
    for (uint32_t levels = 1; levels <= most_levels; levels++) {
        const double noise = tune(&spec, &spec.fold_gadget, levels, spec.ring_bits, typical_fold);
        if (noise < state->most_noise) {
            try_shapes(state, spec);
        }
        if (noise < state->most_noise / 100) {
            break;
        }
    }
    spec.fold_gadget = (mmpm_gadget){0, 0};
    try_shapes(state, spec);
}

static void try_rotations(search *const state, mmpm_spec spec) {
    const bool may_unroll = state->request.method != MMPM_METHOD_PLAIN &&
                            spec.secret == MMPM_SECRET_BINARY && state->request.n % 2 == 0;
    for (uint32_t mask = 1; mask <= MOST_LEVELS; mask++) {
        /* The mask's rounding is multiplied by the key, so the body never needs more levels. */
        for (uint32_t body = (mask + 1) / 2; body <= mask; body++) {
            for (int unrolled = may_unroll; unrolled >= 0; unrolled--) {
                spec.unrolled = unrolled != 0;
                spec.body_gadget = (mmpm_gadget){32 / (body + 1), body};
                (void)tune(&spec, &spec.mask_gadget, mask, spec.ring_bits, noise_rotation);
                (void)tune(&spec, &spec.body_gadget, body, spec.ring_bits, noise_rotation);
                try_folds(state, spec);
            }
        }
    }
}

static void try_rings(search *const state, mmpm_spec spec) {
    for (spec.ring_bits = MOST_RING_BITS; spec.ring_bits >= LEAST_RING_BITS; spec.ring_bits -= 8) {
        spec.log2_ring_sigma = security_log2_sigma(DEGREE, spec.ring_bits);
        try_rotations(state, spec);
    }
}

/* The variance at which reading an output alone uses up the budget, by bisection. */
static double most_noise(const mmpm_spec *const spec, const double budget) {
    const uint64_t modulus = spec->modulus > spec->out_modulus ? spec->modulus : spec->out_modulus;
    double low = -128;
    double high = 0;
    while (high - low > 1e-3) {
        const double middle = (low + high) / 2;
        *(noise_misread(spec, modulus, exp2(middle)) > budget ? &high : &low) = middle;
    }
    return exp2(high) / (spec->norm * spec->norm);
}

/* Valid parameters that carry the request, for the search to vary. */
static mmpm_spec first_spec(const mmpm_plan_options *const request) {
    return (mmpm_spec){
        .size = sizeof(mmpm_spec),
        .modulus = request->modulus,
        .out_modulus = request->out_modulus > 0 ? request->out_modulus : request->modulus,
        .domain = request->domain,
        .secret = request->secret,
        .n = request->n > 0 ? request->n : FIRST_N,
        .N = DEGREE,
        .ciphertext_bits = 64,
        .ring_bits = MOST_RING_BITS,
        .switch_bits = 64,
        .mask_gadget = {1, 1},
        .body_gadget = {1, 1},
        .switch_gadget = {1, 1},
        .route = {request->rows > 0 ? request->rows : 1, 0, 0},
        .sign_route = {request->domain == MMPM_DOMAIN_FULL, 0, 0},
        .log2_lwe_sigma = security_log2_sigma(FIRST_N, 64),
        .log2_ring_sigma = security_log2_sigma(DEGREE, MOST_RING_BITS),
        .norm = request->norm != 0 ? request->norm : 1,
        .p_fail = request->p_fail != 0 ? request->p_fail : DEFAULT_P_FAIL,
    };
}

static bool find(const mmpm_plan_options *const request, mmpm_spec *const found) {
    const mmpm_spec spec = first_spec(request);
    const size_t rows = max_size(request->rows, divide_up(spec.modulus, DEGREE));
    search state = {.request = *request, .budget = exp2(-spec.p_fail), .cost = INFINITY};
    state.most_noise = most_noise(&spec, state.budget);
    /* A folded rotation is not pruned, and a plain one has many times the rows. */
    state.least_rows = (double)rows * (request->rows > 0 ? 2.0 / 3 : 1) + spec.sign_route.rows;
    state.first_n = spec.n;
    while (request->n == 0 && state.first_n < LAST_N &&
           DEGREE * exp2(2 * security_log2_sigma(state.first_n, 64)) > state.most_noise) {
        state.first_n += FINE_STEP;
    }
    /* A coarse search first gives the fine one a bound to prune with. */
    state.n_step = COARSE_STEP;
    try_rings(&state, spec);
    state.n_step = FINE_STEP;
    try_rings(&state, spec);
    *found = state.best;
    return isfinite(state.cost) && security_bits(found) >= SECURE_BITS;
}

/* Bisects between a dimension that has no plan and one that has. */
static uint32_t nearest_dimension(mmpm_plan_options request, uint32_t bad, uint32_t good) {
    mmpm_spec found;
    for (request.n = (bad + good) / 2; request.n != bad && request.n != good;
         request.n = (bad + good) / 2) {
        *(find(&request, &found) ? &good : &bad) = request.n;
    }
    return good;
}

/* Names the limit that the request ran into, by planning again without each constraint. */
static mmpm_status refuse(const mmpm_plan_options *const request, mmpm_error *const error) {
    const mmpm_spec asked = first_spec(request);
    mmpm_plan_options relaxed = *request;
    mmpm_spec found;
    relaxed.rows = 0;
    if (request->rows > 0 && find(&relaxed, &found)) {
        return FAIL(error, MMPM_ERROR_NO_PLAN,
                    "%u rows are too few for modulus %" PRIu64 " by this method at failure 2^-%g; "
                    "%u would do, or leave the rows to the planner",
                    request->rows, asked.modulus, asked.p_fail, found.route.rows);
    }
    relaxed.n = 0;
    if (request->n > 0 && find(&relaxed, &found)) {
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
                asked.modulus, asked.out_modulus, asked.norm, asked.p_fail, DEGREE);
}

mmpm_status mmpm_params_plan(const mmpm_plan_options *const options, mmpm_params **const params,
                             mmpm_error *const error) {
    REQUIRE(options && params);
    mmpm_plan_options request;
    TRY(struct_read(options, &request, sizeof request, error));
    if ((uint32_t)request.method > MMPM_METHOD_FOLD) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "method %d is unknown", (int)request.method);
    }
    mmpm_spec spec = first_spec(&request);
    TRY(params_validate(&spec, error));
    if (spec.p_fail < 1) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "p_fail is %g; it is an exponent of at least 1, so 64 asks for 2^-64",
                    spec.p_fail);
    }
    return find(&request, &spec) ? mmpm_params_create(&spec, params, error)
                                 : refuse(&request, error);
}
