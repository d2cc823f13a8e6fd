#include "engine/plan/route.h"

#include "base/error.h"
#include "base/numbers.h"
#include "engine/plan/cost.h"
#include "engine/plan/noise.h"

#include <inttypes.h>
#include <math.h>

enum {
    MOST_FOLDS = 5,      /* that a search tries */
    MOST_WINDOW = 512,   /* 27 deviations of the remainder at the largest n */
    WINDOW_CHOICES = 4,  /* the largest window, and its halves */
    ROW_CHOICES_LOG = 4, /* rows are tried in steps of 1, then of 1/16 to 1/32 of their number */
};

/* One pass's task: to tell which of `cells`, in the phases [0, 1/2), holds a phase that lies at
 * least `half_cell` inside one, give or take noise. */
typedef struct question {
    uint64_t cells;
    uint64_t grid; /* the cells' edges lie at multiples of 1 / (2 grid) */
    double half_cell;
    double variance;
    uint32_t word_bits;
} question;

static question sign_question(const route_input input) {
    return (question){1, 1, 0.25 / (double)input.modulus, input.variance / 4, input.word_bits + 1};
}

static question table_question(const mmpm_spec *const spec, const route_input input,
                               const route_edges edges, const mmpm_route sign) {
    const uint64_t scale = route_scale(spec, input.modulus, sign.rows > 0);
    const uint64_t pitch = 2 * edges.gain * edges.block;
    question asked = {
        .cells = pitch > 0 ? divide_up(scale, pitch) : 1,
        .grid = scale / greatest_divisor(scale, pitch),
        .half_cell = 0.5 * (double)edges.gain / (double)scale,
        .variance = input.variance,
        .word_bits = input.word_bits,
    };
    if (sign.rows > 0) {
        asked.variance = input.variance / 4 + noise_pass(spec, sign);
        asked.word_bits = (uint32_t)max_size(input.word_bits + 1, spec->switch_bits);
    }
    /* The noise grows with the cell, and an even gain clears low bits of the words. */
    asked.variance *= (double)edges.gain * (double)edges.gain;
    asked.word_bits -= (uint32_t)min_size((size_t)__builtin_ctzll(edges.gain), asked.word_bits - 1);
    return asked;
}

/* How far a cell's edge can lie from its true place, in positions. The true places are multiples of
 * size / grid, and each is rounded to the nearest whole position. */
static double misplacement(const uint64_t size, const uint64_t grid) {
    const double denominator = (double)grid / (double)greatest_divisor(size, grid);
    return floor(denominator / 2) / denominator;
}

/* The positions of the last stage, counted over the input's whole torus. */
static double finest_positions(const mmpm_spec *const spec, const mmpm_route route) {
    return ldexp((double)stage_positions(spec, route, 0),
                 (int)(stage_stretch_log(spec, route) * route.folds));
}

/* The variance of what a stage's rotation leaves of the phase, in its own positions squared. Every
 * stage is taken to see as few bits of the input as the last. */
static double remainder_variance(const mmpm_spec *const spec, const question asked,
                                 const mmpm_route route, const uint32_t stage) {
    const double grid = ldexp(1, (int)asked.word_bits) / finest_positions(spec, route);
    if (spec->short_n == 0) {
        return noise_modulus_switch(spec, grid);
    }
    const double positions = (double)stage_positions(spec, route, stage);
    const double last_positions = (double)stage_positions(spec, route, route.folds);
    return noise_modulus_switch(spec, ldexp(1, SHORT_BITS) / positions) +
           noise_short_switch(spec, grid * last_positions) * positions * positions;
}

/* `slip` is the misplacement of the edges. More rows only lower this. */
static double wrong_cell(const mmpm_spec *const spec, const question asked, const mmpm_route route,
                         const double slip) {
    const double finest = finest_positions(spec, route);
    return noise_tail((asked.half_cell - slip / (2.0 * spec->N * route.rows)) * finest,
                      asked.variance * finest * finest +
                          remainder_variance(spec, asked, route, route.folds));
}

/* All later rotations together move by a stage's remainder, give or take a later one's over beta.
 * More rows only raise this. */
