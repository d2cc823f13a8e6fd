/* A study made ready for this machine: parameters, predicted cost and a record for each point. */
#ifndef MMPM_BENCH_STUDY_PLAN_H
#define MMPM_BENCH_STUDY_PLAN_H

#include "bench/study/study.h"

typedef struct planned_point {
    const study_point *point;
    json_t *record;            /* its "status" is pending, skipped or done */
    const mmpm_params *params; /* NULL if there are none; one object for equal parameters */
    mmpm_params *owned;
    mmpm_evaluator_options evaluator;
    mmpm_forecast forecast; /* of its look-up, with the work of all its tables */
    uint32_t teams;
    uint32_t batch;
    bool oversubscribed; /* it has more threads than there are CPUs */
} planned_point;

/* Start it at zero. */
typedef struct study_plan {
    study *study;
    planned_point *points;
    json_t *results; /* all of results.json */
    json_t *records; /* its "points" */
} study_plan;

/* Release the plan even after a failure. */
mmpm_status plan_study(const char *config, study_plan *plan, mmpm_error *error);
void plan_release(study_plan *plan);

mmpm_status plan_skip(json_t *record, mmpm_error *error, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Adds "predicted_scaling" to the results, if the config asks for it. */
mmpm_status plan_predict_scaling(const study_plan *plan, mmpm_error *error);

#endif
