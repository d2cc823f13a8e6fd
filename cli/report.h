/* What the command tells its user: messages on standard error, results on standard output. */
#ifndef MMPM_CLI_REPORT_H
#define MMPM_CLI_REPORT_H

#include <jansson.h>
#include <mmpm/mmpm.h>

/* One line on standard error, after "mmpm: ". */
void say(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* MMPM_ERROR_ARGUMENT is wrong usage, with its own exit status. What is wrong inside a data file is
 * not, so this renames it. */
mmpm_status file_fault(mmpm_status status);

/* For use within one expression: say("%s", bytes_text(size).text). */
typedef struct short_text {
    char text[40];
} short_text;
short_text bytes_text(uint64_t bytes);
short_text seconds_text(double seconds);
short_text key_id_text(const uint8_t key_id[MMPM_ID_BYTES]);

mmpm_spec spec_of(const mmpm_params *params);
mmpm_prediction prediction_of(const mmpm_params *params);
mmpm_batch_info batch_info_of(const mmpm_batch *batch);

bool is_secure(const mmpm_params *params);
short_text security_text(const mmpm_params *params);

/* Says so if the parameters are under 128 bits, or fail more often than 2^-40. */
void warn_if_weak(const mmpm_params *params);

/* One line of a listing on standard output. */
void print_field(const char *name, const char *format, ...) __attribute__((format(printf, 2, 3)));
void print_params(const mmpm_params *params);

/* Takes two objects, and gives one with the fields of both. NULL if either is. */
json_t *json_join(json_t *first, json_t *second);

/* Takes an array and an item, and gives the longer array. NULL if either is. */
json_t *json_push(json_t *array, json_t *item);

/* Prints and releases the value. NULL stands for a failure to build it. */
mmpm_status print_json(json_t *value, mmpm_error *error);

#endif
