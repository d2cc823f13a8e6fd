/* What the process was given to run on, and mistakes in how mpirun or srun started it. */
#ifndef MMPM_CLI_JOB_LAUNCHER_H
#define MMPM_CLI_JOB_LAUNCHER_H

#include "cli/options.h"

/* Warns if this is one of several tasks of srun that may each do the whole of the same job. */
void launcher_warn_of_tasks(const arguments *given);

/* Adds to the refusal of an output in use that srun's other tasks may be the cause. */
void launcher_explain_clash(mmpm_error *error);

typedef struct thread_count {
    uint32_t threads;
    uint32_t cpus; /* that they are on */
} thread_count;

/* What a process would run if it asked for so many threads, or with 0 by default. */
mmpm_status launcher_count_threads(uint32_t asked, thread_count *count, mmpm_error *error);

/* Takes the threads asked for, or 0, and gives the number to run: by default, ranks that share CPUs
 * divide them. Under mpirun, warns if threads would crowd some CPUs or leave many idle. */
mmpm_status launcher_fit_threads(uint32_t *threads, mmpm_error *error);

#endif
