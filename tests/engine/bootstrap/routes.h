/* What the tests of routes have in common. */
#ifndef MMPM_TESTS_ENGINE_BOOTSTRAP_ROUTES_H
#define MMPM_TESTS_ENGINE_BOOTSTRAP_ROUTES_H

#include "tests/support/rig.h"
#include "tests/support/toy.h"

/* Too wide for products on a random table, under the keys of routes_spec. */
enum { WIDE = 1 << 14, NARROW = 8 };

/* N = 64, with rows apart that hold each input once: 4 of them for the modulus 256. */
mmpm_spec routes_spec(uint64_t modulus, mmpm_domain domain);

/* N = 32 and single digits: quick enough to count failures with. */
mmpm_spec routes_weak_spec(uint64_t modulus, uint32_t n, mmpm_route route);

/* Keys that allow no output noisier than their own route's, and so take no products. */
rig routes_open_pinned(mmpm_spec spec);

typedef enum pattern { RANDOM, SMOOTH, STEPPED, BLOCKS, THRESHOLD, WAVE } pattern;

/* A table for the inputs within `bounds`. Blocks, steps and waves are about `length` inputs long.
 * The blocks begin, and the threshold lies, `shift` after the first input. */
typedef struct recipe {
    pattern kind;
    mmpm_bounds bounds;
    uint64_t out_modulus;
    int64_t length;
    int64_t shift;
    uint64_t seed;
} recipe;

typedef struct sample {
    mmpm_bounds bounds;
    int64_t *values; /* from the first input's */
    mmpm_table *table;
} sample;

sample routes_sample(recipe how);
void routes_free(sample made);

/* Signed if the bounds reach below 0. */
mmpm_batch *routes_encrypt(const rig *keys, const int64_t *values, size_t count,
                           mmpm_bounds bounds);

mmpm_forecast routes_predict(const mmpm_batch *inputs, const mmpm_table *table);
mmpm_batch *routes_run(const rig *keys, const mmpm_batch *inputs, const mmpm_table *table);

/* How many of the outputs are not the sample's entries for the inputs. */
size_t routes_wrong(const rig *keys, const mmpm_batch *outputs, const int64_t *inputs,
                    const sample *made);

#endif
