#include "engine/modulus_switch.h"

#define ONE ((wide_int)1 << 64)

void remainder_start(const size_t n, const uint64_t *const words,
                     remainder_ciphertext *const rest) {
    for (size_t i = 0; i < n; i++) {
        rest->mask[i] = (int64_t)words[i];
    }
    rest->body = (int64_t)words[n];
}

static uint64_t reduce(const int64_t whole, const uint64_t positions) {
    const int64_t residue = whole % (int64_t)positions;
    return (uint64_t)residue + (residue < 0 ? positions : 0);
}

void modulus_switch(const mmpm_spec *const spec, const uint64_t scale, const uint64_t positions,
                    remainder_ciphertext *const rest, uint64_t *const amounts) {
    wide_int sum = 0;
    for (size_t i = 0; i < spec->n; i++) {
        const wide_int scaled = (wide_int)rest->mask[i] * (int64_t)scale;
        /* Ties are common under a small modulus, and rounding them all up would bias the phase by
         * the sum of the secret. They go to the even side; the remainder +1/2 loses 2^-64. */
        const wide_int odd = (scaled >> 64) & 1;
        const int64_t whole = (int64_t)((scaled + ONE / 2 - 1 + odd) >> 64);
        const wide_int left = scaled - whole * ONE;
        rest->mask[i] = left > INT64_MAX ? INT64_MAX : (int64_t)left;
        amounts[i] = reduce(whole, positions);
        sum += left;
    }
    /* A binary secret has mean 1/2, so half the remainders' sum is known to be in the phase. */
    const wide_int scaled = rest->body * (int64_t)scale;
    const wide_int centred = scaled - (spec->secret == MMPM_SECRET_BINARY ? sum / 2 : 0);
    const int64_t whole = (int64_t)(centred >> 64);
    rest->body = scaled - whole * ONE;
    amounts[spec->n] = reduce(whole, positions);
}
