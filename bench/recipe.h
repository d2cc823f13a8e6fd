/* The look-up that a measurement performs: its kind of table, how many, and on which inputs. */
#ifndef MMPM_BENCH_RECIPE_H
#define MMPM_BENCH_RECIPE_H

#include "io/entries.h"

#include <mmpm/params.h>

enum { RECIPE_MOST_TABLES = 64 };

typedef enum recipe_kind { RECIPE_RANDOM, RECIPE_IDENTITY, RECIPE_BUILT_IN } recipe_kind;

/* All zero is one random permutation, on inputs of the whole range. */
typedef struct recipe {
    recipe_kind kind;
    const char *call;      /* such as "blocks:16"; a built-in function needs it */
    uint32_t block;        /* neighbouring inputs that share a random output; 0 for 1 */
    uint32_t table_bits;   /* of the outputs; 0 for the key's widest */
    uint32_t input_values; /* inputs are declared to be below this; 0 for the modulus */
    uint32_t tables;       /* in one call; 0 for 1 */
} recipe;

/* "random", "identity", "blocks:W" or a built-in function. The recipe borrows the text. */
mmpm_status recipe_set_function(recipe *made, const char *text, mmpm_error *error);
const char *recipe_function(const recipe *made);

static inline uint32_t recipe_tables(const recipe *const made) {
    return made->tables == 0 ? 1 : made->tables;
}

/* MMPM_ERROR_RANGE if the inputs do not fit the modulus. */
mmpm_status recipe_bounds(const recipe *made, uint64_t modulus, mmpm_bounds *bounds,
                          mmpm_error *error);

/* The entries of table `index` of a call; no two tables are alike. */
mmpm_status recipe_entries(const recipe *made, const mmpm_params *params, uint32_t index,
                           unsigned short random[3], table_entries *entries, mmpm_error *error);

/* POSIX fixes the sequence of nrand48, so a seed means the same everywhere. It is no secret. */
uint64_t draw_below(unsigned short random[3], uint64_t limit);

#endif
