#include "engine/route.h"

#include "engine/cost.h"
#include "engine/noise.h"
#include "engine/support.h"

#include <inttypes.h>
#include <math.h>

enum {
    MOST_FOLDS = 5,      /* that a search tries */
    MOST_WINDOW = 512,   /* 27 deviations of the remainder at the largest n */
    WINDOW_CHOICES = 4,  /* the largest window, and its halves */
    DETOUR_FACTOR = 4,   /* how much dearer than its own a route may be before a key refuses */
    ROW_CHOICES_LOG = 4, /* rows are tried in steps of 1, then of 1/16 to 1/32 of their number */
};

/* One pass's task: to tell which of `cells`, tiling the phases [0, 1/2), holds a phase that lies at
 * least `half_cell` inside one, give or take noise. */
typedef struct question {
    uint64_t cells;
    double half_cell;
    double variance;
    uint32_t word_bits;
} question;

static question sign_question(const route_input input) {
    return (question){1, 0.25 / (double)input.modulus, input.variance / 4, input.word_bits + 1};
}

static question table_question(const mmpm_spec *const spec, const route_input input,
                               const bool negacyclic, const mmpm_route sign) {
    const uint64_t cells = negacyclic ? input.modulus / 2 : input.modulus;
    question asked = {cells, 0.25 / (double)cells, input.variance, input.word_bits};
    if (sign.rows > 0) {
        asked.variance = input.variance / 4 + noise_pass(spec, sign);
        asked.word_bits = (uint32_t)max_size(input.word_bits + 1, spec->switch_bits);
    }
    return asked;
}

/* How far a cell's edge can lie from its true place, in positions. The true places are multiples of
 * size / cells, and each is rounded to the nearest whole position. */
static double misplacement(const uint64_t size, const uint64_t cells) {
    const double denominator = (double)cells / (double)greatest_divisor(size, cells);
    return floor(denominator / 2) / denominator;
}

/* `slip` is the misplacement of the edges. */
static double failure_with_slip(const mmpm_spec *const spec, const question asked,
                                const mmpm_route route, const double slip) {
    const double positions = 2.0 * spec->N * route.rows;
    const uint32_t beta_log = route.folds > 0 ? log2_floor(spec->N / route.window) : 0;
    const double stretch = ldexp(1, (int)(beta_log * route.folds));
    const double finest = positions * stretch;
    const double remainder = noise_modulus_switch(spec, ldexp(1, (int)asked.word_bits) / finest);
    const double wrong_cell = noise_tail((asked.half_cell * positions - slip) * stretch,
                                         asked.variance * finest * finest + remainder);
    /* All later rotations together move by this stage's remainder, rounded to 1/beta. */
    const double missed_window =
        noise_tail(route.window / 2.0 - 1, remainder * (1 + ldexp(2, -2 * (int)beta_log)));
    return wrong_cell + route.folds * missed_window;
}

static double pass_failure(const mmpm_spec *const spec, const question asked,
                           const mmpm_route route) {
    return failure_with_slip(spec, asked, route,
                             misplacement((uint64_t)spec->N * route.rows, asked.cells));
}

static itinerary own_routes(const mmpm_spec *const spec, const route_input input,
                            const bool negacyclic) {
    itinerary own = {negacyclic ? (mmpm_route){0} : spec->sign_route, spec->route, 0};
    own.failure = pass_failure(spec, table_question(spec, input, negacyclic, own.sign), own.table);
    if (own.sign.rows > 0) {
        own.failure += pass_failure(spec, sign_question(input), own.sign);
    }
    return own;
}

static uint32_t next_rows(const uint32_t rows) {
    const uint32_t step = (1U << log2_floor(rows)) >> ROW_CHOICES_LOG;
    return step > 1 ? (rows / step + 1) * step : rows + 1;
}

