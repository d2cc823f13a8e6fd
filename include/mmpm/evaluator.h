/* An evaluator is an evaluation key, expanded for this machine. */
#ifndef MMPM_EVALUATOR_H
#define MMPM_EVALUATOR_H

#include <mmpm/core.h>

typedef enum mmpm_kernel {
    MMPM_KERNEL_AUTO = 0,
    MMPM_KERNEL_FFTW = 1,  /* any CPU, any N */
    MMPM_KERNEL_AVX2 = 2,  /* N = 2048 */
    MMPM_KERNEL_AVX512 = 3 /* N = 2048 */
} mmpm_kernel;

typedef struct mmpm_evaluator_options {
    size_t size;
    mmpm_kernel kernel;
    uint32_t threads; /* that expand the key; each of their teams gets a copy if memory allows */
    uint32_t fft_threads; /* FFTW's own, for large rings bootstrapped on one thread; default 1 */
} mmpm_evaluator_options;

/* The evaluation key may be freed afterwards. */
MMPM_API mmpm_status mmpm_evaluator_create(const mmpm_eval_key *eval,
                                           const mmpm_evaluator_options *options,
                                           mmpm_evaluator **evaluator, mmpm_error *error);
/* Never MMPM_KERNEL_AUTO. */
MMPM_API mmpm_kernel mmpm_evaluator_kernel(const mmpm_evaluator *evaluator);
MMPM_API void mmpm_evaluator_free(mmpm_evaluator *evaluator);

/* The cost of one bootstrap by itself, on a gang of 1 to 4096 cores: the work of the busiest, in
 * the unit of mmpm_prediction.work, and the barriers that they pass. The work includes waiting for
 * keys from memory, at the speed of one core. Nothing here is measured. */
MMPM_API mmpm_status mmpm_predict_gang(const mmpm_params *params, uint32_t cores, double *work,
                                       double *barriers, mmpm_error *error);

#endif
