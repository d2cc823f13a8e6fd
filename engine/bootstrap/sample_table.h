/* The tables on which whole bootstraps are measured. */
#ifndef MMPM_ENGINE_BOOTSTRAP_SAMPLE_TABLE_H
#define MMPM_ENGINE_BOOTSTRAP_SAMPLE_TABLE_H

#include "engine/bootstrap/evaluation.h"

#include <mmpm/measure.h>

static inline bool sample_is_whole(const mmpm_stage wanted) {
    return wanted == MMPM_STAGE_BOOTSTRAP || wanted >= MMPM_STAGE_BOUNDED;
}

/* The table that the stage's description gives, always the same. It is released with free. */
mmpm_status sample_table(const mmpm_spec *spec, mmpm_stage wanted, mmpm_table **table,
                         mmpm_error *error);

/* Whether that table's route is of the kind that the stage is for. */
bool sample_takes(const mmpm_spec *spec, mmpm_stage wanted, const table_route *route);

#endif
