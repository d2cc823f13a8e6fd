/* What tables from files and from functions share: their storage and the range of their outputs. */
#ifndef MMPM_IO_ENTRIES_H
#define MMPM_IO_ENTRIES_H

#include <mmpm/batch.h>

/* The library's limit on a modulus, of inputs or of outputs. */
enum { MOST_BITS = 20, MOST_MODULUS = 1 << MOST_BITS };

static inline int64_t lowest_value(const uint64_t modulus, const bool is_signed) {
    return is_signed ? -(int64_t)(modulus / 2) : 0;
}

static inline int64_t clamp(const int64_t x, const int64_t low, const int64_t high) {
    if (x < low) {
        return low;
    }
    return x > high ? high : x;
}

typedef struct table_shape {
    uint64_t modulus;     /* of the inputs */
    int64_t lowest;       /* the first input: 0, or -floor(modulus / 2) if they are signed */
    uint64_t out_modulus; /* 0 means `modulus` */
    mmpm_sign out_sign;   /* automatic: unsigned, unless an output is negative */
    /* If not NULL, the inputs that can occur. A table need cover, and fit, only those. */
    const mmpm_bounds *bounds;
} table_shape;

typedef struct table_entries {
    int64_t *values; /* values[i] is the output for lowest + i; release it with free */
    size_t count;
    uint64_t out_modulus;
    mmpm_sign out_sign; /* never automatic */
    char note[200];     /* unless it is empty, a choice made for the user, to be shown */
} table_entries;

/* Checks the shape and allocates zeroed entries for so many tables. Their sign is still the
 * shape's. */
mmpm_status entries_create(const table_shape *shape, size_t tables, table_entries *entries,
                           mmpm_error *error);

/* The inputs that can occur. */
mmpm_bounds entries_inputs(const table_shape *shape);

/* Gives each input outside `covered` the output of the nearest one inside, which widens no bound.
 */
void entries_fill(const table_shape *shape, mmpm_bounds covered, int64_t *values);

/* What the entries can hold; an automatic sign counts as unsigned. */
mmpm_bounds entries_range(const table_entries *entries);

/* Settles the sign for outputs from `outputs.min` to `outputs.max`. If they do not fit, the error
 * gives the remedy and `misfit` one of the two that is to blame. */
mmpm_status entries_fit(table_entries *entries, mmpm_bounds outputs, int64_t *misfit,
                        mmpm_error *error);

#endif
