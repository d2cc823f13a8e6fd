/* Rounded Gaussian noise, in constant time and with the same bits on every IEEE 754 machine. */
#ifndef MMPM_ENGINE_KEYS_GAUSSIAN_H
#define MMPM_ENGINE_KEYS_GAUSSIAN_H

#include "engine/keys/random.h"

typedef struct gaussian {
    double sigma;         /* in cells; below 2^25 */
    uint32_t unit_shift;  /* a unit of the modulus is 2^unit_shift on the torus */
    uint32_t dither_bits; /* a cell is 2^dither_bits units */
} gaussian;

/* Noise of deviation 2^log2_sigma, at most 1, in whole units of the modulus 2^modulus_bits. */
gaussian gaussian_for(double log2_sigma, uint32_t modulus_bits);

/* Adds a sample to each torus word. */
void gaussian_add(gaussian shape, stream source, size_t count, uint64_t *words);

/* Two independent standard normal values from two uniform words. The radius reaches 9.49. */
void gaussian_pair(uint64_t radius_word, uint64_t angle_word, double pair[2]);

/* 2^x to a few units in the last place, without the C library, whose results vary. */
double portable_exp2(double x);

#endif
