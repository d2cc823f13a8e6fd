/* The evaluation of tables on ciphertexts. */
#ifndef MMPM_BOOTSTRAP_H
#define MMPM_BOOTSTRAP_H

#include <mmpm/batch.h>
#include <mmpm/core.h>
#include <mmpm/evaluator.h>
#include <mmpm/machine.h>
#include <mmpm/params.h>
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
    bool packed;       /* makes packed outputs; any keys that can fold or pack will do */
} mmpm_run_options;

/* Evaluates each of `count` tables on every input: outputs[k] is the batch for tables[k]. For one
 * kernel, the words depend neither on the options, nor on how the inputs are split between calls,
 * nor on the other tables. Narrow bounds, coarse tables and narrow outputs take less work.
 *
 * Here and in the next two functions the inputs may be packed. They may also be an outline: then
 * the evaluator may be NULL, every check is made, and the outputs are outlines. */
MMPM_API mmpm_status mmpm_bootstrap(const mmpm_evaluator *evaluator, const mmpm_batch *inputs,
                                    const mmpm_table *const *tables, size_t count,
                                    const mmpm_run_options *options, mmpm_batch **outputs,
                                    mmpm_error *error);

/* Evaluates tables[i] on input i. `count` is the number of inputs, at least 1, and the tables share
 * their output modulus and signedness. Narrow bounds save work here, but coarse tables and narrow
 * outputs do not. */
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

/* How one output would be computed. Nothing here is measured. */
typedef struct mmpm_forecast {
    size_t size;
    mmpm_route route;      /* the table's pass */
    mmpm_route sign_route; /* the pass before it; all zero if there is none */
    uint64_t gain;         /* narrow bounds let the inputs be multiplied by this */
    uint64_t block; /* the outputs change only at multiples of this many inputs from one another; 0
                       if at most once */
    /* Per input, in the unit of mmpm_prediction.work: what this output adds to those before it. */
    double work;
    double log2_output_sigma;
    double log2_p_fail; /* that the output is wrong */
    char summary[127];  /* such as "16 rows by products, 3 folds", for people and not for parsing */
    bool products;      /* the first stage rotates one row, and makes the route's rows from it */
} mmpm_forecast;

/* What mmpm_bootstrap would do, in `count` forecasts; or with `channels`, what
 * mmpm_bootstrap_channels would, in one. It refuses what they would, and needs no key. Set the size
 * of the first forecast only. The figures are for outputs that are not packed.
 *
 * Give `inputs`, which may be empty or an outline, or else `params`. Those stand for the noisiest
 * inputs that they are planned for, over all that the first table covers. */
MMPM_API mmpm_status mmpm_bootstrap_predict(const mmpm_params *params, const mmpm_batch *inputs,
                                            const mmpm_table *const *tables, size_t count,
                                            bool channels, mmpm_forecast *forecasts,
                                            mmpm_error *error);

/* The most bytes in use while loading a key with these parameters, expanding one copy, freeing the
 * compact key and bootstrapping `count` inputs through one table in one call. */
MMPM_API mmpm_status mmpm_bootstrap_memory(const mmpm_params *params, uint64_t count,
                                           const mmpm_run_options *options, uint64_t *bytes,
                                           mmpm_error *error);

#endif
