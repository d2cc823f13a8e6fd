/* The parameters of the paper's two experiments, for reproduction. They are insecure. */
#ifndef MMPM_ENGINE_PLAN_PRESETS_H
#define MMPM_ENGINE_PLAN_PRESETS_H

#include "engine/plan/params.h"

mmpm_status preset_params(const char *name, mmpm_params **params, mmpm_error *error);

#endif
