/* The noise model; docs/method.md derives it. Variances are relative to the modulus squared. */
#ifndef MMPM_ENGINE_PLAN_NOISE_H
#define MMPM_ENGINE_PLAN_NOISE_H

#include "engine/plan/stages.h"

/* A batch's noise in terms that hold under any keys, from which a refusal works out the keys that
 * would do. Its deviation is hypot(fresh sigma_fresh, looked_up sigma_output) + given. */
typedef struct noise_sources {
    double fresh;     /* the 2-norm of the weights on fresh encryptions */
    double looked_up; /* the same on the outputs of look-ups */
    double given;     /* the deviation that came with imported ciphertexts */
} noise_sources;

/* Of the centred switch, in positions squared. `grid` is how many values a word can take for each
 * position: ties make rounding worse on a coarse grid. */
double noise_modulus_switch(const mmpm_spec *spec, double grid);

/* Of the two encryptions of zero that a test vector starts with. */
double noise_start(const mmpm_spec *spec);

/* What a rotation leaves in each coefficient of the mask, before z multiplies it. */
double noise_rotation_mask(const mmpm_spec *spec);

/* Of one row, or of rows apart. Rows that mix may have more. */
double noise_rotation(const mmpm_spec *spec);

double noise_fold(const mmpm_spec *spec, fold_shape shape);
double noise_key_switch(const mmpm_spec *spec);

/* Of the short switch; 0 without one. `grid` is how many values a word can take in all. */
double noise_short_switch(const mmpm_spec *spec, double grid);

/* Of rounding a ciphertext's words to their top `bits`: each by itself, as another library would,
 * and with ciphertext_round, from words of which only the top `word_bits` can be set. */
double noise_word_rounding(const mmpm_spec *spec, uint32_t bits);
double noise_centred_rounding(const mmpm_spec *spec, uint32_t word_bits, uint32_t bits);

/* What packing a ciphertext and cutting its words may add; 0 for keys that cannot pack. */
double noise_packing_allowance(const mmpm_spec *spec);

/* Of a sum with weights of the keys' `norm`, on terms of this variance. If the keys can pack, each
 * term may have been packed, and the sum may be packed and unpacked once. */
double noise_nominal_sum(const mmpm_spec *spec, double variance);

/* The same on outputs of the keys' own route, or on fresh ciphertexts if those are noisier. */
double noise_nominal_output(const mmpm_spec *spec);

/* Of the input that the keys are planned for: that sum, or log2_in_sigma if that is more. */
double noise_nominal_input(const mmpm_spec *spec);

/* What log2_out_sigma allows the output of any route; infinite if it is not given. */
double noise_most_output(const mmpm_spec *spec);

/* Of a pass's result, before and after the final switch to the modulus q. */
double noise_pass(const mmpm_spec *spec, mmpm_route route);
double noise_output(const mmpm_spec *spec, mmpm_route route);

/* The part of a pass's variance that double precision causes. */
double noise_precision(const mmpm_spec *spec, mmpm_route route);

/* The probability that a normal variable lies further than `margin` from its mean. */
double noise_tail(double margin, double variance);

/* The probability that noise of this variance decrypts wrongly. */
double noise_misread(const mmpm_spec *spec, uint64_t modulus, double variance);

/* Refuses ciphertexts of this modulus and deviation if decrypting one would miss the key's target.
 * The message gives the cause, for remedy_append to complete. */
mmpm_status noise_check_decryptable(const mmpm_spec *spec, uint64_t modulus, double sigma,
                                    mmpm_error *error);

/* What one switch of a row's mask by ring keys of this gadget adds to each coefficient. */
double noise_ring_switch(const mmpm_spec *spec, mmpm_gadget gadget);

#endif
