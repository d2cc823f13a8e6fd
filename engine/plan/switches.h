/* The key switches among which the search chooses. They do not depend on the ring keys, so each is
 * tuned once. */
#ifndef MMPM_ENGINE_PLAN_SWITCHES_H
#define MMPM_ENGINE_PLAN_SWITCHES_H

#include "engine/plan/params.h"

enum {
    FIRST_N = 516, /* of any secret; like N_STEP, a multiple of every uniform step's bits */
    LAST_N = 2048,
    N_STEP = 6,
    MOST_SWITCH_LEVELS = 40,
    MOST_SHORT_LEVELS = 24,
    FINAL_SWITCHES = 48, /* listed; each has 2^(1/4) less variance than the last */
};

/* Gives one of the spec's gadgets the base that makes `noise` least, and returns that noise. */
double gadget_tune(mmpm_spec *spec, mmpm_gadget *gadget, uint32_t levels, uint32_t modulus_bits,
                   double (*noise)(const mmpm_spec *));

/* What a plan's work is multiplied by, less 1, for the size of its ciphertexts and of a switch's
 * key. */
double ciphertext_share(const mmpm_spec *spec);
double switch_share(const mmpm_spec *spec, switch_kind kind);

/* The fields that the final switch depends on. */
typedef struct final_switch {
    uint32_t n;
    uint32_t bits;
    mmpm_gadget gadget;
    double log2_sigma;
    double cost;
    double noise;
} final_switch;

void final_switch_apply(const final_switch *chosen, mmpm_spec *spec);

/* The dimensions and the key noise that a request allows, and the variance that an output may have.
 */
typedef struct final_limits {
    uint32_t first_n;
    uint32_t last_n;
    double log2_sigma; /* 0 for the least that is secure */
    double most_noise;
} final_limits;

/* For a spec with its `secret`, N and moduli set. No dimension below first_n is quiet enough. */
final_limits final_switch_limits(const mmpm_plan_options *request, const mmpm_spec *spec,
                                 double most_noise);

/* Lists the switches to the spec's n that are within the limits, for each word size in order of
 * falling noise, and returns their number. */
size_t final_switches_to(const final_limits *limits, mmpm_spec spec,
                         final_switch found[2 * MOST_SWITCH_LEVELS]);

/* Lists the cheapest switch to any n at each level of noise, cheapest first, and returns their
 * number. For a forced n, the quietest of all is listed too. */
size_t final_switches_cheapest(const final_limits *limits, mmpm_spec spec,
                               final_switch found[FINAL_SWITCHES]);

/* The gadgets of a switch to one short secret, in order of falling noise. */
typedef struct short_switches {
    uint8_t count;
    uint8_t base_logs[MOST_SHORT_LEVELS];
    uint8_t levels[MOST_SHORT_LEVELS];
} short_switches;

/* For the spec's short_n and log2_short_sigma. */
short_switches short_switches_to(mmpm_spec spec);

#endif
