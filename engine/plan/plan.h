/* Answers a request for parameters, or names the limit that it runs into. */
#ifndef MMPM_ENGINE_PLAN_PLAN_H
#define MMPM_ENGINE_PLAN_PLAN_H

#include "engine/plan/params.h"

mmpm_status plan_params(const mmpm_plan_options *options, mmpm_params **params, mmpm_error *error);

#endif
