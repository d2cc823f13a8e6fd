/* Parameters for a whole program.
 *
 * A program is a function that makes its inputs and its look-ups through a trial, and its sums with
 * the usual functions. All its batches are outlines (see array.h), so it runs on bounds and noise
 * alone. The planner runs it many times, under different parameters. */
#ifndef MMPM_PROGRAM_H
#define MMPM_PROGRAM_H

#include <mmpm/bootstrap.h>
#include <mmpm/params.h>

typedef struct mmpm_trial mmpm_trial; /* one run; it lasts until the program returns */

/* Passes `error` on to every call, and returns the first failure. `error` is NULL when a refusal is
 * expected, which makes one much faster. MMPM_ERROR_CANCELLED and MMPM_ERROR_MEMORY end a search.
 *
 * The moduli change between runs, so a program makes its tables with mmpm_table_create_bounded. */
typedef mmpm_status (*mmpm_program)(void *context, mmpm_trial *trial, mmpm_error *error);

/* This run's parameters, which last as long as the trial. Read only their moduli and domain: the
 * rest may be stand-ins, from which no keys must be made. */
MMPM_API const mmpm_params *mmpm_trial_params(const mmpm_trial *trial);

/* The outline of a new encryption by the secret key, or by the public key. The options must give
 * the shape. */
MMPM_API mmpm_status mmpm_trial_encrypt(mmpm_trial *trial, bool by_public_key,
                                        const mmpm_encrypt_options *options, mmpm_batch **outline,
                                        mmpm_error *error);

/* As mmpm_bootstrap, or with `channels` as mmpm_bootstrap_channels. */
MMPM_API mmpm_status mmpm_trial_bootstrap(mmpm_trial *trial, const mmpm_batch *inputs,
                                          const mmpm_table *const *tables, size_t count,
                                          bool channels, const mmpm_run_options *options,
                                          mmpm_batch **outputs, mmpm_error *error);

/* As mmpm_unpack. */
MMPM_API mmpm_status mmpm_trial_unpack(mmpm_trial *trial, const mmpm_batch *batch,
                                       mmpm_batch **full, mmpm_error *error);

/* Runs the program once, with the request's moduli or else the largest, and with no limit on noise.
 * The request is as for mmpm_program_plan. */
MMPM_API mmpm_status mmpm_program_check(mmpm_program program, void *context,
                                        const mmpm_plan_options *request, mmpm_error *error);

/* The parameters under which the program succeeds with the least predicted work. The search chooses
 * whichever of `modulus`, `out_modulus` and `norm` the request leaves at 0, but a given `modulus`
 * is also the default `out_modulus`. The full domain needs a modulus, since sums wrap at it.
 *
 * The program's last run is under the parameters returned. `work`, unless it is NULL, gets that of
 * its look-ups and unpacking, in the unit of mmpm_prediction.work. */
MMPM_API mmpm_status mmpm_program_plan(mmpm_program program, void *context,
                                       const mmpm_plan_options *request, mmpm_params **params,
                                       double *work, mmpm_error *error);

#endif
