#include "engine/plan/params.h"

#include "base/error.h"

#include <math.h>
#include <stdlib.h>

double params_target(const mmpm_spec *const spec) { return exp2(-spec->p_fail) * (1 + 1e-9); }

mmpm_status params_new(const mmpm_spec *const spec, mmpm_params **const params,
                       mmpm_error *const error) {
    mmpm_params *const made = malloc(sizeof *made);
    if (made == NULL) {
        return OUT_OF_MEMORY(error, "parameters");
    }
    made->spec = *spec;
    made->spec.size = sizeof made->spec;
    *params = made;
    return MMPM_OK;
}
