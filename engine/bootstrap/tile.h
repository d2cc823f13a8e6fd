/* The passes that a tile of ciphertexts takes through its tables, in either domain. */
#ifndef MMPM_ENGINE_BOOTSTRAP_TILE_H
#define MMPM_ENGINE_BOOTSTRAP_TILE_H

#include "engine/batch/batch.h"
#include "engine/bootstrap/evaluation.h"
#include "engine/bootstrap/worker.h"

typedef struct bootstrap_job {
    const mmpm_batch *inputs;
    const evaluation *evaluations;
    size_t evaluation_count;
    size_t first;    /* the inputs that the evaluations' cycles served before these */
    bool under_ring; /* an output is the N + 1 extracted words, which packing takes */
} bootstrap_job;

/* Decides which evaluations of a call share a pass, and makes room for their passes. */
void tile_share_passes(evaluation *tasks, size_t count, workload *load);

/* The work that evaluation `index` adds, for one input, to that of those before it. */
double tile_added_work(const mmpm_spec *spec, const evaluation *tasks, size_t index);

/* Called by every thread of the gang, for the same `count` inputs from `first`. */
void bootstrap_tile(worker *self, const bootstrap_job *job, size_t first, size_t count);

#endif
