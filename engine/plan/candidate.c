#include "engine/plan/candidate.h"

#include "engine/plan/cost.h"
#include "engine/plan/follow.h"
#include "engine/plan/noise.h"
#include "engine/plan/products.h"
#include "engine/plan/route.h"
#include "engine/plan/switches.h"

#include <math.h>

/* A ring key must be made, sent, loaded and streamed, so 100 MB less of it is worth 6% more work.
 */
static const double RING_BYTE_SHARE = 0.06 / 100e6;

/* Pruning saves at most a third of a rotation's rows. */
static const double PRUNED = 2.0 / 3;

static double square(const double x) { return x * x; }

/* By bisection, and from below. */
static double tail_deviations(const double probability) {
    double low = 0;
    double high = 32;
    while (high - low > 1e-4) {
        const double middle = (low + high) / 2;
        *(noise_tail(middle, 1) > probability ? &low : &high) = middle;
    }
    return low;
}

/* A sum loses at most the logarithm of its weights' total in word bits, and whole weights of 2-norm
 * K total at most K^2. An import can have words of any size. */
uint32_t candidate_word_bits(const mmpm_spec *const spec) {
    const uint32_t bits = params_output_bits(spec);
    const uint32_t lost = log2_floor((uint64_t)ceil(square(spec->norm)));
    return spec->log2_in_sigma != 0 || lost >= bits ? 1 : bits - lost;
}

plan_goal candidate_goal(const mmpm_spec *const spec, const uint32_t rows) {
    plan_goal goal = {.rows = rows, .budget = exp2(-spec->p_fail)};
    goal.deviations = tail_deviations(goal.budget);
    const double half_cell =
        0.5 / (double)params_scale(spec, max_size(spec->modulus, spec->out_modulus));
    goal.most_noise =
        fmin(square(half_cell / goal.deviations / spec->norm), noise_most_output(spec));
    return goal;
}

double candidate_weight(const mmpm_spec *const spec) {
    return 1 + ciphertext_share(spec) + RING_BYTE_SHARE * (double)params_ring_bytes(spec) +
           switch_share(spec, FINAL_SWITCH) + switch_share(spec, SHORT_SWITCH);
}

/* No sign pass costs less, if the modulus switch were its only noise. Each fold stretches a cell by
 * at most N over the narrowest window that holds that noise. A second row may stand in for the last
 * fold, and costs at least half a rotation. */
static double least_sign_cost(const plan_goal *const goal, const mmpm_spec *const spec) {
    if (spec->domain != MMPM_DOMAIN_FULL) {
        return 0;
    }
    const double margin = goal->deviations * sqrt(noise_modulus_switch(spec, INFINITY));
    const double stretch = (double)(spec->N >> (log2_floor((uint64_t)(2 * margin) + 1) + 1));
    uint32_t folds = 0;
    double half_cell = spec->N / 2.0 / (double)spec->modulus;
    while (half_cell < margin && folds < LIMIT_FOLDS) {
        half_cell *= stretch;
        folds++;
    }
    return cost_pass(spec, (mmpm_route){.rows = 1}) +
           (folds > 0 ? folds - 0.5 : 0) * cost_rotation(spec);
}

/* Whether a table whose differences have this share of a random one's power can go by products. Its
 * output counts as fit for another bootstrap if it could be decrypted with twice its variance. */
static bool products_fit(const mmpm_spec *const spec, const double share) {
    const product_weights random = products_random_weights(spec, spec->out_modulus);
    const product_weights weights = {share * random.body, share * random.mask};
    return follow_may_output(spec, spec->out_modulus,
                             2 * products_variance(spec, spec->route, weights));
}

/* Of the table's pass on the spec's route. For narrow outputs it is a geometric mean over two kinds
 * of table. Most are smooth, so those count twice as much as random ones. A smooth table of
 * t' outputs multiplies the variance by at most t'^2/2, and a random one by N t'^2/6. */
