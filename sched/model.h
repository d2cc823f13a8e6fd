/* A model of the time that gangs take. It need only rank their layouts. */
#ifndef MMPM_SCHED_MODEL_H
#define MMPM_SCHED_MODEL_H

#include "sched/layout.h"
#include "sched/sched.h"

/* For at least one item, in units of one item on one core. */
double model_time(const sched_job *job, const placement *plan, const layout *cut, size_t items);

#endif
