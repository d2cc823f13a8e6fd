/* Joins the models: what a set of parameters promises, and whether it meets its own target. */
#ifndef MMPM_ENGINE_PLAN_PREDICT_H
#define MMPM_ENGINE_PLAN_PREDICT_H

#include "engine/plan/params.h"

mmpm_status params_create(const mmpm_spec *spec, mmpm_params **params, mmpm_error *error);

/* All but the sizes of files. */
mmpm_prediction params_predict(const mmpm_spec *spec);

#endif
