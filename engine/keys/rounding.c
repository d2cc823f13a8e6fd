#include "engine/keys/rounding.h"

#include "base/numbers.h"
#include "engine/kernels/torus.h"

static uint64_t drift(const mmpm_spec *const spec, const uint64_t *const mask, const size_t length,
                      const uint64_t factor, const uint32_t bits) {
    wide_int sum = 0;
    for (size_t i = 0; i < length && spec->secret == MMPM_SECRET_BINARY; i++) {
        const uint64_t word = mask[i] * factor;
        sum += (int64_t)(word - word_round(word, bits));
    }
    return (uint64_t)(sum / 2);
}

uint64_t switch_drift(const mmpm_spec *const spec, const switch_kind kind,
                      const uint64_t *const mask, const uint64_t factor) {
    const switch_shape shape = params_switch(spec, kind);
    const uint32_t depth = gadget_depth(shape.gadget, shape.gadget.levels - 1, shape.bits);
    return word_round(drift(spec, mask, shape.from, factor, depth), shape.bits);
}

void ciphertext_round(const mmpm_spec *const spec, const uint64_t *const words, const uint32_t bits,
                      uint64_t *const rounded) {
    const uint64_t body = words[spec->n] - drift(spec, words, spec->n, 1, bits);
    for (size_t i = 0; i < spec->n; i++) {
        rounded[i] = word_round(words[i], bits);
    }
    rounded[spec->n] = word_round(body, bits);
}
