/* The negacyclic transform of any power-of-two degree, on FFTW. All planning goes through here,
 * under one lock, and never reads, forgets or replaces the application's wisdom. */
#ifndef MMPM_ENGINE_KERNELS_TRANSFORM_H
#define MMPM_ENGINE_KERNELS_TRANSFORM_H

#include <mmpm/core.h>

typedef struct transform transform;

/* Plans repeatably: the same degree and threads always round the same way. */
mmpm_status transform_create(uint32_t degree, uint32_t threads, transform **plan,
                             mmpm_error *error);
void transform_free(transform *plan);

/* Every array is `degree` doubles, aligned to 64 bytes, and none overlaps another. A spectrum is
 * degree / 2 interleaved complex values; value k is the polynomial at exp(i pi (1 - 4k) / degree).
 * Neither direction branches on the data. */
void transform_forward(const transform *plan, const double *coefficients, double *scratch,
                       double *spectrum);

/* The exact inverse, scaling included. Destroys `spectrum`. */
void transform_inverse(const transform *plan, double *spectrum, double *scratch,
                       double *coefficients);

/* exp(i pi exponent / degree), as its real and imaginary parts. */
void transform_root(uint64_t exponent, uint32_t degree, double root[2]);

/* The least time of one 1024-point complex FFTW_MEASURE transform, over about `budget` seconds. */
mmpm_status transform_measure_unit(double budget, double *seconds, mmpm_error *error);

#endif