/* The fewest rows that would do if edges were never misplaced; LIMIT_ROWS if none. */
static uint32_t least_rows(const mmpm_spec *const spec, const question asked, mmpm_route route,
                           const double budget) {
    uint32_t low = (uint32_t)divide_up(asked.cells, spec->N);
    uint32_t high = LIMIT_ROWS;
    for (route.rows = low; low < high;) {
        if (failure_with_slip(spec, asked, route, 0) <= budget) {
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
    mmpm_route trial = {LIMIT_ROWS, route->folds, route->window};
    if (!(failure_with_slip(spec, asked, trial, 0) <= budget)) {
        return false;
    }
    double least = INFINITY;
    uint32_t last = LIMIT_ROWS;
    for (trial.rows = least_rows(spec, asked, trial, budget); trial.rows <= last;
         trial.rows = next_rows(trial.rows)) {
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
        mmpm_route trial = {1, shape.folds, shape.window};
        if (cost_pass(spec, trial) < least &&
            fit_rows(spec, sign_question(input), budget, &trial) &&
            cost_pass(spec, trial) < least) {
            least = cost_pass(spec, trial);
            *sign = trial;
        }
    } while (route_next_shape(spec, &shape));
    return isfinite(least);
}

bool route_next_shape(const mmpm_spec *const spec, mmpm_route *const shape) {
    const uint32_t widest = (uint32_t)min_size(MOST_WINDOW, spec->N / 2);
    const uint32_t narrowest = (uint32_t)max_size(widest >> (WINDOW_CHOICES - 1), 4);
    if (shape->folds > 0 && shape->window < widest) {
        shape->window *= 2;
        return true;
    }
    *shape = (mmpm_route){0, shape->folds + 1, narrowest};
    return spec->fold_gadget.levels > 0 && shape->folds <= MOST_FOLDS;
}

bool route_fit(const mmpm_spec *const spec, const route_input input, const bool negacyclic,
               const mmpm_route shape, const double budget, itinerary *const routes) {
    itinerary found = {.table = shape};
    if (spec->domain == MMPM_DOMAIN_FULL && !negacyclic) {
        if (!fit_sign(spec, input, budget / 2, &found.sign)) {
            return false;
        }
        found.failure = pass_failure(spec, sign_question(input), found.sign);
    }
    const question asked = table_question(spec, input, negacyclic, found.sign);
    if (shape.rows == 0 && !fit_rows(spec, asked, budget - found.failure, &found.table)) {
        return false;
    }
    found.failure += pass_failure(spec, asked, found.table);
    *routes = found;
    return found.failure <= budget;
}

double route_cost(const mmpm_spec *const spec, const itinerary *const routes) {
    return cost_pass(spec, routes->sign) + cost_pass(spec, routes->table);
}

route_input route_nominal_input(const mmpm_spec *const spec) {
    const double variance =
        fmax(noise_output(spec, spec->route), exp2(2 * params_log2_fresh_sigma(spec)));
    return (route_input){spec->modulus, spec->norm * spec->norm * variance,
                         params_output_bits(spec)};
}

double route_nominal_failure(const mmpm_spec *const spec) {
    const route_input input = route_nominal_input(spec);
    return fmin(1, own_routes(spec, input, false).failure +
                       noise_misread(spec, spec->out_modulus, input.variance));
}

mmpm_status route_choose(const mmpm_spec *const spec, const route_input input,
                         const bool negacyclic, itinerary *const routes, mmpm_error *const error) {
    const double misread =
        noise_misread(spec, spec->out_modulus, route_nominal_input(spec).variance);
    const double budget = spec->p_fail > 0 ? params_target(spec) - misread : INFINITY;
    itinerary best = own_routes(spec, input, negacyclic);
    const double own_failure = fmin(1, best.failure);
    const double own_cost = route_cost(spec, &best);
    const bool own_fits = best.failure <= budget;
    bool found = own_fits;
    if (!own_fits || negacyclic || input.modulus != spec->modulus) {
        const double widening = fmax(1, (double)input.modulus / (double)spec->modulus);
        double least = own_fits ? own_cost : DETOUR_FACTOR * widening * own_cost;
        mmpm_route shape = {0};
        do {
            itinerary trial;
            /* Speed is no reason for an output noisier than the key was planned for. */
            if (route_fit(spec, input, negacyclic, shape, budget, &trial) &&
                route_cost(spec, &trial) < least &&
                (!own_fits || noise_pass(spec, shape) <= noise_pass(spec, spec->route))) {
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
                    "is 2^-%g; use smaller weights, or make keys with a larger norm or modulus",
                    spec->modulus, input.modulus, log2(input.variance) / 2, log2(own_failure),
                    spec->p_fail);
    }
    *routes = best;
    return MMPM_OK;
}
