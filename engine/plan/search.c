/* Each try_ function fixes some fields and passes the rest on. A branch ends as soon as its cost,
 * with whatever is still open taken at its best, cannot beat the best plan so far. */
#include "engine/plan/search.h"

#include "base/numbers.h"
#include "engine/plan/cost.h"
#include "engine/plan/noise.h"
#include "engine/plan/route.h"
#include "engine/plan/security.h"

#include <math.h>

enum {
    /* Seven bytes a word carry the least noise allowed; six make a smaller key with more. */
    MOST_RING_BITS = 56,
    LEAST_RING_BITS = 48,
    FIRST_N = 516,
    LAST_N = 2048,
    COARSE_STEP = 96, /* both are multiples of every step's bits, as FIRST_N is */
    FINE_STEP = 6,
    MOST_LEVELS = 10,
    MOST_SWITCH_LEVELS = 40,
    MOST_SHORT_LEVELS = 24,
    MOST_BASE_LOG = 26,
    TYPICAL_WINDOW = 128,
    FINAL_SWITCHES = 48, /* listed; each has 2^(1/4) less variance than the last */
};

/* A ring key must be made, sent, loaded and streamed, so 100 MB less of it is worth 6% more work. A
 * switch key is small in a file, but each load expands it and each lone ciphertext streams it. */
static const double RING_BYTE_SHARE = 0.06 / 100e6;
static const double SWITCH_BYTE_SHARE = 0.05 / 100e6;

/* Ciphertexts are stored and sent in bulk, so 100 fewer words in each are worth 1% more work. */
static const double WORD_SHARE = 0.01 / 100;

/* To rank final switches before the rest is known: the work of one row's rotation, and the share
 * that one more of n adds through the short switch's work and noise. */
static const double TYPICAL_ROTATION = 2500;
static const double DIMENSION_SHARE = 5e-5;

/* The fields that the final switch depends on. */
typedef struct final_switch {
    uint32_t n;
    uint32_t bits;
    mmpm_gadget gadget;
    double cost;
    double noise;
} final_switch;

typedef struct search {
    mmpm_plan_options request;
    double budget;     /* the failure probability allowed */
    double most_noise; /* no output may have a larger variance */
    uint32_t first_n;  /* so no smaller n will do */
    uint32_t last_n;
    uint32_t n_step;
    final_switch finals[FINAL_SWITCHES]; /* for plans with a short secret, cheapest first */
    size_t final_count;
    double ideal_log2_sigma; /* for ideal_cost */
    double cost;             /* of `best` */
    mmpm_spec best;
} search;

static double typical_fold(const mmpm_spec *const spec) {
    return noise_fold(spec, fold_shape_of(spec->N, 1, TYPICAL_WINDOW));
}

static double typical_short_switch(const mmpm_spec *const spec) {
    return noise_short_switch(spec, INFINITY);
}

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

static void set_final_switch(mmpm_spec *const spec, const final_switch chosen) {
    spec->n = chosen.n;
    spec->switch_bits = chosen.bits;
    spec->switch_gadget = chosen.gadget;
    spec->log2_lwe_sigma = security_log2_sigma(chosen.n, chosen.bits);
}

static double switch_share(const mmpm_spec *const spec, const switch_kind kind) {
    return SWITCH_BYTE_SHARE * (double)switch_bytes(params_switch(spec, kind));
}

/* Lists the cheapest final switch at each level of noise. */
static void list_final_switches(search *const state, mmpm_spec spec) {
    const double work = TYPICAL_ROTATION * (double)(divide_up(spec.modulus, SEARCH_DEGREE) + 2);
    final_switch cheapest[FINAL_SWITCHES] = {{0}};
    for (uint32_t n = state->first_n; n <= state->last_n; n += 2 * FINE_STEP) {
        for (uint32_t bits = 32; bits <= 64; bits += 32) {
            set_final_switch(&spec, (final_switch){.n = n, .bits = bits});
            for (uint32_t levels = 1; levels <= MOST_SWITCH_LEVELS; levels++) {
                const double noise =
                    tune(&spec, &spec.switch_gadget, levels, bits, noise_key_switch);
                const double cost =
                    cost_switch(&spec, FINAL_SWITCH) +
                    work * ((WORD_SHARE + DIMENSION_SHARE) * n + switch_share(&spec, FINAL_SWITCH));
                const double quiet = fmin(4 * log2(state->most_noise / noise), FINAL_SWITCHES);
                for (size_t k = 0; (double)k < quiet; k++) {
                    if (cheapest[k].n == 0 || cost < cheapest[k].cost) {
                        cheapest[k] = (final_switch){n, bits, spec.switch_gadget, cost, noise};
                    }
                }
            }
        }
    }
    for (size_t k = 0; k < FINAL_SWITCHES && cheapest[k].n > 0; k++) {
        if (k == 0 || cheapest[k].cost > cheapest[k - 1].cost) {
            state->finals[state->final_count++] = cheapest[k];
        }
    }
}

