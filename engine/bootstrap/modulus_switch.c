#include "engine/bootstrap/modulus_switch.h"

#include "base/numbers.h"
#include "engine/bootstrap/key_switch.h"
#include "engine/plan/stages.h"

#include <string.h>

#define ONE ((wide_int)1 << 64)

static uint64_t reduce(const int64_t whole, const uint64_t positions) {
    const int64_t residue = whole % (int64_t)positions;
    return (uint64_t)residue + (residue < 0 ? positions : 0);
}

void modulus_switch(const mmpm_spec *const spec, const uint64_t positions, uint64_t *const words) {
    const size_t n = params_rotation_n(spec);
    wide_int sum = 0;
    for (size_t i = 0; i < n; i++) {
        const wide_int scaled = (wide_int)(int64_t)words[i] * (int64_t)positions;
        /* Ties are common under a small modulus, and rounding them all up would bias the phase by
         * the sum of the secret. They go to the even side. */
        const wide_int odd = (scaled >> 64) & 1;
        const int64_t whole = (int64_t)((scaled + ONE / 2 - 1 + odd) >> 64);
        sum += scaled - whole * ONE;
        words[i] = reduce(whole, positions);
    }
    /* The remainders' sum times the secret's mean is known to be in the phase. That mean is 1/2 for
     * a binary secret, 1/(l + 1) for blocks of l, and 0 for a ternary one. */
    const step_kind kind = params_step_kind(spec);
    const wide_int drift = sum / (kind == STEP_BLOCK ? spec->step_bits + 1 : 2);
    const wide_int scaled = (wide_int)(int64_t)words[n] * (int64_t)positions;
    const wide_int centred = scaled - (kind == STEP_TERNARY ? 0 : drift);
    words[n] = reduce((int64_t)(centred >> 64), positions);
}

/* What the next stage multiplies this one's remainder by: `window` positions become half a turn. */
static uint64_t stage_scale(const mmpm_spec *const spec, const mmpm_route route,
                            const uint32_t stage) {
    return stage_positions(spec, route, stage) / route.window / 2;
}

/* A stage's remainder has the input's mask, scaled, as its part under s. That part is known in
 * advance, so every stage's goes through the short switch at once, into the place of its amounts.
 * The switch's noise blurs one stage's rounding, and stays in its remainder for the next to undo.
 */
static void shorten_masks(worker *const self, const size_t count, const size_t tables,
                          const mmpm_route route) {
    switch_input inputs[MOST_SWITCH_INPUTS];
    size_t used = 0;
    for (const item *one = self->items; one < self->items + count * tables; one += tables) {
        uint64_t factor = 1;
        for (uint32_t stage = 0; stage <= route.folds; stage++) {
            inputs[used++] =
                (switch_input){one->input, factor, item_amounts(self->spec, one, stage)};
            factor *= stage < route.folds ? stage_scale(self->spec, route, stage) : 0;
        }
    }
    key_switch(self, SHORT_SWITCH, inputs, used);
}

/* `rest` holds the exact remainder's mask under the rotations' secret, and then its body. */
static void round_stages(const mmpm_spec *const spec, const item *const one, const mmpm_route route,
                         uint64_t *const rest) {
    const size_t n = params_rotation_n(spec);
    const bool shortened = spec->short_n > 0;
    for (size_t i = 0; i < n; i++) {
        rest[i] = shortened ? 0 : one->input[i];
    }
    rest[n] = one->input[spec->n];
    for (uint32_t stage = 0; stage <= route.folds; stage++) {
        uint64_t *const amounts = item_amounts(spec, one, stage);
        for (size_t i = 0; i <= n; i++) {
            amounts[i] = rest[i] + (shortened ? amounts[i] : 0);
        }
        modulus_switch(spec, stage_positions(spec, route, stage), amounts);
        if (stage < route.folds) {
            const uint64_t scale = stage_scale(spec, route, stage);
            const uint64_t scaled_position = (UINT64_C(1) << 63) / route.window;
            for (size_t i = 0; i <= n; i++) {
                rest[i] = rest[i] * scale - amounts[i] * scaled_position;
            }
        }
    }
}

static void copy_switched(const mmpm_spec *const spec, const item *const from, const item *const to,
                          const mmpm_route route) {
    for (uint32_t stage = 0; stage <= route.folds; stage++) {
        memcpy(item_amounts(spec, to, stage), item_amounts(spec, from, stage),
               (spec->short_n + 1) * sizeof(uint64_t));
    }
}

void find_amounts(worker *const self, const size_t count, const size_t tables,
                  const mmpm_route route) {
    const mmpm_spec *const spec = self->spec;
    if (spec->short_n > 0) {
        worker_sync(self);
        shorten_masks(self, count, tables, route);
    }
    const span mine = gang_share(self->gang, count);
    for (size_t i = mine.begin; i < mine.end; i++) {
        const item *const first = self->items + i * tables;
        for (size_t k = 1; k < tables && spec->short_n > 0; k++) {
            copy_switched(spec, first, first + k, route);
        }
        for (size_t k = 0; k < tables; k++) {
            round_stages(spec, first + k, route, self->remainder);
        }
    }
    worker_book(self, SWITCHING);
    worker_sync(self);
}
