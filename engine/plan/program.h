/* The search for the moduli and norm that a whole program needs. It learns about the program only
 * by running it. */
#ifndef MMPM_ENGINE_PLAN_PROGRAM_H
#define MMPM_ENGINE_PLAN_PROGRAM_H

#include "engine/plan/params.h"

/* What one run asked of its keys. */
typedef struct program_tally {
    uint64_t modulus;     /* the widest encrypted, or the most inputs of one look-up */
    uint64_t out_modulus; /* of the widest table */
    double work;
} program_tally;

typedef struct program_runner {
    mmpm_status (*run)(const void *context, const mmpm_params *params, program_tally *tally,
                       mmpm_error *error);
    const void *context;
} program_runner;

/* include/mmpm/program.h describes both. */
mmpm_status program_check(program_runner program, const mmpm_plan_options *request,
                          mmpm_error *error);
mmpm_status program_plan(program_runner program, const mmpm_plan_options *request,
                         mmpm_params **params, double *work, mmpm_error *error);

#endif
