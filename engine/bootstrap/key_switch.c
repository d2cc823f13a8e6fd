#include "engine/bootstrap/key_switch.h"

#include "base/numbers.h"
#include "engine/kernels/torus.h"
#include "engine/keys/rounding.h"

#include <math.h>
#include <string.h>

/* Terms are sorted by their digit modulo this. */
enum { BUCKETS = 64 };

/* The rows of some consecutive coefficients, and the bases of their digits. */
typedef struct block {
    size_t first;
    size_t coefficients;
    size_t levels;
    double bases[LIMIT_SWITCH_LEVELS];
} block;

/* Writes an input's nonzero digits in a block, equal ones together, and returns their number.
 * Rounding to nearest at every level gives digits of mean zero, so a key's noise leaves no bias. */
static size_t split(const block *const rows, const switch_input *const input,
                    switch_term *const terms) {
    int32_t digits[SWITCH_BLOCK_ROWS];
    uint32_t places[BUCKETS + 1] = {0};
    size_t count = 0;
    for (size_t c = rows->first; c < rows->first + rows->coefficients; c++) {
        double value = torus_from_word(input->mask[c] * input->factor);
        for (size_t level = 0; level < rows->levels; level++, count++) {
            const double scaled = value * rows->bases[level];
            value = torus_reduce(scaled);
            digits[count] = (int32_t)(scaled - value);
        }
    }
    /* A counting sort, with the zeros in a last bucket of their own. */
    uint8_t buckets[SWITCH_BLOCK_ROWS];
    for (size_t row = 0; row < count; row++) {
        buckets[row] = (uint8_t)((digits[row] & (BUCKETS - 1)) + BUCKETS * (digits[row] == 0));
        places[buckets[row]]++;
    }
    const size_t nonzero = count - places[BUCKETS];
    for (uint32_t bucket = 0, before = 0; bucket <= BUCKETS; bucket++) {
        const uint32_t size = places[bucket];
        places[bucket] = before;
        before += size;
    }
    for (uint32_t row = 0; row < count; row++) {
        terms[places[buckets[row]]++] = (switch_term){row, digits[row]};
    }
    return nonzero;
}

/* Widens one strip of a sum into its words of the result. */
static void finish(const switch_shape shape, const size_t strip, const void *const sum,
                   uint64_t *const result) {
    const bool narrow = switch_word_bytes(shape) == sizeof(uint32_t);
    const size_t per_strip = STRIP_BYTES / switch_word_bytes(shape);
    for (size_t i = 0; i < per_strip && strip * per_strip + i <= shape.to; i++) {
        result[strip * per_strip + i] =
            narrow ? (uint64_t)((const uint32_t *)sum)[i] << 32 : ((const uint64_t *)sum)[i];
    }
}

/* One strip of a block stays in cache while every input takes its rows from it. */
static void switch_block(const worker *const self, const switch_kind kind, const block *const rows,
                         const span strips, const switch_input *const inputs, const size_t count) {
    const bool wide = switch_word_bytes(params_switch(self->spec, kind)) == sizeof(uint64_t);
    size_t used[MOST_SWITCH_INPUTS];
    for (size_t i = 0; i < count; i++) {
        used[i] = split(rows, &inputs[i], self->switch_terms + i * SWITCH_BLOCK_ROWS);
    }
    const size_t offset = rows->first * rows->levels * STRIP_BYTES;
    const size_t share = rows->coefficients * rows->levels * STRIP_BYTES / count;
    uint8_t *sum = self->switch_sums;
    for (size_t strip = strips.begin; strip < strips.end; strip++) {
        const uint8_t *const key = switch_key(self->spec, self->keys, kind, strip) + offset;
        const uint8_t *const next =
            strip + 1 < strips.end ? switch_key(self->spec, self->keys, kind, strip + 1) + offset
                                   : key;
        for (size_t i = 0; i < count; i++, sum += STRIP_BYTES) {
            self->evaluator->code->subtract_terms[wide](self->switch_terms + i * SWITCH_BLOCK_ROWS,
                                                        used[i], key, sum,
                                                        (lookahead){next + i * share, share});
        }
    }
}

void key_switch(worker *const self, const switch_kind kind, const switch_input *const inputs,
                const size_t count) {
    const switch_shape shape = params_switch(self->spec, kind);
    const span strips = gang_share(self->gang, switch_strips(shape));
    const size_t per_block = SWITCH_BLOCK_ROWS / shape.gadget.levels;
    block rows = {.levels = shape.gadget.levels};
    for (uint32_t level = 0; level < rows.levels; level++) {
        const uint32_t depth = gadget_depth(shape.gadget, level, shape.bits);
        rows.bases[level] = ldexp(1, (int)(depth - level * shape.gadget.base_log));
    }
    memset(self->switch_sums, 0, (strips.end - strips.begin) * count * STRIP_BYTES);
    for (; rows.first < shape.from && strips.end > strips.begin; rows.first += rows.coefficients) {
        rows.coefficients = min_size(per_block, shape.from - rows.first);
        switch_block(self, kind, &rows, strips, inputs, count);
    }
    const uint8_t *sum = self->switch_sums;
    for (size_t strip = strips.begin; strip < strips.end; strip++) {
        for (size_t i = 0; i < count; i++, sum += STRIP_BYTES) {
            finish(shape, strip, sum, inputs[i].result);
        }
    }
    /* The thread that holds the body centres it. */
    const bool last = strips.end > strips.begin && strips.end == switch_strips(shape);
    for (const switch_input *input = inputs; input < inputs + count && last; input++) {
        input->result[shape.to] -= switch_drift(self->spec, kind, input->mask, input->factor);
    }
    worker_book(self, SWITCHING);
    worker_sync(self);
}
