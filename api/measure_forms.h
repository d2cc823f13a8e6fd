/* Measures the noise of small ciphertexts, by making and decrypting some. */
#ifndef MMPM_API_MEASURE_FORMS_H
#define MMPM_API_MEASURE_FORMS_H

#include <mmpm/measure.h>

static inline bool stage_is_form(const mmpm_stage stage) {
    return stage >= MMPM_STAGE_SEEDED && stage <= MMPM_STAGE_UNPACKED;
}

mmpm_status measure_form(const mmpm_secret_key *secret, const mmpm_evaluator *evaluator,
                         mmpm_stage wanted, uint32_t trials, mmpm_noise *noise, mmpm_error *error);

#endif
