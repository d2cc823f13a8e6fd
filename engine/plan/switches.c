#include "engine/plan/switches.h"

#include "base/numbers.h"
#include "engine/plan/cost.h"
#include "engine/plan/noise.h"
#include "engine/plan/security.h"

#include <math.h>

enum { MOST_BASE_LOG = 26 };

/* A switch key is small in a file, but each load expands it and each lone ciphertext streams it, so
 * 100 MB less of it is worth 5% more work. */
static const double SWITCH_BYTE_SHARE = 0.05 / 100e6;

/* Ciphertexts are stored and sent in bulk, so 100 fewer words in each are worth 1% more work. */
static const double WORD_SHARE = 0.01 / 100;

/* To rank final switches before the rest is known: the work of one row's rotation, and the share
 * that one more of n adds through the short switch's work and noise. */
static const double TYPICAL_ROTATION = 2500;
static const double DIMENSION_SHARE = 5e-5;

double gadget_tune(mmpm_spec *const spec, mmpm_gadget *const gadget, const uint32_t levels,
                   const uint32_t modulus_bits, double (*const noise)(const mmpm_spec *)) {
    mmpm_gadget best = {1, levels};
    double least = INFINITY;
    for (uint32_t bits = 1; bits <= MOST_BASE_LOG && bits * (levels - 1) < modulus_bits; bits++) {
        *gadget = (mmpm_gadget){bits, levels};
        const double variance = noise(spec);
        if (variance >= least) {
            break;
        }
        least = variance;
        best = *gadget;
    }
    *gadget = best;
    return least;
}

double ciphertext_share(const mmpm_spec *const spec) { return WORD_SHARE * spec->n; }

double switch_share(const mmpm_spec *const spec, const switch_kind kind) {
    return SWITCH_BYTE_SHARE * (double)switch_bytes(params_switch(spec, kind));
}

void final_switch_apply(const final_switch *const chosen, mmpm_spec *const spec) {
    spec->n = chosen->n;
    spec->switch_bits = chosen->bits;
    spec->switch_gadget = chosen->gadget;
    spec->log2_lwe_sigma = chosen->log2_sigma;
}

final_limits final_switch_limits(const mmpm_plan_options *const request,
                                 const mmpm_spec *const spec, const double most_noise) {
    if (request->n > 0) {
        return (final_limits){request->n, request->n, request->log2_lwe_sigma, most_noise};
    }
    final_limits limits = {FIRST_N, LAST_N, 0, most_noise};
    /* Even base 2 multiplies the key's noise by more than N. */
    while (limits.first_n + N_STEP <= LAST_N &&
           spec->N * exp2(2 * security_log2_sigma(limits.first_n, 64)) > most_noise) {
        limits.first_n += N_STEP;
    }
    return limits;
}

size_t final_switches_to(const final_limits *const limits, mmpm_spec spec,
                         final_switch found[const 2 * MOST_SWITCH_LEVELS]) {
    size_t count = 0;
    for (uint32_t bits = 32; bits <= 64; bits += 32) {
        spec.switch_bits = bits;
        spec.log2_lwe_sigma =
            limits->log2_sigma != 0 ? limits->log2_sigma : security_log2_sigma(spec.n, bits);
        /* A forced noise of under four units would lose security that a wider word keeps. */
        if (bits < 64 && spec.log2_lwe_sigma < 2.0 - bits) {
            continue;
        }
        double least = limits->most_noise;
        for (uint32_t levels = 1; levels <= MOST_SWITCH_LEVELS; levels++) {
            const double noise =
                gadget_tune(&spec, &spec.switch_gadget, levels, bits, noise_key_switch);
            if (noise < least) {
                least = noise;
                found[count++] = (final_switch){spec.n,
                                                bits,
                                                spec.switch_gadget,
                                                spec.log2_lwe_sigma,
                                                cost_switch(&spec, FINAL_SWITCH),
                                                noise};
            }
        }
    }
    return count;
}

size_t final_switches_cheapest(const final_limits *const limits, mmpm_spec spec,
                               final_switch found[const FINAL_SWITCHES]) {
    const double work = TYPICAL_ROTATION * (double)(divide_up(spec.modulus, spec.N) + 2);
    final_switch cheapest[FINAL_SWITCHES] = {{0}};
    double ranks[FINAL_SWITCHES] = {0};
    final_switch quietest = {.noise = INFINITY};
    for (uint32_t n = limits->first_n; n <= limits->last_n; n += 2 * N_STEP) {
        const double length_rank = work * (WORD_SHARE + DIMENSION_SHARE) * n;
        if (cheapest[FINAL_SWITCHES - 1].n > 0 && length_rank >= ranks[FINAL_SWITCHES - 1]) {
            break;
        }
        final_switch listed[2 * MOST_SWITCH_LEVELS];
        spec.n = n;
        const size_t count = final_switches_to(limits, spec, listed);
        for (const final_switch *one = listed; one < listed + count; one++) {
            final_switch_apply(one, &spec);
            quietest = one->noise < quietest.noise ? *one : quietest;
            const double rank = one->cost + length_rank + work * switch_share(&spec, FINAL_SWITCH);
            const double quiet = fmin(4 * log2(limits->most_noise / one->noise), FINAL_SWITCHES);
            for (size_t k = 0; (double)k < quiet; k++) {
                if (cheapest[k].n == 0 || rank < ranks[k]) {
                    cheapest[k] = *one;
                    ranks[k] = rank;
                }
            }
        }
    }
    size_t count = 0;
    for (size_t k = 0; k < FINAL_SWITCHES && cheapest[k].n > 0; k++) {
        if (k == 0 || ranks[k] > ranks[k - 1]) {
            found[count++] = cheapest[k];
        }
    }
    /* A forced n cannot grow, so a request may need all the quiet that it can give. */
    if (limits->first_n == limits->last_n && count > 0 && count < FINAL_SWITCHES &&
        quietest.noise < found[count - 1].noise) {
        found[count++] = quietest;
    }
    return count;
}

static double typical_short_switch(const mmpm_spec *const spec) {
    return noise_short_switch(spec, INFINITY);
}

short_switches short_switches_to(mmpm_spec spec) {
    short_switches found = {0};
    double least = INFINITY;
    for (uint32_t levels = 2; levels <= MOST_SHORT_LEVELS; levels++) {
        const double noise =
            gadget_tune(&spec, &spec.short_gadget, levels, SHORT_BITS, typical_short_switch);
        if (noise < least) {
            least = noise;
            found.base_logs[found.count] = (uint8_t)spec.short_gadget.base_log;
            found.levels[found.count++] = (uint8_t)levels;
        }
    }
    return found;
}
