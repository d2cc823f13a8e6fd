#include "engine/plan/presets.h"

#include "base/error.h"
#include "engine/plan/params.h"
#include "engine/plan/predict.h"

#include <stdio.h>
#include <string.h>

enum { LEAST_BITS = 5, PAPER_RING_BITS = 54 };

static mmpm_spec paper_spec(const uint32_t n, const uint32_t bits) {
    const double log2_sigma = 1.674 - PAPER_RING_BITS; /* 3.19 units of Q */
    const mmpm_route route = {.rows = 1U << (bits - LEAST_BITS)};
    return (mmpm_spec){
        .size = sizeof(mmpm_spec),
        .modulus = 1U << bits,
        .out_modulus = 1U << bits,
        .domain = MMPM_DOMAIN_FULL,
        .secret = MMPM_SECRET_TERNARY,
        .n = n,
        .N = 2048,
        .ciphertext_bits = bits + 7,
        .ring_bits = PAPER_RING_BITS,
        .switch_bits = PAPER_RING_BITS,
        .step_bits = 1,
        .mask_gadget = {15, 4},
        .body_gadget = {15, 4},
        .switch_gadget = {9, 4}, /* the compact switch; the paper tabulates multiples of base 25 */
        .route = route,
        .sign_route = route,
        .log2_lwe_sigma = log2_sigma,
        .log2_ring_sigma = log2_sigma,
        .norm = 1,
    };
}

mmpm_status preset_params(const char *const name, mmpm_params **const params,
                          mmpm_error *const error) {
    static const struct {
        const char *name;
        uint32_t n;
        uint32_t most_bits;
    } platforms[] = {{"pc", 512, 11}, {"workstation", 1024, 15}};
    REQUIRE(name && params);
    for (size_t i = 0; i < sizeof platforms / sizeof *platforms; i++) {
        for (uint32_t bits = LEAST_BITS; bits <= platforms[i].most_bits; bits++) {
            char known[32];
            (void)snprintf(known, sizeof known, "paper-%s-%u", platforms[i].name, bits);
            if (strcmp(name, known) == 0) {
                const mmpm_spec spec = paper_spec(platforms[i].n, bits);
                return params_create(&spec, params, error);
            }
        }
    }
    return FAIL(error, MMPM_ERROR_ARGUMENT,
                "there is no preset '%.60s'; they are paper-pc-5 to paper-pc-11 and "
                "paper-workstation-5 to paper-workstation-15",
                name);
}
