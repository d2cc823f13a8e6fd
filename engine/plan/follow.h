/* Routes that follow the table: cheaper than a key's own, for inputs within narrow bounds, tables
 * that seldom change, and narrow outputs. */
#ifndef MMPM_ENGINE_PLAN_FOLLOW_H
#define MMPM_ENGINE_PLAN_FOLLOW_H

#include "engine/plan/route.h"

/* How one output is computed. */
typedef struct table_route {
    route_pair passes;
    route_edges edges;
    bool products;   /* the first stage rotates one row, and multiplies it by the table's */
    double variance; /* of the output */
} table_route;

/* What the choice needs to know about the tables of one output. */
typedef struct table_outline {
    uint64_t out_modulus;
    uint64_t out_range; /* the greatest output less the least */
    uint64_t span;      /* how many consecutive inputs matter */
    uint64_t block;     /* as in route_edges */
    bool one_pass;      /* the full domain needs no sign pass */
    /* The variance of a route with products, or any lower one that already exceeds
     * follow_may_output. NULL rules products out. */
    double (*products_variance)(void *context, const table_route *route);
    void *context;
} table_outline;

/* False for the paper's algorithm, and for keys with no failure target to choose under. */
bool follow_allowed(const mmpm_spec *spec);

/* Whether the keys allow this noise, and `norm` times such an output can be decrypted. */
bool follow_may_output(const mmpm_spec *spec, uint64_t out_modulus, double variance);

/* Whether it can also be bootstrapped, through any table. */
bool follow_leaves_room(const mmpm_spec *spec, uint64_t modulus, double variance);

/* The cheapest route that meets the key's failure target, and either leaves room for its norm or is
 * no noisier than the route for any table. Products also leave the room that a narrow output
 * modulus gives to sums that fit in it. Fails as route_choose does. */
mmpm_status follow_table(const mmpm_spec *spec, route_input input, const table_outline *outline,
                         table_route *route, mmpm_error *error);

/* The greatest variance that an output of this modulus may have, if its input was no noisier than
 * planned. */
double follow_most_variance(const mmpm_spec *spec, uint64_t out_modulus);

/* Of its passes, for one input. */
double follow_work(const mmpm_spec *spec, const table_route *route);

/* Whether two outputs have the same amounts and rows, so that they can rotate together. */
bool follow_alike(const table_route *a, const table_route *b);

#endif
