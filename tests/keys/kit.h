/* Key sets and assertions for the tests of keys, batches and files. */
#ifndef MMPM_TESTS_KEYS_KIT_H
#define MMPM_TESTS_KEYS_KIT_H

#include "tests/support/disk.h"
#include "tests/support/toy.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* The calls below pass &why as their error. */
extern mmpm_error why;

#define assert_ok(call) kit_check(call, MMPM_OK, "", __FILE__, __LINE__)
#define assert_refused(call, status, words) kit_check(call, status, words, __FILE__, __LINE__)
void kit_check(mmpm_status found, mmpm_status expected, const char *words, const char *file,
               int line);

#define assert_near(found, expected, tolerance)                                                    \
    kit_check_near(found, expected, tolerance, __FILE__, __LINE__)
void kit_check_near(double found, double expected, double tolerance, const char *file, int line);

typedef struct key_set {
    mmpm_secret_key *secret;
    mmpm_eval_key *eval;
} key_set;

/* Insecure keys from the seed {seed, 0, 0, ...}. */
key_set kit_keys(mmpm_spec spec, uint8_t seed);
mmpm_status kit_try_keys(mmpm_spec spec, const mmpm_keygen_options *options, key_set *keys);
void kit_free_keys(key_set keys);

/* `options` may be NULL, and need not have its size set. */
mmpm_batch *kit_encrypt(key_set keys, const int64_t *values, size_t count,
                        const mmpm_encrypt_options *options);
void kit_assert_values(key_set keys, const mmpm_batch *batch, const int64_t *values, size_t count);
mmpm_batch_info kit_describe(const mmpm_batch *batch);

/* values[i] is the output for the i-th input from the lowest. */
mmpm_batch *kit_bootstrap(key_set keys, const mmpm_batch *inputs, const int64_t *values,
                          uint64_t out_modulus);

/* The parameters of tests/fixtures/v1, whose files are a few kilobytes: modulus 4, padded, with a
 * short secret, three bits a step and rows apart; and modulus 6, plain, ternary and full. */
mmpm_spec kit_folded_spec(void);
mmpm_spec kit_ternary_spec(void);

#endif
