/* Hands the tiles of a bootstrap to the scheduler. */
#ifndef MMPM_API_TILES_H
#define MMPM_API_TILES_H

#include "engine/bootstrap/tile.h"

#include <mmpm/bootstrap.h>

/* Runs the job, after tile_share_passes has filled `load`, and adds what it did to `stats`. The
 * options are complete. */
mmpm_status tiles_run(const mmpm_evaluator *evaluator, const bootstrap_job *job, workload load,
                      const mmpm_run_options *options, mmpm_stats *stats, mmpm_error *error);

/* The threads' memory, for `count` inputs and the key's own route. */
mmpm_status tiles_memory(const mmpm_spec *spec, uint64_t count, const mmpm_run_options *options,
                         uint64_t *bytes, mmpm_error *error);

#endif
