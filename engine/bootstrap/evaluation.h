/* Choosing the route of one output, and describing that output. It needs no key and no ciphertext,
 * only the parameters, the tables and what is known about the inputs. */
#ifndef MMPM_ENGINE_BOOTSTRAP_EVALUATION_H
#define MMPM_ENGINE_BOOTSTRAP_EVALUATION_H

#include "engine/batch/batch.h"
#include "engine/bootstrap/table.h"
#include "engine/bootstrap/test_vector.h"
#include "engine/plan/follow.h"

/* The tables of one output. They serve the inputs in turn, from `first`. */
typedef struct table_cycle {
    const mmpm_table *const *tables;
    size_t count;
    size_t first;
    bool per_piece; /* the next piece of the same array comes with other tables */
} table_cycle;

/* One output for every input. */
typedef struct evaluation {
    table_cycle cycle;
    cells *cells;      /* for each table of the cycle */
    table_route route; /* evaluations of one input that have a sign route all have the same one */
    encoding encoding; /* of the outputs */
    size_t place;      /* how many earlier evaluations of the call share its pass */
    uint64_t *outputs;
} evaluation;

/* One table for each index of the inputs' last axis. */
mmpm_status cycle_of_channels(const mmpm_batch *inputs, const mmpm_table *const *tables,
                              size_t count, table_cycle *cycle, mmpm_error *error);

/* Plans `count` outputs, the first through `cycle` and each other through the next tables. None
 * depends on the others. `place` and `outputs` are left for the caller. */
mmpm_status evaluations_plan(const mmpm_spec *spec, const encoding *inputs, table_cycle cycle,
                             size_t count, evaluation **tasks, mmpm_error *error);
void evaluations_free(evaluation *tasks, size_t count);

#endif
