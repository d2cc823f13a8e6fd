/* The one table of parameter names, and the field of mmpm_spec that each stands for. */
#ifndef MMPM_CLI_INPUT_SETTING_TABLE_H
#define MMPM_CLI_INPUT_SETTING_TABLE_H

#include "cli/input/settings.h"

/* The table starts with these, which are also flags. The first four set two quantities. */
typedef enum setting_id {
    SETTING_BITS,
    SETTING_MODULUS,
    SETTING_OUT_BITS,
    SETTING_OUT_MODULUS,
    SETTING_DOMAIN,
    SETTING_METHOD,
    SETTING_P_FAIL,
    SETTING_NORM,
    SETTING_ROWS,
    SETTING_SECRET_KIND,
    SETTING_N,
    SETTING_PRESET,
    SETTING_FLAGS
} setting_id;

typedef enum field_type {
    FIELD_NONE, /* the setting is not a field */
    FIELD_BITS, /* the logarithm of a 64-bit field */
    FIELD_UINT64,
    FIELD_UINT32, /* or an enumeration, if the setting has choices */
    FIELD_BOOL,
    FIELD_DOUBLE
} field_type;

enum { METHOD_MANUAL = MMPM_METHOD_FOLD + 1 };

typedef struct setting {
    setting_help help;
    size_t offset;
    double min;
    double max;
    const char *const *choices; /* numbered from 0 to `max`; or NULL */
    field_type type;
    bool required; /* with method = manual */
} setting;

/* NULL after the last. */
const setting *setting_at(size_t index);

void setting_store(const setting *named, double value, mmpm_spec *spec);

#endif