static double passes(const mmpm_spec *const spec) {
    return spec->domain == MMPM_DOMAIN_FULL ? 2 : 1;
}

/* A plan's cost is its work, raised for the size of its keys and ciphertexts. */
static double score(const mmpm_spec *const spec, const double work) {
    return work * (1 + WORD_SHARE * spec->n + RING_BYTE_SHARE * (double)params_ring_bytes(spec) +
                   switch_share(spec, FINAL_SWITCH) + switch_share(spec, SHORT_SWITCH));
}

/* No plan with these keys costs less, if the table's route has the fewest rows for its shape. */
static double least_cost(const mmpm_spec *const spec) {
    const mmpm_route sign = {.rows = spec->domain == MMPM_DOMAIN_FULL};
    return score(spec, cost_pass(spec, spec->route) + cost_pass(spec, sign));
}

/* Completes the spec's routes, of which only the table's shape is set, and returns its cost.
 * Infinite if the routes cannot meet the request or cannot cost less than `bound`. */
static double complete(const search *const state, const double bound, mmpm_spec *const spec) {
    mmpm_route shape = spec->route;
    shape.rows = state->request.rows;
    spec->route.rows = shape.rows > 0 ? shape.rows : route_fewest_rows(spec, shape, spec->modulus);
    if (least_cost(spec) >= bound) {
        return INFINITY;
    }
    /* The rows change the folds' noise, which may change the rows. */
    for (int round = 0; round < 2; round++) {
        const route_input input = route_nominal_input(spec);
        const double budget =
            state->budget - noise_misread(spec, spec->out_modulus, input.variance);
        route_pair routes;
        if (input.variance > state->most_noise * spec->norm * spec->norm ||
            !route_fit(spec, input, false, shape, budget, &routes)) {
            return INFINITY;
        }
        spec->route = routes.table;
        spec->sign_route = routes.sign;
        if (route_nominal_input(spec).variance <= input.variance) {
            return score(spec, route_cost(spec, &routes));
        }
    }
    return INFINITY;
}

static void consider(search *const state, mmpm_spec spec) {
    const double cost = complete(state, state->cost, &spec);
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
    const double with = score(&spec, 1);
    const double without = with - switch_share(&spec, FINAL_SWITCH);
    const double work = complete(state, (state->cost / without + waived) * with, &spec) / with;
    return (work - waived) * without;
}

/* Rotations under s itself. */
static void try_dimensions(search *const state, mmpm_spec spec) {
    for (spec.n = state->first_n; spec.n <= state->last_n; spec.n += state->n_step) {
        const double ideal = spec.n % spec.step_bits == 0 ? ideal_cost(state, spec) : INFINITY;
        if (ideal >= state->cost) {
            return;
        }
        for (uint32_t bits = 32; bits <= 64; bits += 32) {
            mmpm_spec trial = spec;
            set_final_switch(&trial, (final_switch){.n = spec.n, .bits = bits});
            double least_noise = state->most_noise;
            for (uint32_t levels = 1; levels <= MOST_SWITCH_LEVELS; levels++) {
                const double noise =
                    tune(&trial, &trial.switch_gadget, levels, bits, noise_key_switch);
                if (ideal + cost_switch(&trial, FINAL_SWITCH) >= state->cost) {
                    break;
                }
                if (noise < least_noise) {
                    least_noise = noise;
                    consider(state, trial);
                }
            }
        }
    }
}

static void try_final_switches(search *const state, mmpm_spec spec) {
    const double ideal = ideal_cost(state, spec);
    for (size_t k = 0; k < state->final_count && ideal < state->cost; k++) {
        set_final_switch(&spec, state->finals[k]);
        if (ideal + cost_switch(&spec, FINAL_SWITCH) < state->cost) {
            consider(state, spec);
        }
    }
}

