#include "engine/plan/follow.h"

#include "base/error.h"
#include "base/numbers.h"
#include "engine/plan/cost.h"
#include "engine/plan/noise.h"
#include "engine/plan/products.h"

#include <math.h>

bool follow_allowed(const mmpm_spec *const spec) {
    const bool plain = spec->fold_gadget.levels == 0 && spec->short_n == 0 && spec->step_bits == 1;
    return !plain && spec->p_fail > 0;
}

bool follow_may_output(const mmpm_spec *const spec, const uint64_t out_modulus,
                       const double variance) {
    return variance <= noise_most_output(spec) &&
           noise_misread(spec, out_modulus, noise_nominal_sum(spec, variance)) <=
               params_target(spec);
}

/* If the next bootstrap takes a noisier route than the key's own, its output must leave room in
 * turn, or a chain of bootstraps would be refused at a later link. */
bool follow_leaves_room(const mmpm_spec *const spec, uint64_t modulus, double variance) {
    for (;;) {
        const route_input next = {modulus, noise_nominal_sum(spec, variance),
                                  params_output_bits(spec)};
        route_pair routes;
        if (!follow_may_output(spec, modulus, variance) ||
            route_choose(spec, next, false, &routes, NULL) != MMPM_OK) {
            return false;
        }
        const double after = noise_output(spec, routes.table);
        if (after <= (modulus == spec->out_modulus ? fmax(variance, noise_output(spec, spec->route))
                                                   : noise_output(spec, spec->route))) {
            return true;
        }
        modulus = spec->out_modulus;
        variance = after;
    }
}

/* Whether an output may have this variance instead of the usual one. If it is too wide for any
 * bootstrap by these keys, it need only be fit to decrypt. */
static bool may_replace(const mmpm_spec *const spec, const uint64_t modulus, const double usual,
                        const double variance) {
    const route_input alone = {modulus, usual, params_output_bits(spec)};
    route_pair routes;
    return variance <= usual || follow_leaves_room(spec, modulus, variance) ||
           (follow_may_output(spec, modulus, variance) &&
            route_choose(spec, alone, false, &routes, NULL) != MMPM_OK);
}

double follow_most_variance(const mmpm_spec *const spec, const uint64_t out_modulus) {
    const double own = noise_output(spec, spec->route);
    if (!follow_allowed(spec) || spec->fold_gadget.levels == 0) {
        return own;
    }
    double low = own;
    double high = 1;
    while (high > low * (1 + 1e-6)) {
        const double middle = sqrt(low * high);
        *(may_replace(spec, out_modulus, own, middle) ? &low : &high) = middle;
    }
    return low;
}

double follow_work(const mmpm_spec *const spec, const table_route *const route) {
    const mmpm_route table = route->passes.table;
    return cost_pass(spec, route->passes.sign) +
           (route->products ? products_cost(spec, table) : cost_pass(spec, table));
}

bool follow_alike(const table_route *const a, const table_route *const b) {
    return route_equal(a->passes.sign, b->passes.sign) &&
           route_equal(a->passes.table, b->passes.table) && a->edges.gain == b->edges.gain &&
           a->products == b->products;
}

typedef struct choice {
    const mmpm_spec *spec;
    route_input input;
    const table_outline *outline;
    mmpm_route sign;
    double usual_variance; /* of the route for any table */
    double least;          /* the work to beat */
    table_route best;      /* with no rows until one is found */
} choice;

/* An output modulus that is narrower than the key's gives room for larger weights, and products
 * spend that room. They may take only what no sum can use without leaving the modulus. */
static bool leaves_room_to_fill(const mmpm_spec *const spec, const table_outline *const outline,
                                const double variance) {
    const uint64_t modulus = outline->out_modulus;
    const uint64_t filling = (modulus - 1) / max_size(outline->out_range, 1);
    const double room =
        spec->norm * (double)max_size(spec->modulus, spec->out_modulus) / (double)modulus;
    const double weight = fmin((double)filling, room);
    const route_input sum = {modulus, weight * weight * variance, params_output_bits(spec)};
    route_pair routes;
    return weight <= spec->norm ||
           (noise_misread(spec, modulus, sum.variance) <= params_target(spec) &&
            (modulus > spec->modulus || route_choose(spec, sum, false, &routes, NULL) == MMPM_OK));
}