static double missed_window(const mmpm_spec *const spec, const question asked,
                            const mmpm_route route) {
    if (route.folds == 0) {
        return 0;
    }
    const double reach = route.window / 2.0 - 1;
    const double later = remainder_variance(spec, asked, route, 1);
    const double blur = ldexp(2 * later, -2 * (int)stage_stretch_log(spec, route));
    return noise_tail(reach, remainder_variance(spec, asked, route, 0) + blur) +
           (route.folds - 1) * noise_tail(reach, later + blur);
}

static double pass_failure(const mmpm_spec *const spec, const question asked,
                           const mmpm_route route) {
    const double slip = misplacement((uint64_t)spec->N * route.rows, asked.grid);
    return wrong_cell(spec, asked, route, slip) + missed_window(spec, asked, route);
}

static route_pair own_routes(const mmpm_spec *const spec, const route_input input,
                             const bool negacyclic) {
    route_pair own = {negacyclic ? (mmpm_route){0} : spec->sign_route, spec->route, 0};
    own.failure = pass_failure(spec, table_question(spec, input, ANY_TABLE, own.sign), own.table);
    if (own.sign.rows > 0) {
        own.failure += pass_failure(spec, sign_question(input), own.sign);
    }
    return own;
}

uint32_t route_fewest_rows(const mmpm_spec *const spec, const mmpm_route shape,
                           const uint64_t cells) {
    const uint32_t rows = (uint32_t)divide_up(cells, spec->N);
    return shape.apart ? 2U << log2_floor((rows - 1) | 1) : rows;
}

static uint32_t next_rows(const mmpm_route route) {
    const uint32_t step = (1U << log2_floor(route.rows)) >> (route.apart ? 0 : ROW_CHOICES_LOG);
    return step > 1 ? (route.rows / step + 1) * step : route.rows + 1;
}

/* The fewest rows, from the route's, that would find the cell if edges were never misplaced. */
static uint32_t least_rows(const mmpm_spec *const spec, const question asked, mmpm_route route,
                           const double budget) {
    uint32_t low = route.rows;
    uint32_t high = LIMIT_ROWS;
    while (low < high) {
        if (wrong_cell(spec, asked, route, 0) <= budget) {
            high = route.rows;
        } else {
            low = route.rows + 1;
        }
        route.rows = high == LIMIT_ROWS ? (uint32_t)min_size(2 * (size_t)low, (low + high) / 2)
                                        : (low + high) / 2;
    }
    return low;
}

/* Gives the route its cheapest rows. More rows can be cheaper, when they prune better, and can be
 * worse, when cells stop being whole. */
static bool fit_rows(const mmpm_spec *const spec, const question asked, const double budget,
                     mmpm_route *const route) {
    mmpm_route trial = *route;
    trial.rows = route_fewest_rows(spec, trial, asked.cells);
    const double cell_budget = budget - missed_window(spec, asked, trial);
    const mmpm_route tallest = {LIMIT_ROWS, trial.folds, trial.window, trial.apart};
    if (!(cell_budget > 0 && wrong_cell(spec, asked, tallest, 0) <= cell_budget)) {
        return false;
    }
    double least = INFINITY;
    uint32_t last = LIMIT_ROWS;
    for (trial.rows = least_rows(spec, asked, trial, cell_budget);
         trial.rows <= last && stages_converge(spec, trial) &&
         missed_window(spec, asked, trial) <= budget;
         trial.rows = next_rows(trial)) {
        const double cost = cost_pass(spec, trial);
        if (cost < least && pass_failure(spec, asked, trial) <= budget) {
            /* Pruning saves at most a third. */
            last = (uint32_t)min_size(last, trial.folds > 0 ? 0 : trial.rows + trial.rows / 2);
            least = cost;
            *route = trial;
        }
    }
    return isfinite(least);
}

static bool fit_sign(const mmpm_spec *const spec, const route_input input, const double budget,
                     mmpm_route *const sign) {
    double least = INFINITY;
    mmpm_route shape = {0};
    do {
        mmpm_route trial = {1, shape.folds, shape.window, false};
        if (!shape.apart && cost_pass(spec, trial) < least &&
            fit_rows(spec, sign_question(input), budget, &trial) &&
            cost_pass(spec, trial) < least) {
            least = cost_pass(spec, trial);
            *sign = trial;
        }
    } while (route_next_shape(spec, &shape) && shape.folds * cost_rotation(spec) < least);
    return isfinite(least);
}

