#include "engine/key_switch.h"

#include "engine/kernels/torus.h"
#include "engine/support.h"

#include <math.h>
#include <string.h>

/* The nonzero digits of one mask coefficient, each with its row of the key. Rounding to nearest at
 * every level gives digits of mean zero, so a key's noise leaves no bias. */
static size_t split(const mmpm_spec *const spec, const double *const bases, double value,
                    const uint8_t *const rows, switch_term *const terms) {
    const size_t row_bytes = params_switch_blocks(spec) * SWITCH_BLOCK_BYTES;
    size_t count = 0;
    for (size_t level = 0; level < spec->switch_gadget.levels; level++) {
        const double scaled = value * bases[level];
        value = torus_reduce(scaled);
        terms[count] = (switch_term){rows + level * row_bytes, (int64_t)(scaled - value)};
        count += terms[count].digit != 0;
    }
    return count;
}

/* Widens this member's blocks of the sum into words of the result. */
static void finish(const mmpm_spec *const spec, const lane *const one, const span blocks) {
    const bool narrow = params_switch_word_bytes(spec) == sizeof(uint32_t);
    const size_t per_block = SWITCH_BLOCK_BYTES / params_switch_word_bytes(spec);
    const size_t end = min_size(blocks.end * per_block, spec->n + 1);
    for (size_t i = blocks.begin * per_block; i < end; i++) {
        one->result[i] = narrow ? (uint64_t)((const uint32_t *)one->sum)[i] << 32
                                : ((const uint64_t *)one->sum)[i];
        if (i == spec->n) {
            const double body = torus_reduce(one->row[poly_length(spec->N)] + one->table.bias);
            one->result[i] += word_round(torus_to_word(body), spec->switch_bits);
        }
    }
}

void key_switch(const worker *const self, const lane *const lanes, const size_t count) {
    const mmpm_spec *const spec = self->spec;
    const mmpm_gadget gadget = spec->switch_gadget;
    const span blocks = crew_share(self->members, params_switch_blocks(spec));
    const size_t offset = blocks.begin * SWITCH_BLOCK_BYTES;
    const size_t width = blocks.end - blocks.begin;
    const size_t coefficient_bytes = params_switch_bytes(spec) / spec->N;
    const bool wide = params_switch_word_bytes(spec) == sizeof(uint64_t);
    double bases[LIMIT_SWITCH_LEVELS];
    for (uint32_t level = 0; level < gadget.levels; level++) {
        const uint32_t depth = gadget_depth(gadget, level, spec->switch_bits);
        bases[level] = ldexp(1, (int)(depth - level * gadget.base_log));
    }
    for (size_t i = 0; i < count; i++) {
        memset((uint8_t *)lanes[i].sum + offset, 0, width * SWITCH_BLOCK_BYTES);
    }
    for (size_t c = 0; c < spec->N && width > 0; c++) {
        const uint8_t *const rows = self->keys->switch_rows + c * coefficient_bytes + offset;
        for (size_t i = 0; i < count; i++) {
            /* The constant term of a z is a_0 z_0 - sum of a_(N - c) z_c. */
            const double mask = c == 0 ? lanes[i].row[0] : -lanes[i].row[spec->N - c];
            switch_term terms[LIMIT_SWITCH_LEVELS];
            const size_t used = split(spec, bases, mask, rows, terms);
            self->evaluator->code->subtract_terms[wide](terms, used, width,
                                                        (uint8_t *)lanes[i].sum + offset);
        }
    }
    for (size_t i = 0; i < count; i++) {
        finish(spec, &lanes[i], blocks);
    }
}
