/* Planned evaluations, as the public API reports them. */
#ifndef MMPM_ENGINE_BOOTSTRAP_FORECAST_H
#define MMPM_ENGINE_BOOTSTRAP_FORECAST_H

#include "engine/bootstrap/evaluation.h"

#include <mmpm/bootstrap.h>

/* The noisiest inputs that the keys are planned for, over all that the table covers. */
mmpm_status forecast_nominal_inputs(const mmpm_spec *spec, const mmpm_table *table,
                                    encoding *inputs, mmpm_error *error);

/* Of evaluation `index` of a call, after tile_share_passes. */
mmpm_forecast forecast_of(const mmpm_spec *spec, const evaluation *tasks, size_t index);

#endif
