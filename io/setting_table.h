/* The one table of parameter names, and the field of mmpm_spec that each stands for. */
#ifndef MMPM_IO_SETTING_TABLE_H
#define MMPM_IO_SETTING_TABLE_H

#include <jansson.h>
#include <mmpm/params.h>

enum { SETTINGS_CAPACITY = 56 };

typedef struct setting_help {
    const char *name;     /* in a config: "out_bits" */
    const char *flag;     /* without its dashes: "out-bits"; NULL if only configs have it */
    const char *argument; /* "B" */
    const char *meaning;
} setting_help;

/* The settings in turn, fewer than SETTINGS_CAPACITY; NULL after the last. */
const setting_help *setting_help_at(size_t index);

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
    SETTING_IN_SIGMA,
    SETTING_OUT_SIGMA,
    SETTING_SHORT_SECRET,
    SETTING_ROWS,
    SETTING_SECRET_KIND,
    SETTING_N,
    SETTING_LWE_SIGMA,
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

/* A flat object with every field of the spec, under its name in a config, and the prediction.
 * NULL if memory runs out. */
json_t *params_json(const mmpm_params *params);

#endif
