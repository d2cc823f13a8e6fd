/* Routes: how one key set bootstraps a given input, what that costs and how often it fails. */
#ifndef MMPM_ENGINE_PLAN_ROUTE_H
#define MMPM_ENGINE_PLAN_ROUTE_H

#include "engine/plan/params.h"

/* What a pass needs to know about its input. */
typedef struct route_input {
    uint64_t modulus;
    double variance;
    uint32_t word_bits; /* only this many top bits of a word can be set */
} route_input;

/* Where a table's value changes, as its pass sees it. The input is multiplied by `gain`, and the
 * changes lie multiples of `block` inputs apart; `block` is 0 if there is at most one. */
typedef struct route_edges {
    uint64_t gain;
    uint64_t block;
} route_edges;

static const route_edges ANY_TABLE = {1, 1};

/* How much dearer than its own a route may be before a key refuses. */
enum { DETOUR_FACTOR = 4 };

typedef struct route_pair {
    mmpm_route sign; /* rows is 0 when one pass is enough */
    mmpm_route table;
    double failure; /* the probability of looking up a wrong entry */
} route_pair;

static inline bool route_equal(const mmpm_route a, const mmpm_route b) {
    return a.rows == b.rows && a.folds == b.folds && a.window == b.window && a.apart == b.apart;
}

/* A table's pass finds message m at the phase m / result, before its gain. */
static inline uint64_t route_scale(const mmpm_spec *const spec, const uint64_t modulus,
                                   const bool after_sign) {
    return after_sign ? 2 * modulus : params_scale(spec, modulus);
}

/* The input that a key set is planned for: `norm` times the output of its own route. */
route_input route_nominal_input(const mmpm_spec *spec);

/* The probability that one bootstrap of that input, or reading `norm` times its result, fails. */
double route_nominal_failure(const mmpm_spec *spec);

/* The probability with which a bootstrap may look up a wrong entry. */
double route_budget(const mmpm_spec *spec);

/* Enumerates the folds, windows and kinds of rows that the keys allow, with rows 0, starting from
 * all zeros, which is the plain route. False after the last. */
bool route_next_shape(const mmpm_spec *spec, mmpm_route *shape);

/* The fewest rows with which a route of this shape holds each of `cells` once. */
uint32_t route_fewest_rows(const mmpm_spec *spec, mmpm_route shape, uint64_t cells);

/* Completes a table route of this shape at least cost, choosing its rows if they are 0 and adding a
 * sign route in the full domain. False if the failure probability cannot stay within `budget`. */
bool route_fit(const mmpm_spec *spec, route_input input, bool negacyclic, mmpm_route shape,
               double budget, route_pair *routes);

/* The same for a table with these edges. `routes` comes with the sign route and the shape. */
bool route_fit_table(const mmpm_spec *spec, route_input input, route_edges edges, double budget,
                     route_pair *routes);

double route_cost(const mmpm_spec *spec, const route_pair *routes);

/* The key's own routes if they suit the input, else the cheapest that meet the key's failure
 * target; MMPM_ERROR_NOISE, with the cause but no remedy, if none does. `negacyclic` asks for the
 * full domain's single pass. */
mmpm_status route_choose(const mmpm_spec *spec, route_input input, bool negacyclic,
                         route_pair *routes, mmpm_error *error);

#endif
