/* The machine that is measured, and this process's clock and memory. */
#ifndef MMPM_BENCH_HOST_H
#define MMPM_BENCH_HOST_H

#include "bench/document.h"

#include <mmpm/mmpm.h>

/* The most that the library runs at once. */
enum { HOST_MOST_THREADS = 1024 };

/* The row steps to compare for the cost of leaving the caches. One row would be no fair baseline:
 * its step is another algorithm, and is timed in shorter runs. */
enum { ROWS_IN_CACHE = 4, ROWS_OUT_OF_CACHE = 1024 };

/* Adds the version, compiler, CPU, system and teams to a record. */
mmpm_status host_describe(json_t *record, mmpm_error *error);

/* One paragraph from such a record. */
void host_introduce(document page, const json_t *host);

/* The threads and teams that a request for `threads` gives; 0 asks for the default. */
typedef struct host_teams {
    uint32_t threads;
    uint32_t teams;
    uint64_t l2_bytes;
} host_teams;
mmpm_status host_form_teams(uint32_t threads, host_teams *formed, mmpm_error *error);

/* Lowers `*least`, which starts as INFINITY, to the probe's time if that is less. */
mmpm_status host_probe(mmpm_probe probe, mmpm_probe_options options, double *least,
                       mmpm_error *error);
mmpm_status host_unit(double *least, mmpm_error *error);

/* One operation at the FMA peak: the kernel's, or for FFTW the CPU's. Not every CPU has one. */
mmpm_status host_flop(mmpm_kernel kernel, double *least, mmpm_error *error);

/* Resident bytes now, and the most since the last reset; NaN where Linux does not tell. */
double host_resident(void);
double host_peak(void);

/* Returns false if the system refuses, when host_peak still covers the whole process. */
bool host_reset_peak(void);

#endif
