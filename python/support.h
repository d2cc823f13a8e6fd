/* What the package calls besides the public API: the command's names for parameters and tables, so
 * that the two cannot drift apart, and a progress callback that needs no interpreter lock. */
#ifndef MMPM_PYTHON_SUPPORT_H
#define MMPM_PYTHON_SUPPORT_H

#include <mmpm/mmpm.h>

/* Options as the command takes them, with their values as text. */
typedef struct support_options {
    const char *const *names;
    const char *const *values;
    size_t count;
    const char *config; /* a path, or NULL */
} support_options;

/* `error` may not be NULL in this file. */
mmpm_status support_params(const support_options *options, mmpm_params **params, mmpm_error *error);

/* Refuses options that are more than a request to the planner. */
mmpm_status support_request(const support_options *options, mmpm_plan_options *request,
                            mmpm_error *error);

/* As `mmpm plan --json` prints them, to be released with free; NULL if memory runs out. */
char *support_params_json(const mmpm_params *params);

/* Writes a built-in function's output for each input within the bounds. */
mmpm_status support_tabulate(const char *function, uint64_t modulus, bool is_signed,
                             mmpm_bounds bounds, uint64_t out_modulus, mmpm_sign out_sign,
                             int64_t *outputs, mmpm_error *error);

/* Shared by a bootstrap and the thread that waits for it, through the functions below only. */
typedef struct support_meter {
    uint64_t done;
    bool stopped;
} support_meter;

void support_meter_attach(support_meter *meter, mmpm_run_options *options);
uint64_t support_meter_read(const support_meter *meter);
void support_meter_stop(support_meter *meter);

#endif
