/* Packed ciphertexts hold N values in one ring ciphertext, in a few bytes each. They can be saved,
 * reshaped, decrypted and bootstrapped as they are; sums need them unpacked. A bootstrap can also
 * pack its outputs: see mmpm_run_options. */
#ifndef MMPM_PACKING_H
#define MMPM_PACKING_H

#include <mmpm/batch.h>

/* Needs keys with a pack_gadget, which planned keys have from release 1.1 on. */
MMPM_API mmpm_status mmpm_pack(const mmpm_evaluator *evaluator, const mmpm_batch *batch,
                               uint32_t threads, mmpm_batch **packed, mmpm_error *error);

/* Gives full ciphertexts, with any keys. Each of these calls copies a batch that has its form
 * already, and takes an outline with no evaluator. */
MMPM_API mmpm_status mmpm_unpack(const mmpm_evaluator *evaluator, const mmpm_batch *batch,
                                 uint32_t threads, mmpm_batch **full, mmpm_error *error);

#endif
