/* The look-up that a measurement performs: its kind of table, how many, and on which inputs. */
#ifndef MMPM_BENCH_RECIPE_H
#define MMPM_BENCH_RECIPE_H

#include "io/entries.h"

#include <mmpm/bootstrap.h>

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

/* The tables of one call, of which no two are alike. Start it at zero. */
typedef struct table_set {
    size_t count;
    mmpm_table *tables[RECIPE_MOST_TABLES];
    table_entries entries[RECIPE_MOST_TABLES];
    mmpm_bounds inputs;
} table_set;

/* Replaces the set. MMPM_ERROR_RANGE means that the inputs or the outputs do not fit. */
mmpm_status recipe_tabulate(const recipe *made, const mmpm_params *params, unsigned short random[3],
                            table_set *set, mmpm_error *error);
void table_set_release(table_set *set);

/* The first table's forecast, with the work of them all. `inputs` may be NULL. */
mmpm_status table_set_forecast(const table_set *set, const mmpm_params *params,
                               const mmpm_batch *inputs, mmpm_forecast *forecast,
                               mmpm_error *error);

/* POSIX fixes the sequence of nrand48, so a seed means the same everywhere. It is no secret. */
uint64_t draw_below(unsigned short random[3], uint64_t limit);

#endif
