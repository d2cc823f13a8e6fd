/* Times one point of a study. */
#ifndef MMPM_BENCH_STUDY_MEASURE_H
#define MMPM_BENCH_STUDY_MEASURE_H

#include "bench/study/plan.h"
#include "bench/workload.h"

/* With the point's keys and evaluator in `work`. Leaves its record done, or skipped if the time
 * budget ran out before any timed run ended. */
mmpm_status measure_point(const planned_point *planned, workload *work, mmpm_error *error);

#endif