bool route_next_shape(const mmpm_spec *const spec, mmpm_route *const shape) {
    const uint32_t widest = (uint32_t)min_size(MOST_WINDOW, spec->N / 2);
    const uint32_t narrowest = (uint32_t)max_size(widest >> (WINDOW_CHOICES - 1), 4);
    if (shape->folds > 0 && (!shape->apart || shape->window < widest)) {
        shape->window *= shape->apart ? 2 : 1;
        shape->apart = !shape->apart;
        return true;
    }
    *shape = (mmpm_route){0, shape->folds + 1, narrowest, false};
    return spec->fold_gadget.levels > 0 && shape->folds <= MOST_FOLDS;
}

bool route_fit_table(const mmpm_spec *const spec, const route_input input, const route_edges edges,
                     const double budget, route_pair *const routes) {
    const mmpm_route sign = routes->sign;
    const question asked = table_question(spec, input, edges, sign);
    routes->failure = sign.rows > 0 ? pass_failure(spec, sign_question(input), sign) : 0;
    if (routes->table.rows == 0 &&
        !fit_rows(spec, asked, budget - routes->failure, &routes->table)) {
        return false;
    }
    routes->failure += pass_failure(spec, asked, routes->table);
    return routes->failure <= budget && stages_converge(spec, routes->table);
}

bool route_fit(const mmpm_spec *const spec, const route_input input, const bool negacyclic,
               const mmpm_route shape, const double budget, route_pair *const routes) {
    *routes = (route_pair){.table = shape};
    const bool needs_sign = spec->domain == MMPM_DOMAIN_FULL && !negacyclic;
    return (!needs_sign || fit_sign(spec, input, budget / 2, &routes->sign)) &&
           route_fit_table(spec, input, ANY_TABLE, budget, routes);
}

double route_cost(const mmpm_spec *const spec, const route_pair *const routes) {
    return cost_pass(spec, routes->sign) + cost_pass(spec, routes->table);
}

route_input route_nominal_input(const mmpm_spec *const spec) {
    return (route_input){spec->modulus, noise_nominal_input(spec), params_output_bits(spec)};
}

static double nominal_misread(const mmpm_spec *const spec) {
    return noise_misread(spec, spec->out_modulus, noise_nominal_output(spec));
}

double route_nominal_failure(const mmpm_spec *const spec) {
    return fmin(1,
                own_routes(spec, route_nominal_input(spec), false).failure + nominal_misread(spec));
}

double route_budget(const mmpm_spec *const spec) {
    return spec->p_fail > 0 ? params_target(spec) - nominal_misread(spec) : INFINITY;
}

mmpm_status route_choose(const mmpm_spec *const spec, const route_input input,
                         const bool negacyclic, route_pair *const routes, mmpm_error *const error) {
    const double budget = route_budget(spec);
    route_pair best = own_routes(spec, input, negacyclic);
    const double own_failure = fmin(1, best.failure);
    const double own_cost = route_cost(spec, &best);
    const bool own_fits = best.failure <= budget;
    bool found = own_fits;
    if (!own_fits || negacyclic || input.modulus != spec->modulus) {
        const double widening = fmax(1, (double)input.modulus / (double)spec->modulus);
        double least = own_fits ? own_cost : DETOUR_FACTOR * widening * own_cost;
        /* Speed is no reason for an output noisier than the key was planned for. */
        const double most = own_fits ? noise_output(spec, spec->route) : noise_most_output(spec);
        mmpm_route shape = {0};
        do {
            route_pair trial;
            if (route_fit(spec, input, negacyclic, shape, budget, &trial) &&
                route_cost(spec, &trial) < least && noise_output(spec, trial.table) <= most) {
                least = route_cost(spec, &trial);
                best = trial;
                found = true;
            }
        } while (route_next_shape(spec, &shape));
    }
    if (!found) {
        return FAIL(error, MMPM_ERROR_NOISE,
                    "keys for modulus %" PRIu64 " cannot bootstrap values modulo %" PRIu64
                    " with noise 2^%.1f: the failure probability would be 2^%.1f, and the target "
                    "is 2^-%g",
                    spec->modulus, input.modulus, log2(input.variance) / 2, log2(own_failure),
                    spec->p_fail);
    }
    *routes = best;
    return MMPM_OK;
}