static double table_work(const plan_goal *const goal, const mmpm_spec *const spec) {
    const double own = cost_pass(spec, spec->route);
    if (goal->most_random == 0) {
        return own;
    }
    const bool smooth_fits = spec->route.apart && products_fit(spec, 3.0 / spec->N);
    const double smooth = smooth_fits ? fmin(own, products_cost(spec, spec->route)) : own;
    const double random = smooth_fits && products_fit(spec, 1) ? smooth : own;
    return random <= goal->most_random ? smooth * cbrt(random / smooth) : INFINITY;
}

/* Whether the table's pass could cost less than `work`, after a sign pass without noise. That takes
 * far less time to find out than the sign pass takes to fit. */
static bool table_pass_may_fit(const plan_goal *const goal, mmpm_spec spec, const mmpm_route shape,
                               const double work) {
    const route_input halved = {spec.modulus, noise_nominal_input(&spec) / 4, 64};
    route_pair routes;
    spec.domain = MMPM_DOMAIN_PADDED;
    if (!route_fit(&spec, halved, false, shape, goal->budget, &routes)) {
        return false;
    }
    spec.domain = MMPM_DOMAIN_FULL;
    spec.route = routes.table;
    return table_work(goal, &spec) < work;
}

double candidate_complete(const plan_goal *const goal, const double bound, mmpm_spec *const spec) {
    const double weight = candidate_weight(spec);
    const double most_work = bound / weight - least_sign_cost(goal, spec);
    mmpm_route shape = spec->route;
    shape.rows = goal->rows;
    spec->route.rows = shape.rows > 0 ? shape.rows : route_fewest_rows(spec, shape, spec->modulus);
    if (table_work(goal, spec) >= most_work || noise_output(spec, spec->route) > goal->most_noise ||
        (spec->domain == MMPM_DOMAIN_FULL && !table_pass_may_fit(goal, *spec, shape, most_work))) {
        return INFINITY;
    }
    /* The rows change the folds' noise, which may change the rows. */
    for (int round = 0; round < 2; round++) {
        const double sum = noise_nominal_output(spec);
        const double budget = goal->budget - noise_misread(spec, spec->out_modulus, sum);
        const route_input input = {spec->modulus, noise_nominal_input(spec),
                                   candidate_word_bits(spec)};
        route_pair routes;
        if (noise_output(spec, spec->route) > goal->most_noise ||
            !route_fit(spec, input, false, shape, budget, &routes)) {
            return INFINITY;
        }
        const bool same = route_equal(spec->route, routes.table);
        spec->route = routes.table;
        spec->sign_route = routes.sign;
        if (same || noise_nominal_output(spec) <= sum) {
            return weight * (cost_pass(spec, routes.sign) + table_work(goal, spec));
        }
    }
    return INFINITY;
}

bool candidate_may_beat(const plan_goal *const goal, const mmpm_spec *const spec,
                        const double bound) {
    mmpm_spec least = *spec;
    least.n = (uint32_t)min_size(spec->n, FIRST_N);
    const double rows = goal->most_random > 0 ? 1 : (double)divide_up(spec->modulus, spec->N);
    const double step = fmin(cost_step(spec, rows, true), cost_step(spec, PRUNED * rows, false));
    const double work = params_steps(&least) * step + spec->route.folds * cost_rotation(&least);
    return (spec->route.folds + 1) * noise_rotation(&least) <= goal->most_noise &&
           work + least_sign_cost(goal, &least) < bound;
}

bool candidate_allows_one_row(const mmpm_spec *const spec) {
    const mmpm_route one = {1, spec->route.folds, spec->route.window, false};
    return spec->route.rows == 1 || one.folds == 0 || spec->out_modulus > spec->modulus ||
           follow_leaves_room(spec, spec->out_modulus, noise_output(spec, one));
}

double candidate_short_room(const plan_goal *const goal, const mmpm_spec *const spec) {
    mmpm_route route = spec->route;
    if (route.folds == 0) {
        return square(0.25 / (double)spec->modulus / goal->deviations);
    }
    route.rows = goal->rows > 0 ? goal->rows : route_fewest_rows(spec, route, spec->modulus);
    const double reach = (route.window / 2.0 - 1) / goal->deviations;
    return (square(reach) - noise_modulus_switch(spec, INFINITY)) /
           square((double)stage_positions(spec, route, 0));
}
