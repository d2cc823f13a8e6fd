/* A key set with its evaluator, and the steps that many tests repeat. Each asserts that it worked.
 */
#ifndef MMPM_TESTS_SUPPORT_RIG_H
#define MMPM_TESTS_SUPPORT_RIG_H

#include "base/numbers.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <mmpm/mmpm.h>

/* Both name the error `error`. */
#define SUCCEEDS(call)                                                                             \
    do {                                                                                           \
        mmpm_error error = {0};                                                                    \
        rig_expect(call, MMPM_OK, "", &error, __FILE__, __LINE__);                                 \
    } while (0)
#define FAILS(call, status, words)                                                                 \
    do {                                                                                           \
        mmpm_error error = {0};                                                                    \
        rig_expect(call, status, words, &error, __FILE__, __LINE__);                               \
    } while (0)

/* A failure must also be recorded in `error`, with `words` in its message. */
void rig_expect(mmpm_status got, mmpm_status wanted, const char *words, const mmpm_error *error,
                const char *file, int line);

typedef struct rig {
    mmpm_spec spec;
    mmpm_prediction prediction;
    mmpm_secret_key *secret;
    mmpm_eval_key *eval;
    mmpm_evaluator *evaluator;
} rig;

/* The next of a repeatable sequence of numbers. */
uint64_t rig_random(uint64_t *state);

mmpm_spec rig_plan(mmpm_plan_options options);

/* Asserts only that the spec is valid. The options need not have their size set. */
mmpm_status rig_keygen(mmpm_spec spec, mmpm_keygen_options options, mmpm_secret_key **secret,
                       mmpm_eval_key **eval, mmpm_error *failure);

/* Keys from a fixed seed. */
rig rig_open(mmpm_spec spec, mmpm_kernel kernel);
void rig_close(rig *keys);

/* `count` random values below `modulus`, to be freed. */
int64_t *rig_values(size_t count, uint64_t modulus, uint64_t seed);

mmpm_batch_info rig_describe(const mmpm_batch *batch);

/* The options need not have their size set. */
mmpm_batch *rig_encrypt_with(const mmpm_secret_key *secret, const int64_t *values, size_t count,
                             mmpm_encrypt_options options);

/* From a fixed seed. A modulus of 0 is the key's. */
mmpm_batch *rig_encrypt(const rig *keys, const int64_t *values, size_t count, uint64_t modulus);

/* table[i] is the output for the i-th input from the lowest. */
mmpm_batch *rig_bootstrap(const rig *keys, const mmpm_batch *inputs, const int64_t *table,
                          uint64_t out_modulus, const mmpm_run_options *options);

/* How many of the batch's values are not table[inputs[i]]. */
size_t rig_wrong(const rig *keys, const mmpm_batch *outputs, const int64_t *inputs,
                 const int64_t *table);

/* Moves the phases by `cells` of a cell, up and down in turn, without telling the noise bound. */
mmpm_batch *rig_push(const rig *keys, const mmpm_batch *batch, double cells);

/* Looks the inputs up in a random table, after pushing them, and asserts every result. */
void rig_check(const rig *keys, const int64_t *inputs, size_t count, double push);

/* The same for every input, twice, so that each is pushed both ways. */
void rig_check_all(const rig *keys, double push);

#endif
