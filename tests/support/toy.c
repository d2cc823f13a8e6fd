#include "tests/support/toy.h"

mmpm_spec toy_spec(const uint64_t modulus, const mmpm_domain domain) {
    /* A cell of 16 positions leaves 7.5 on each side, 11 deviations of the rounding. */
    const mmpm_route route = {.rows = (uint32_t)(modulus + 15) / 16};
    return (mmpm_spec){
        .size = sizeof(mmpm_spec),
        .modulus = modulus,
        .out_modulus = modulus,
        .domain = domain,
        .n = 16,
        .N = 256,
        .ciphertext_bits = 64,
        .ring_bits = 56,
        .switch_bits = 64,
        .mask_gadget = {14, 2},
        .body_gadget = {14, 2},
        .switch_gadget = {10, 3},
        .route = route,
        .sign_route = domain == MMPM_DOMAIN_FULL ? route : (mmpm_route){0},
        .log2_lwe_sigma = -45,
        .log2_ring_sigma = -50,
        .norm = 1,
    };
}

mmpm_spec toy_folded_spec(const uint64_t modulus, const mmpm_domain domain) {
    mmpm_spec spec = toy_spec(modulus, domain);
    spec.fold_gadget = (mmpm_gadget){11, 3};
    spec.route = (mmpm_route){(uint32_t)(modulus + 127) / 128, 3, 64, false};
    spec.sign_route = domain == MMPM_DOMAIN_FULL ? spec.route : (mmpm_route){0};
    return spec;
}

mmpm_spec toy_shortened(mmpm_spec spec, const uint32_t short_n) {
    spec.short_n = short_n;
    spec.short_gadget = (mmpm_gadget){4, 6};
    spec.log2_short_sigma = -30;
    return spec;
}

mmpm_spec toy_blocks(mmpm_spec spec, const uint32_t length, const uint32_t count) {
    spec.short_secret = MMPM_SHORT_SECRET_BLOCK;
    spec.step_bits = length;
    return toy_shortened(spec, length * count);
}

mmpm_spec toy_packing(mmpm_spec spec) {
    spec.pack_gadget = (mmpm_gadget){6, 6};
    return spec;
}
