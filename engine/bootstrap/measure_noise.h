/* Measures the noise that each stage adds, by decrypting before and after it. */
#ifndef MMPM_ENGINE_BOOTSTRAP_MEASURE_NOISE_H
#define MMPM_ENGINE_BOOTSTRAP_MEASURE_NOISE_H

#include "engine/bootstrap/evaluator.h"

#include <mmpm/measure.h>

mmpm_status measure_noise(const mmpm_secret_key *secret, const mmpm_evaluator *evaluator,
                          mmpm_stage wanted, uint32_t trials, mmpm_noise *noise, mmpm_error *error);

#endif
