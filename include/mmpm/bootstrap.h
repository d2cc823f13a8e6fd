/* The evaluation of tables on ciphertexts. */
#ifndef MMPM_BOOTSTRAP_H
#define MMPM_BOOTSTRAP_H

#include <mmpm/batch.h>
#include <mmpm/core.h>
#include <mmpm/evaluator.h>
#include <mmpm/machine.h>
#include <mmpm/table.h>

/* What a call did. Times are in seconds; all but the first are summed over the threads. */
typedef struct mmpm_stats {
    size_t size;
    uint32_t threads; /* that really ran */
    uint32_t gang;    /* the width of the first gangs */
    double seconds;
    double rotate_seconds; /* test vector and first rotation */
    double fold_seconds;
    double refine_seconds; /* the rotations after folds */
    double switch_seconds; /* key switches, modulus switches and extraction */
    double wait_seconds;   /* at barriers; not counted in the stages */
} mmpm_stats;

/* Called after each tile, by one thread at a time. Returning false cancels the call. */
typedef bool (*mmpm_progress)(void *context, uint64_t done, uint64_t total);

typedef struct mmpm_run_options {
    size_t size;
    uint32_t threads;
    mmpm_schedule schedule;
    uint32_t gang; /* threads per gang, for the hybrid and automatic schedules */
    mmpm_progress progress;
    void *context;
    mmpm_stats *stats; /* filled if not NULL */
} mmpm_run_options;

/* Evaluates each of `count` tables on every input: outputs[k] is the batch for tables[k]. For one
 * kernel, the words depend on neither the options nor how the inputs are split between calls. */
MMPM_API mmpm_status mmpm_bootstrap(const mmpm_evaluator *evaluator, const mmpm_batch *inputs,
                                    const mmpm_table *const *tables, size_t count,
                                    const mmpm_run_options *options, mmpm_batch **outputs,
                                    mmpm_error *error);

/* Evaluates tables[i] on input i. `count` is the number of inputs, at least 1, and the tables share
 * their output modulus and signedness. */
MMPM_API mmpm_status mmpm_bootstrap_each(const mmpm_evaluator *evaluator, const mmpm_batch *inputs,
                                         const mmpm_table *const *tables, size_t count,
                                         const mmpm_run_options *options, mmpm_batch **output,
                                         mmpm_error *error);

/* Evaluates tables[c] on the inputs of channel c, which is an input's index along the last axis.
 * A batch of one dimension is taken as a piece of an array with `count` channels: see
 * mmpm_batch_place. The tables share their output modulus and signedness. */
MMPM_API mmpm_status mmpm_bootstrap_channels(const mmpm_evaluator *evaluator,
                                             const mmpm_batch *inputs,
                                             const mmpm_table *const *tables, size_t count,
                                             const mmpm_run_options *options, mmpm_batch **output,
                                             mmpm_error *error);

/* The most bytes in use while loading a key with these parameters, expanding one copy, freeing the
 * compact key and bootstrapping `count` inputs through one table in one call. */
MMPM_API mmpm_status mmpm_bootstrap_memory(const mmpm_params *params, uint64_t count,
                                           const mmpm_run_options *options, uint64_t *bytes,
                                           mmpm_error *error);

#endif
