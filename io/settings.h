/* Parameters by name, as flags, [params] sections and the points of a study give them.
 *
 *     settings chosen = {0};
 *     settings_set(&chosen, "bits", "8", &error);
 *     settings_build(&chosen, &params, &error);
 *
 * The names that are also flags ask the planner, or name a preset. The others replace a field of
 * the result; with method = manual they give every field. docs/parameters.md lists them all. */
#ifndef MMPM_IO_SETTINGS_H
#define MMPM_IO_SETTINGS_H

#include "io/setting_table.h"

#include <mmpm/params.h>

/* A plain value: start it at zero, and copy it freely. Its fields are private. */
typedef struct settings {
    uint64_t given; /* a bit for each name */
    uint64_t flags; /* those given on the command line */
    double values[SETTINGS_CAPACITY];
    char preset[48];
} settings;

/* Checks the value and replaces any earlier one. The message does not repeat a known name. */
mmpm_status settings_set(settings *chosen, const char *name, const char *text, mmpm_error *error);

/* The same for a flag, named without its dashes. Refuses a repeat; the message names the flag. */
mmpm_status settings_set_flag(settings *chosen, const char *flag, const char *text,
                              mmpm_error *error);

/* Reads a file with one section, [params]. Flags, set before or after, take precedence. */
mmpm_status settings_load(settings *chosen, const char *path, mmpm_error *error);

bool settings_has(const settings *chosen, const char *name);

/* What the settings ask of the planner. False unless its answer is used unchanged. */
bool settings_request(const settings *chosen, mmpm_plan_options *request);

/* Settings that conflict, or that are not enough, are MMPM_ERROR_ARGUMENT. */
mmpm_status settings_build(const settings *chosen, mmpm_params **params, mmpm_error *error);

#endif