static bool acceptable(const choice *const self, const table_route *const route) {
    const mmpm_spec *const spec = self->spec;
    const uint64_t modulus = self->outline->out_modulus;
    const double failure = route->passes.failure + noise_misread(spec, modulus, route->variance);
    return failure <= params_target(spec) &&
           may_replace(spec, modulus, self->usual_variance, route->variance) &&
           (!route->products || route->variance <= self->usual_variance ||
            leaves_room_to_fill(spec, self->outline, route->variance));
}

/* Fits the shape's fewest rows. A fold of more rows apart repeats each coefficient less often, so
 * those are tried if the fewest are too noisy. */
static void try_rows(choice *const self, table_route trial) {
    const mmpm_spec *const spec = self->spec;
    const table_outline *const outline = self->outline;
    mmpm_route *const shape = &trial.passes.table;
    while (route_fit_table(spec, self->input, trial.edges, route_budget(spec), &trial.passes) &&
           follow_work(spec, &trial) < self->least) {
        trial.variance = trial.products ? outline->products_variance(outline->context, &trial)
                                        : noise_output(spec, *shape);
        if (acceptable(self, &trial)) {
            self->least = follow_work(spec, &trial);
            self->best = trial;
            return;
        }
        if (trial.products || !shape->apart) {
            return;
        }
        shape->rows *= 2;
    }
}

static void try_shapes(choice *const self, const route_edges edges, const bool products) {
    const mmpm_spec *const spec = self->spec;
    mmpm_route shape = {0};
    do {
        if (shape.apart || !products) {
            try_rows(self, (table_route){{self->sign, shape, 0}, edges, products, 0});
        }
    } while (route_next_shape(spec, &shape) && shape.folds * cost_rotation(spec) < self->least);
}

/* The greatest gain, up to `most`, that puts every edge on a whole position of as few rows as any
 * does; 1 if none does. */
static uint64_t exact_gain(const mmpm_spec *const spec, const uint64_t scale, const uint64_t block,
                           const uint64_t most) {
    uint64_t unit = scale / greatest_divisor(scale, 2 * block * spec->N);
    while (unit > most && unit % 2 == 0) {
        unit /= 2;
    }
    return max_size(most / unit * unit, 1);
}

/* The inputs that matter must stay within half a turn. The greatest such gain gives the widest
 * cells, but may misplace their edges. */
static void try_gains(choice *const self, const bool products) {
    const table_outline *const outline = self->outline;
    const uint64_t scale = route_scale(self->spec, self->input.modulus, self->sign.rows > 0);
    const uint64_t most = max_size(scale / 2 / outline->span, 1);
    const uint64_t gains[] = {1, exact_gain(self->spec, scale, outline->block, most), most};
    for (size_t i = 0; i < COUNT_OF(gains); i++) {
        /* route_choose has weighed the first already, if the table gives nothing to follow. */
        if (i > 0 ? gains[i] > gains[i - 1] : products || outline->block != 1) {
            try_shapes(self, (route_edges){gains[i], outline->block}, products);
        }
    }
}

mmpm_status follow_table(const mmpm_spec *const spec, const route_input input,
                         const table_outline *const outline, table_route *const route,
                         mmpm_error *const error) {
    choice self = {.spec = spec, .input = input, .outline = outline, .best.edges = ANY_TABLE};
    mmpm_error refusal = {0};
    if (route_choose(spec, input, outline->one_pass, &self.best.passes, &refusal) == MMPM_OK) {
        self.best.variance = self.usual_variance = noise_output(spec, self.best.passes.table);
        self.sign = self.best.passes.sign;
        self.least = follow_work(spec, &self.best);
    } else if (spec->domain == MMPM_DOMAIN_PADDED || outline->one_pass) {
        self.usual_variance = noise_output(spec, spec->route);
        self.least = DETOUR_FACTOR * cost_pass(spec, spec->route);
    }
    if (follow_allowed(spec)) {
        try_gains(&self, false);
        if (outline->products_variance != NULL) {
            try_gains(&self, true);
        }
    }
    if (self.best.passes.table.rows == 0) {
        return FAIL(error, refusal.status, "%s", refusal.message);
    }
    *route = self.best;
    return MMPM_OK;
}
