#include "api/measure_forms.h"

#include "base/error.h"
#include "base/structs.h"

#include <math.h>
#include <mmpm/mmpm.h>
#include <sodium.h>
#include <stdlib.h>

typedef struct experiment {
    int64_t *values;
    double *errors;
    mmpm_public_key *public_key;
    mmpm_batch *seeded;
    mmpm_batch *packed;
    mmpm_batch *result; /* that the stage ends with */
} experiment;

static mmpm_status make(const mmpm_secret_key *const secret, const mmpm_evaluator *const evaluator,
                        const mmpm_stage wanted, const size_t count, experiment *const self,
                        mmpm_error *const error) {
    const mmpm_encrypt_options options = {.size = sizeof options, .threads = 1, .seeded = true};
    switch (wanted) {
    case MMPM_STAGE_PUBLIC:
        TRY(mmpm_public_key_create(secret, &self->public_key, error));
        return mmpm_encrypt_public(self->public_key, self->values, count, &options, &self->result,
                                   error);
    case MMPM_STAGE_PACKED:
        TRY(mmpm_encrypt(secret, self->values, count, &options, &self->seeded, error));
        return mmpm_pack(evaluator, self->seeded, 1, &self->result, error);
    case MMPM_STAGE_UNPACKED:
        TRY(mmpm_encrypt(secret, self->values, count, &options, &self->seeded, error));
        TRY(mmpm_pack(evaluator, self->seeded, 1, &self->packed, error));
        return mmpm_unpack(evaluator, self->packed, 1, &self->result, error);
    default:
        return mmpm_encrypt(secret, self->values, count, &options, &self->result, error);
    }
}

static mmpm_status run(const mmpm_secret_key *const secret, const mmpm_evaluator *const evaluator,
                       const mmpm_stage wanted, const uint32_t trials, experiment *const self,
                       mmpm_noise *const noise, mmpm_error *const error) {
    if (self->values == NULL || self->errors == NULL) {
        return OUT_OF_MEMORY(error, "a measurement");
    }
    TRY(make(secret, evaluator, wanted, trials, self, error));
    const mmpm_decrypt_options options = {sizeof options, 1, self->errors};
    TRY(mmpm_decrypt(secret, self->result, &options, self->values, error));
    double sum = 0;
    double squares = 0;
    for (uint32_t i = 0; i < trials; i++) {
        sum += pow(self->errors[i], 2);
        squares += pow(self->errors[i], 4);
    }
    sodium_memzero(self->errors, trials * sizeof *self->errors);
    mmpm_batch_info info = MMPM_INIT(mmpm_batch_info);
    mmpm_batch_describe(self->result, &info);
    const double mean = sum / trials;
    const mmpm_noise result = {.predicted = exp2(2 * info.log2_sigma),
                               .measured = mean,
                               .standard_error =
                                   sqrt(fmax(squares / trials - mean * mean, 0) / (trials - 1))};
    struct_write(&result, sizeof result, noise);
    return MMPM_OK;
}

mmpm_status measure_form(const mmpm_secret_key *const secret, const mmpm_evaluator *const evaluator,
                         const mmpm_stage wanted, const uint32_t trials, mmpm_noise *const noise,
                         mmpm_error *const error) {
    TRY(struct_check(noise, error));
    int64_t *const values = calloc(trials, sizeof *values);
    double *const errors = calloc(trials, sizeof *errors);
    experiment self = {.values = values, .errors = errors};
    const mmpm_status status = run(secret, evaluator, wanted, trials, &self, noise, error);
    mmpm_batch_free(self.result);
    mmpm_batch_free(self.packed);
    mmpm_batch_free(self.seeded);
    mmpm_public_key_free(self.public_key);
    free(values);
    free(errors);
    return status;
}
