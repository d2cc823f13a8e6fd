#include "bench/paper.h"

#include "base/error.h"
#include "io/parse.h"

#include <math.h>
#include <stdio.h>

const paper_platform *paper_platform_at(const size_t index) {
    static const paper_platform platforms[PAPER_PLATFORMS] = {
        {"pc",
         "Table 1: Core i7-10700, PALISADE 1.11.9",
         512,
         {{0.7375, 1.3625, 2.6376, 5.2578, 10.203, 20.261, 41.795}, {0.6969, 3.6953, 10.092}}},
        {"workstation",
         "Table 2: Xeon Gold 6258R, PALISADE 1.11.8",
         1024,
         {{1.7687, 3.3859, 6.4064, 12.402, 24.379, 49.792, 96.132, 202.56, 413.22, 834.60, 1676.3},
          {1.7382, 3.5343, 7.2890, 14.894, 30.678, 61.116, 123.47}}},
    };
    return &platforms[index];
}

paper_name paper_preset(const paper_platform *const platform, const uint32_t bits) {
    paper_name name;
    (void)snprintf(name.text, sizeof name.text, "paper-%s-%u", platform->name, bits);
    return name;
}

double paper_seconds(const paper_platform *const platform, const double bits,
                     const bool large_ring) {
    if (!(bits >= PAPER_LEAST_BITS && bits < PAPER_LEAST_BITS + PAPER_SIZES)) {
        return NAN;
    }
    const double seconds = platform->seconds[large_ring][(size_t)bits - PAPER_LEAST_BITS];
    return seconds == 0 ? NAN : seconds;
}

/* The formulas count log Q = 54 bits a coefficient, but the printed sizes are those of 64-bit
 * words. The levels are ceil(log Q / log B) for B = 2^15 and for B_KS = 25. */
enum { WORD_BYTES = 8, LEVELS = 4, SWITCH_BASE = 25, SWITCH_LEVELS = 12 };

static double degree(const double bits, const bool large_ring) {
    return 2048 * (large_ring ? exp2(bits - PAPER_LEAST_BITS) : 1);
}

double paper_bootstrap_key_bytes(const paper_platform *const platform, const double bits,
                                 const bool large_ring) {
    return 8.0 * platform->n * LEVELS * degree(bits, large_ring) * WORD_BYTES;
}

double paper_switch_key_bytes(const paper_platform *const platform, const double bits,
                              const bool large_ring) {
    return degree(bits, large_ring) * SWITCH_BASE * SWITCH_LEVELS * (platform->n + 1) * WORD_BYTES;
}

double paper_key_bytes(const paper_platform *const platform, const double bits,
                       const bool large_ring) {
    return paper_bootstrap_key_bytes(platform, bits, large_ring) +
           paper_switch_key_bytes(platform, bits, large_ring);
}

mmpm_status paper_enlarge_ring(const mmpm_params *const params, mmpm_params **const large,
                               mmpm_error *const error) {
    mmpm_spec spec = MMPM_INIT(mmpm_spec);
    mmpm_params_spec(params, &spec);
    const uint32_t rows = spec.route.rows;
    if (spec.route.folds + spec.sign_route.folds > 0 || (rows & (rows - 1)) != 0 ||
        (uint64_t)spec.N * rows > UINT32_MAX) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "the large ring needs method = plain and rows that are a small power of two, "
                    "but this plan has %u rows and %u folds",
                    rows, spec.route.folds + spec.sign_route.folds);
    }
    spec.N *= rows;
    spec.route.rows = 1;
    spec.sign_route.rows = spec.domain == MMPM_DOMAIN_FULL;
    spec.p_fail = 0; /* the ring's noise is another, so it is predicted afresh */
    return mmpm_params_create(&spec, large, error);
}
