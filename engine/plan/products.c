#include "engine/plan/products.h"

#include "engine/plan/cost.h"
#include "engine/plan/noise.h"

#include <math.h>
#include <stdlib.h>

/* Listing one row's differences and multiplying by them, in rows of a step of the rotation. */
static const double PRODUCT_STEPS = 1.5;

/* Of a coefficient of z. */
static double secret_mean(const mmpm_spec *const spec) {
    return spec->secret == MMPM_SECRET_BINARY ? 1.0 / 2 : 0;
}
static double secret_variance(const mmpm_spec *const spec) {
    return spec->secret == MMPM_SECRET_BINARY ? 1.0 / 4 : 2.0 / 3;
}

/* The product's own rounding is that of one digit of size 1, where each step of the rotation has
 * several of size B, so it does not count. */
double products_variance(const mmpm_spec *const spec, const mmpm_route route,
                         const product_weights weights) {
    const double rotated = noise_start(spec) + noise_rotation(spec);
    const double in_mask = noise_rotation_mask(spec);
    const double secret = spec->N * (secret_variance(spec) + secret_mean(spec) * secret_mean(spec));
    return noise_output(spec, route) - noise_rotation(spec) +
           (rotated - in_mask * secret) * weights.body + in_mask * weights.mask;
}

double products_cost(const mmpm_spec *const spec, const mmpm_route route) {
    const double row_step = cost_step(spec, 3, true) - cost_step(spec, 2, true);
    return cost_pass(spec, route) - cost_stage_rotation(spec, route, 0) + cost_rotation(spec) +
           route.rows * PRODUCT_STEPS * row_step;
}

/* A difference has twice the variance of an entry. The last factor covers the heaviest of many
 * rows, the secret drawn, and the entries' distance from the centre. */
product_weights products_random_weights(const mmpm_spec *const spec, const uint64_t out_modulus) {
    const double body = spec->N * ((double)out_modulus * (double)out_modulus - 1) / 6 * 1.15;
    return (product_weights){body, body * spec->N * secret_variance(spec) * 1.25};
}

typedef struct root {
    double re;
    double im;
} root;

struct product_scales {
    size_t degree;
    double mean; /* of a coefficient of z */
    double variance;
    size_t *exponents; /* N/2 */
    root roots[];      /* w^e for e < N, where w = exp(i pi / N) */
};

product_scales *product_scales_create(const mmpm_spec *const spec) {
    const size_t degree = spec->N;
    product_scales *const made =
        malloc(sizeof *made + degree * sizeof(root) + degree / 2 * sizeof(size_t));
    if (made != NULL) {
        *made = (product_scales){degree, secret_mean(spec), secret_variance(spec),
                                 (size_t *)(made->roots + degree)};
        for (size_t e = 0; e < degree; e++) {
            const double angle = M_PI * (double)e / (double)degree;
            made->roots[e] = (root){cos(angle), sin(angle)};
        }
    }
    return made;
}

/* Leaves at k and N/2 + k the polynomial's value at w^exponents[k], by splitting x^2h - w^2e into
 * x^h - w^e and x^h + w^e. FFTW is no choice here: its planner must not run while the application
 * uses it in another thread, and a bootstrap may. */
static void evaluate(product_scales *const scales, double *const re) {
    const size_t points = scales->degree / 2;
    double *const im = re + points;
    scales->exponents[0] = points;
    for (size_t half = points / 2; half > 0; half /= 2) {
        for (size_t start = 0; start < points; start += 2 * half) {
            const size_t exponent = scales->exponents[start] / 2;
            const root w = scales->roots[exponent];
            scales->exponents[start] = exponent;
            scales->exponents[start + half] = exponent + scales->degree;
            for (size_t j = start; j < start + half; j++) {
                const root turned = {w.re * re[j + half] - w.im * im[j + half],
                                     w.re * im[j + half] + w.im * re[j + half]};
                re[j + half] = re[j] - turned.re;
                im[j + half] = im[j] - turned.im;
                re[j] += turned.re;
                im[j] += turned.im;
            }
        }
    }
}

/* To nine bits, so that the last bits of a maths library do not reach the files. The factor keeps a
 * value that is round already from lying on a boundary. */
static double round_upward(const double value) {
    int exponent = 0;
    const double mantissa = frexp(value * 1.0001, &exponent);
    return ldexp(ceil(512 * mantissa), exponent - 9);
}

/* |D z|^2 is the sum over the roots x of D's power there times |z(x)|^2. The mean of z(x) is that
 * of a coefficient times 2 / (1 - x), and the rest is nearly normal. A table whose power lies at
 * few roots depends on few such draws, which have exponential tails: hence the last term. */
product_weights products_weigh(product_scales *const scales, double *const differences) {
    const size_t degree = scales->degree;
    double body = 0;
    for (size_t c = 0; c < degree; c++) {
        body += differences[c] * differences[c];
    }
    evaluate(scales, differences);
    const double drawn = (double)degree * scales->variance;
    double mean = 0;
    double variance = 0;
    double heaviest = 0;
    for (size_t k = 0; k < degree / 2; k++) {
        const root value = {differences[k], differences[degree / 2 + k]};
        const double power = 2 * (value.re * value.re + value.im * value.im) / (double)degree;
        const size_t exponent = scales->exponents[k];
        const double cosine =
            scales->roots[exponent < degree ? exponent : 2 * degree - exponent].re;
        const double fixed = 2 * scales->mean * scales->mean / (1 - cosine);
        mean += power * (fixed + drawn);
        variance += power * power * drawn * (drawn + 2 * fixed);
        heaviest = power > heaviest ? power : heaviest;
    }
    return (product_weights){body, round_upward(mean + 3 * sqrt(variance) + 3 * heaviest * drawn)};
}
