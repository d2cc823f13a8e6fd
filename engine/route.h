/* Routes: how one key set bootstraps a given input, what that costs and how often it fails. */
#ifndef MMPM_ENGINE_ROUTE_H
#define MMPM_ENGINE_ROUTE_H

#include "engine/params.h"

/* What a pass needs to know about its input. */
typedef struct route_input {
    uint64_t modulus;
    double variance;
    uint32_t word_bits; /* only this many top bits of a word can be set */
} route_input;

typedef struct itinerary {
    mmpm_route sign; /* rows is 0 when one pass is enough */
    mmpm_route table;
} itinerary;

/* The key's own routes if they suit the input, else the cheapest that meet the key's failure
 * target; MMPM_ERROR_NOISE, with the remedy, if none does. `negacyclic` asks for the full domain's
 * single pass. */
mmpm_status route_choose(const mmpm_spec *spec, route_input input, bool negacyclic,
                         itinerary *routes, mmpm_error *error);

#endif
