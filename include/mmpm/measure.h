/* Measurements of this machine, for benchmarks and for checking the noise model. */
#ifndef MMPM_MEASURE_H
#define MMPM_MEASURE_H

#include <mmpm/bootstrap.h>
#include <mmpm/core.h>

typedef enum mmpm_probe {
    MMPM_PROBE_UNIT = 0,     /* U: one 1024-point complex FFTW transform, FFTW_MEASURE */
    MMPM_PROBE_FLOP = 1,     /* one floating-point operation at the kernel's FMA peak */
    MMPM_PROBE_ROW_STEP = 2, /* one row of one CMux step at N = 2048 */
    MMPM_PROBE_BARRIER = 3,  /* one barrier of `threads` threads */
    MMPM_PROBE_MEMORY = 4,   /* one byte read from main memory, by `threads` threads together */
    MMPM_PROBE_WORK = 5      /* one unit of mmpm_prediction.work on this kernel, on one thread */
} mmpm_probe;

typedef struct mmpm_probe_options {
    size_t size;
    mmpm_kernel kernel;
    uint32_t threads;
    uint32_t levels;    /* of a row step's gadget; default 1 */
    uint32_t rows;      /* in a row step's accumulator; default 1 */
    uint32_t step_bits; /* key coefficients in a row step; default 1 */
    bool apart;         /* whether its rows turn apart */
    double seconds;     /* roughly how long to measure; default 0.1 */
} mmpm_probe_options;

/* The least time that the probe took, over repeated runs. */
MMPM_API mmpm_status mmpm_measure_time(mmpm_probe probe, const mmpm_probe_options *options,
                                       double *seconds, mmpm_error *error);

typedef enum mmpm_stage {
    MMPM_STAGE_MODULUS_SWITCH = 0,
    MMPM_STAGE_ROTATION = 1, /* of one row, through the whole key */
    MMPM_STAGE_FOLD = 2,     /* of one row */
    MMPM_STAGE_KEY_SWITCH = 3,
    MMPM_STAGE_BOOTSTRAP = 4,
    MMPM_STAGE_SHORT_SWITCH = 5,
    MMPM_STAGE_ROTATION_APART = 6,
    MMPM_STAGE_FOLD_APART = 7, /* the table pass's first */
    /* Whole bootstraps by routes that follow the table, for keys that take them. */
    MMPM_STAGE_BOUNDED = 8,           /* a random table, on a sixteenth of the inputs */
    MMPM_STAGE_COARSE = 9,            /* one that is constant on blocks of 16 */
    MMPM_STAGE_PRODUCTS_SMOOTH = 10,  /* a sigmoid to 8 bits */
    MMPM_STAGE_PRODUCTS_STEPPED = 11, /* about 16 steps, to 5 bits */
    MMPM_STAGE_PRODUCTS_RANDOM = 12,  /* a random table to 5 bits */
    /* All the noise of small ciphertexts. A trial is one value. */
    MMPM_STAGE_SEEDED = 13,
    MMPM_STAGE_PUBLIC = 14,  /* encrypted by the public key */
    MMPM_STAGE_PACKED = 15,  /* encrypted by the secret key, and packed */
    MMPM_STAGE_UNPACKED = 16 /* the same, and unpacked */
} mmpm_stage;

typedef struct mmpm_noise {
    size_t size;
    double predicted; /* variance that the stage adds, relative to the modulus squared */
    double measured;
    double standard_error; /* of `measured` */
} mmpm_noise;

/* Runs one stage `trials` times, at least twice, on random inputs. MMPM_ERROR_UNSUPPORTED for a
 * stage that the parameters lack. */
MMPM_API mmpm_status mmpm_measure_noise(const mmpm_secret_key *secret,
                                        const mmpm_evaluator *evaluator, mmpm_stage wanted,
                                        uint32_t trials, mmpm_noise *noise, mmpm_error *error);

#endif
