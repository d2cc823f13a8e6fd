/* The passes that a tile of ciphertexts takes through its tables, in either domain. */
#ifndef MMPM_ENGINE_BOOTSTRAP_TILE_H
#define MMPM_ENGINE_BOOTSTRAP_TILE_H

#include "engine/batch/batch.h"
#include "engine/bootstrap/worker.h"
#include "engine/plan/route.h"

/* One output for every input. */
typedef struct evaluation {
    const mmpm_table *const *tables;
    size_t table_count;
    size_t first_table; /* input i uses table (first_table + i) % table_count */
    identity identity;  /* of the outputs */
    bool negacyclic;
    route_pair routes; /* evaluations with a sign route all have the same one */
    uint64_t *outputs;
} evaluation;

typedef struct bootstrap_job {
    const mmpm_batch *inputs;
    const evaluation *evaluations;
    size_t evaluation_count;
} bootstrap_job;

/* Called by every thread of the gang, for the same `count` inputs from `first`. */
void bootstrap_tile(worker *self, const bootstrap_job *job, size_t first, size_t count);

#endif
