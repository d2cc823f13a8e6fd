/* A table's entries, from a file or a built-in function, ready for mmpm_table_create. */
#ifndef MMPM_CLI_INPUT_TABLES_H
#define MMPM_CLI_INPUT_TABLES_H

#include <mmpm/batch.h>

/* The library's limit on a modulus, of inputs or of outputs. */
enum { MOST_BITS = 20, MOST_MODULUS = 1 << MOST_BITS };

static inline int64_t lowest_value(const uint64_t modulus, const bool is_signed) {
    return is_signed ? -(int64_t)(modulus / 2) : 0;
}

typedef struct table_shape {
    uint64_t modulus;     /* of the inputs */
    int64_t lowest;       /* the first input: 0, or -floor(modulus / 2) if they are signed */
    uint64_t out_modulus; /* 0 means `modulus` */
    mmpm_sign out_sign;   /* automatic: unsigned, unless an output is negative */
    /* If not NULL, the inputs that can occur. A built-in function need fit only on those. */
    const mmpm_bounds *bounds;
} table_shape;

typedef struct table_entries {
    int64_t *values; /* values[i] is the output for lowest + i; release it with free */
    size_t count;
    uint64_t out_modulus;
    mmpm_sign out_sign; /* never automatic */
} table_entries;

/* A list of outputs or input,output pairs, as text or .npy. "-" is standard input. */
mmpm_status table_from_file(const char *path, const table_shape *shape, table_entries *entries,
                            mmpm_error *error);

/* The call is NAME or NAME:ARGUMENT. A malformed call is MMPM_ERROR_ARGUMENT, and an output that
 * does not fit MMPM_ERROR_RANGE. */
mmpm_status table_from_function(const char *call_text, const table_shape *shape,
                                table_entries *entries, mmpm_error *error);

typedef struct function_help {
    const char *name;
    const char *usage; /* such as "threshold[:K]" */
    const char *meaning;
} function_help;

/* The built-in functions in turn; NULL after the last. */
const function_help *function_help_at(size_t index);

#endif
