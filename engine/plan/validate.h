/* What makes a set of parameters well formed. */
#ifndef MMPM_ENGINE_PLAN_VALIDATE_H
#define MMPM_ENGINE_PLAN_VALIDATE_H

#include "engine/plan/params.h"

/* Checks ranges and consistency only. Files are held to this and not to their failure target, so
 * that they open under every later noise model. */
mmpm_status params_validate(const mmpm_spec *spec, mmpm_error *error);

#endif
