/* Raw ciphertexts from and to other libraries. */
#ifndef MMPM_ENGINE_BATCH_IMPORT_H
#define MMPM_ENGINE_BATCH_IMPORT_H

#include "engine/batch/batch.h"

mmpm_status batch_import(const mmpm_eval_key *eval, const uint64_t *words, size_t count,
                         const mmpm_import_options *options, mmpm_batch **batch, mmpm_error *error);

mmpm_status batch_export(const mmpm_batch *batch, uint32_t word_bits, uint64_t *words,
                         double *log2_sigma, mmpm_error *error);

#endif
