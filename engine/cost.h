/* The cost model, in transforms of degree 2048. Its constants are fixed, so that a request
 * gives the same plan on every machine. */
#ifndef MMPM_ENGINE_COST_H
#define MMPM_ENGINE_COST_H

#include "engine/params.h"

double cost_row_step(const mmpm_spec *spec);

/* Of one row through a whole rotation. */
double cost_rotation(const mmpm_spec *spec);

double cost_key_switch(const mmpm_spec *spec);

/* Of a pass, key switch included; nothing for a route of no rows. */
double cost_pass(const mmpm_spec *spec, mmpm_route route);

/* The part of it that works on a single row. */
double cost_serial(const mmpm_spec *spec, mmpm_route route);

#endif