/* Rotations under a short secret. */
static void try_short_secrets(search *const state, mmpm_spec spec) {
    spec.n = state->finals[0].n;
    for (spec.short_n = FIRST_N; spec.short_n < spec.n; spec.short_n += state->n_step) {
        spec.short_gadget = (mmpm_gadget){12, 2}; /* cheap, and quiet without noise of its own */
        spec.log2_short_sigma = -INFINITY;
        const double ideal = ideal_cost(state, spec) - cost_switch(&spec, SHORT_SWITCH) *
                                                           (spec.route.folds + 1) * passes(&spec);
        if (ideal >= state->cost) {
            return;
        }
        spec.log2_short_sigma = security_log2_sigma(spec.short_n, SHORT_BITS);
        double least_noise = INFINITY;
        for (uint32_t levels = 2; levels <= MOST_SHORT_LEVELS; levels++) {
            const double noise =
                tune(&spec, &spec.short_gadget, levels, SHORT_BITS, typical_short_switch);
            if (ideal + cost_switch(&spec, SHORT_SWITCH) * (spec.route.folds + 1) >= state->cost) {
                break;
            }
            if (noise < least_noise) {
                least_noise = noise;
                try_final_switches(state, spec);
            }
        }
    }
}

static void try_shapes(search *const state, mmpm_spec spec) {
    const mmpm_method method = state->request.method;
    spec.route = (mmpm_route){0};
    do {
        if (spec.route.folds > 0 || method != MMPM_METHOD_FOLD) {
            try_dimensions(state, spec);
            if (method != MMPM_METHOD_PLAIN) {
                try_short_secrets(state, spec);
            }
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
    const bool one_bit =
        state->request.method == MMPM_METHOD_PLAIN || spec.secret != MMPM_SECRET_BINARY;
    for (uint32_t mask = 1; mask <= MOST_LEVELS; mask++) {
        /* The mask's rounding is multiplied by the key, so the body never needs more levels. */
        for (uint32_t body = (mask + 1) / 2; body <= mask; body++) {
            for (spec.step_bits = one_bit ? 1 : LIMIT_STEP_BITS; spec.step_bits > 0;
                 spec.step_bits--) {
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
        spec.log2_ring_sigma = security_log2_sigma(SEARCH_DEGREE, spec.ring_bits);
        try_rotations(state, spec);
    }
}

/* If the quietest ring keys give no plan, no others will. */
static void try_quietest_ring(search *const state, mmpm_spec spec) {
    spec.body_gadget = (mmpm_gadget){4, MOST_LEVELS};
    (void)tune(&spec, &spec.mask_gadget, MOST_LEVELS, spec.ring_bits, noise_rotation);
    (void)tune(&spec, &spec.body_gadget, MOST_LEVELS, spec.ring_bits, noise_rotation);
    if (state->request.method != MMPM_METHOD_PLAIN) {
        (void)tune(&spec, &spec.fold_gadget, MOST_LEVELS, spec.ring_bits, typical_fold);
    }
    try_shapes(state, spec);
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

mmpm_spec search_first_spec(const mmpm_plan_options *const request) {
    return (mmpm_spec){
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
        .log2_lwe_sigma = security_log2_sigma(FIRST_N, 64),
        .log2_ring_sigma = security_log2_sigma(SEARCH_DEGREE, MOST_RING_BITS),
        .norm = request->norm != 0 ? request->norm : 1,
        .p_fail = request->p_fail != 0 ? request->p_fail : DEFAULT_P_FAIL,
    };
}

bool search_plan(const mmpm_plan_options *const request, mmpm_spec *const found) {
    const mmpm_spec spec = search_first_spec(request);
    search state = {.request = *request, .budget = exp2(-spec.p_fail), .cost = INFINITY};
    state.most_noise = most_noise(&spec, state.budget);
    state.first_n = spec.n;
    state.last_n = request->n > 0 ? request->n : LAST_N;
    /* Even base 2 multiplies the key's noise by more than N. */
    while (state.first_n + FINE_STEP <= state.last_n &&
           SEARCH_DEGREE * exp2(2 * security_log2_sigma(state.first_n, 64)) > state.most_noise) {
        state.first_n += FINE_STEP;
    }
    list_final_switches(&state, spec);
    if (state.final_count == 0) {
        return false;
    }
    state.ideal_log2_sigma = ideal_log2_sigma(spec, state.finals[state.final_count - 1].noise);
    state.n_step = FINE_STEP;
    try_quietest_ring(&state, spec);
    if (!isfinite(state.cost)) {
        return false;
    }
    /* A coarse search first gives the fine one a bound to prune with. */
    state.n_step = COARSE_STEP;
    try_rings(&state, spec);
    state.n_step = FINE_STEP;
    try_rings(&state, spec);
    *found = state.best;
    return security_bits(found) >= SECURE_BITS;
}
