/* How given parameters would look up the tables that a command names. */
#ifndef MMPM_CLI_FORECAST_H
#define MMPM_CLI_FORECAST_H

#include "cli/flags.h"

#include <jansson.h>

/* One for each --table and --function, in order. */
typedef struct forecasts {
    size_t count;
    mmpm_forecast *items;
    const char **names;
    double work; /* of them all, in one call */
} forecasts;

/* Takes the inputs' sign and bounds from the flags too. `found` starts zeroed; release it even
 * after a failure. */
mmpm_status forecasts_make(const arguments *given, const mmpm_params *params, forecasts *found,
                           mmpm_error *error);
void forecasts_release(forecasts *found);

/* `unit` is the seconds that a unit of work takes. The array is NULL if memory runs out. */
void forecasts_print(const forecasts *found, double unit);
json_t *forecasts_json(const forecasts *found, double unit);

/* The work of a table with random outputs of the parameters' output modulus. */
mmpm_status forecast_random_table(const mmpm_params *params, double *work, mmpm_error *error);

#endif
