/* The planner's search of gadgets, dimensions and routes for the least cost at 128 bits. */
#ifndef MMPM_ENGINE_PLAN_SEARCH_H
#define MMPM_ENGINE_PLAN_SEARCH_H

#include "engine/plan/params.h"

/* A smaller ring needs too much noise, and a larger one gains nothing in double precision. */
enum { SEARCH_DEGREE = 2048 };

/* Parameters that carry the request, with its defaults. They are valid if the request is. */
mmpm_spec search_first_spec(const mmpm_plan_options *request);

/* False if no plan meets the request. */
bool search_plan(const mmpm_plan_options *request, mmpm_spec *found);

/* What search_plan would return, in a fraction of its time. */
bool search_is_possible(const mmpm_plan_options *request);

#endif
