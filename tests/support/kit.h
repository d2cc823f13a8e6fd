/* The rig for the tests of keys, batches and files, whose key sets need no evaluator. */
#ifndef MMPM_TESTS_SUPPORT_KIT_H
#define MMPM_TESTS_SUPPORT_KIT_H

#include "tests/support/disk.h"
#include "tests/support/rig.h"
#include "tests/support/toy.h"

#include <stdlib.h>
#include <string.h>

/* Unlike the error of SUCCEEDS and FAILS, this one outlives the call, so a helper can fill it and
 * return the status for its caller to check. */
extern mmpm_error why;

#define assert_refused(call, status, words)                                                        \
    rig_expect(call, status, words, &why, __FILE__, __LINE__)
#define assert_ok(call) assert_refused(call, MMPM_OK, "")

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

/* rig_bootstrap, with an evaluator made for the one call. */
mmpm_batch *kit_bootstrap(key_set keys, const mmpm_batch *inputs, const int64_t *values,
                          uint64_t out_modulus);

/* The batch stays until kit_free_kept, which can be a test's teardown. Accepts NULL. */
mmpm_batch *kit_keep(mmpm_batch *batch);
int kit_free_kept(void **state);
#define KIT_TEST(name) cmocka_unit_test_teardown(name, kit_free_kept)

/* KEPT(mmpm_sum, x, NULL, NULL) asserts that the call makes a batch, and keeps it. */
extern mmpm_batch *kit_made;
#define KEPT(function, ...) (assert_ok(function(__VA_ARGS__, &kit_made, &why)), kit_keep(kit_made))

/* The parameters of tests/fixtures/v1, whose files are a few kilobytes: modulus 4, padded, with a
 * short secret, three bits a step and rows apart; and modulus 6, plain, ternary and full. */
mmpm_spec kit_folded_spec(void);
mmpm_spec kit_ternary_spec(void);

#endif
