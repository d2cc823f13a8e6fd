/* Predicts the time of a batch on cores that this machine may lack. docs/experiments.md states the
 * model and what it assumes. */
#ifndef MMPM_BENCH_MODEL_H
#define MMPM_BENCH_MODEL_H

#include <mmpm/mmpm.h>

/* Measured costs, in seconds. A cost left at zero is not charged. */
typedef struct model_costs {
    double work; /* one unit of a prediction's work */
    double step_in_cache;
    double step_out_of_cache;
    double barrier_level; /* a barrier, for each doubling of its threads */
    double memory_byte;   /* with all of a socket's threads reading */
    uint64_t l2_bytes;
} model_costs;

typedef struct model_job {
    const mmpm_params *params; /* borrowed */
    mmpm_prediction prediction;
    double work; /* of this look-up on one input of a batch */
    uint32_t rows;
    uint32_t N;
    uint32_t batch;
    uint32_t widest_gang; /* 0 for no limit */
    bool one_gang;
} model_job;

/* Takes a second or two. */
mmpm_status model_measure(model_costs *costs, mmpm_error *error);

model_job model_job_of(const mmpm_params *params, const mmpm_forecast *forecast, uint32_t batch,
                       mmpm_run_options run);

/* NaN if the library cannot predict a gang of that many threads. */
double model_seconds(const model_costs *costs, const model_job *job, uint32_t threads,
                     uint32_t cores_per_socket);

#endif
