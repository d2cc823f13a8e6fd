/* The noise and the cost of making a first stage's rows by products: one row is rotated, and then
 * multiplied by the differences D of each clear row of the table. docs/method.md derives them. */
#ifndef MMPM_ENGINE_PLAN_PRODUCTS_H
#define MMPM_ENGINE_PLAN_PRODUCTS_H

#include "engine/plan/params.h"

/* What a product by D multiplies variances by: that of an error in the body, and that of one in the
 * mask, which z multiplies too. */
typedef struct product_weights {
    double body; /* |D|^2 */
    double mask; /* |D z|^2, for a secret three deviations worse than the mean */
} product_weights;

/* Of the outputs that come from a row of these weights. */
double products_variance(const mmpm_spec *spec, mmpm_route route, product_weights weights);

/* Of a whole pass. */
double products_cost(const mmpm_spec *spec, mmpm_route route);

/* Of a table whose outputs are random. */
product_weights products_random_weights(const mmpm_spec *spec, uint64_t out_modulus);

/* Tables and scratch for products_weigh, released with free; NULL if out of memory. */
typedef struct product_scales product_scales;
product_scales *product_scales_create(const mmpm_spec *spec);

/* Overwrites the N differences. */
product_weights products_weigh(product_scales *scales, double *differences);

#endif
