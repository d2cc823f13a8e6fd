/* Results are flat JSON objects, from which every file and table is made. Reading is lenient, as a
 * resumed study's records come from a file. */
#ifndef MMPM_BENCH_RECORD_H
#define MMPM_BENCH_RECORD_H

#include "io/parse.h"

#include <jansson.h>

/* NaN, "" or false if the field is missing or of another type. */
double field_number(const json_t *record, const char *key);
const char *field_text(const json_t *record, const char *key);
bool field_flag(const json_t *record, const char *key);

bool field_is(const json_t *record, const char *key, const char *text);

/* Whether two records have the same value for the key, or both lack it. */
bool fields_agree(const json_t *a, const json_t *b, const char *key);

/* Whether two points or hosts name the same version and compiler. */
bool same_build(const json_t *a, const json_t *b);

/* For the "o" of a format: a real, or null if the number is not finite. */
json_t *number(double value);

/* The same as an integer, which every count of bytes is. */
json_t *whole_number(double value);

/* Sets the fields of an object, given as for json_pack. */
mmpm_status record_set(json_t *record, mmpm_error *error, const char *format, ...);

/* Appends an empty record, which the array owns. */
mmpm_status record_append(json_t *records, json_t **record, mmpm_error *error);

/* Adds the fields of params_json, "bits" and "insecure". */
mmpm_status record_params(json_t *record, const mmpm_params *params, mmpm_error *error);

/* Writes indented JSON and a line end. */
mmpm_status record_print(const json_t *record, FILE *file, mmpm_error *error);

#endif
