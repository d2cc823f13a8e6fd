#include "engine/bootstrap/evaluator.h"

#include "base/numbers.h"
#include "engine/kernels/torus.h"

#include <math.h>
#include <string.h>

_Static_assert((int)SPLIT_LEVELS >= (int)LIMIT_LEVELS, "a decomposition holds every valid gadget");

decomposition decomposition_for(const mmpm_gadget mask, const mmpm_gadget body,
                                const uint32_t modulus_bits) {
    const mmpm_gadget gadgets[2] = {mask, body};
    decomposition split = {.levels = {mask.levels, body.levels}};
    for (size_t poly = 0; poly < 2; poly++) {
        for (uint32_t level = 0; level < split.levels[poly]; level++) {
            split.rounders[poly][level] =
                torus_rounder(gadget_depth(gadgets[poly], level, modulus_bits));
        }
    }
    return split;
}

const key_copy *evaluator_copy(const mmpm_evaluator *const evaluator, const int32_t node) {
    for (size_t i = 1; i < evaluator->copy_count; i++) {
        if (evaluator->copies[i].node == node) {
            return &evaluator->copies[i];
        }
    }
    return evaluator->copies;
}

/* Consecutive ring rows that a kernel reads together. */
typedef struct key_block {
    size_t first_row;
    size_t rows;
    mmpm_gadget mask;
    mmpm_gadget body;
    double *spectra;
} key_block;

static void expand_ring(const mmpm_evaluator *const evaluator, const mmpm_eval_key *const key,
                        const key_block block, void *const scratch) {
    const mmpm_spec *const spec = &evaluator->params.spec;
    const size_t degree = spec->N;
    uint64_t *const words = scratch;
    double *const poly = (double *)scratch + 2 * degree;
    const size_t digits = block.mask.levels + block.body.levels;
    for (size_t row = 0; row < block.rows; row++) {
        const uint32_t digit = (uint32_t)(row % digits);
        const size_t place = digit * (block.rows / digits) + row / digits;
        const uint32_t depth =
            digit < block.mask.levels
                ? gadget_depth(block.mask, digit, spec->ring_bits)
                : gadget_depth(block.body, digit - block.mask.levels, spec->ring_bits);
        const double inverse_weight = ldexp(1, (int)depth);
        eval_key_ring_row(key, block.first_row + row, words, words + degree);
        for (size_t half = 0; half < 2; half++) {
            for (size_t i = 0; i < degree; i++) {
                poly[i] = torus_from_word(words[half * degree + i]) * inverse_weight;
            }
            evaluator->code->store_key(evaluator->plan, poly, 2 * place + half, 2 * block.rows,
                                       block.spectra, poly + degree);
        }
    }
}

/* The first key's rows for the top digits of the mask and of the body. Divided by their weights
 * they encrypt zero, with as much more noise. */
static void expand_zeros(const mmpm_eval_key *const key, const key_copy *const copy,
                         uint64_t *const words) {
    const mmpm_spec *const spec = &key->params.spec;
    const mmpm_gadget gadgets[ZERO_ROWS] = {spec->mask_gadget, spec->body_gadget};
    for (size_t row = 0; row < ZERO_ROWS; row++) {
        const uint32_t depth = gadget_depth(gadgets[row], 0, spec->ring_bits);
        eval_key_ring_row(key, row * spec->mask_gadget.levels, words, words + spec->N);
        for (size_t i = 0; i < 2 * (size_t)spec->N; i++) {
            zero_poly(spec, copy, row, 0)[i] = torus_from_word(words[i] << depth);
        }
    }
}

/* The rows of one coefficient of the secret that the switch leads from. */
static void expand_switch(const mmpm_eval_key *const key, const key_copy *const copy,
                          const switch_kind kind, const size_t coefficient, uint64_t *const words) {
    const mmpm_spec *const spec = &key->params.spec;
    const switch_shape shape = params_switch(spec, kind);
    const size_t per_strip = STRIP_BYTES / switch_word_bytes(shape);
    for (size_t level = 0; level < shape.gadget.levels; level++) {
        const size_t row = coefficient * shape.gadget.levels + level;
        eval_key_switch_row(key, kind, row, words);
        for (size_t first = 0; first <= shape.to; first += per_strip) {
            const size_t count = min_size(per_strip, shape.to + 1 - first);
            void *const to = switch_key(spec, copy, kind, first / per_strip) + row * STRIP_BYTES;
            if (switch_word_bytes(shape) == sizeof *words) {
                memcpy(to, words + first, count * sizeof *words);
                continue;
            }
            for (size_t i = 0; i < count; i++) {
                ((uint32_t *)to)[i] = (uint32_t)(words[first + i] >> 32);
            }
        }
    }
}

static size_t fold_levels(const mmpm_spec *const spec) {
    return spec->fold_gadget.levels > 0 ? log2_floor(spec->N) : 0;
}

static size_t pack_levels(const mmpm_spec *const spec) {
    return spec->pack_gadget.levels > 0 ? log2_floor(spec->N) + 1 : 0;
}

size_t expansion_tasks(const mmpm_spec *const spec) {
    return pack_levels(spec) + params_steps(spec) + fold_levels(spec) + spec->N +
           (spec->short_n > 0 ? spec->n : 0);
}

size_t expansion_scratch_bytes(const mmpm_spec *const spec) {
    return sizeof(double) * max_size(3 * (size_t)spec->N + scratch_length(spec->N, 0),
                                     max_size(spec->n, spec->short_n) + 1);
}

void expansion_run(const mmpm_evaluator *const evaluator, const mmpm_eval_key *const key,
                   const key_copy *const copy, const size_t task, void *const scratch) {
    const mmpm_spec *const spec = &evaluator->params.spec;
    const size_t steps = params_steps(spec);
    const size_t ring_tasks = steps + fold_levels(spec) + pack_levels(spec);
    if (task == 0) {
        expand_zeros(key, copy, scratch);
    }
    if (task < steps) {
        const size_t rows = (size_t)params_step_keys(spec) * params_digits(spec);
        const key_block block = {task * rows, rows, spec->mask_gadget, spec->body_gadget,
                                 step_key(spec, copy, task)};
        expand_ring(evaluator, key, block, scratch);
    } else if (task < steps + fold_levels(spec)) {
        const size_t rows = spec->fold_gadget.levels;
        const key_block block = {params_rotation_rows(spec) + (task - steps) * rows, rows,
                                 spec->fold_gadget, (mmpm_gadget){0, 0},
                                 fold_key(spec, copy, task - steps + 1)};
        expand_ring(evaluator, key, block, scratch);
    } else if (task < ring_tasks) {
        const size_t rows = spec->pack_gadget.levels;
        const size_t level = task - steps - fold_levels(spec);
        const key_block block = {params_bootstrap_rows(spec) + level * rows, rows,
                                 spec->pack_gadget, (mmpm_gadget){0, 0},
                                 pack_key(spec, copy, level)};
        expand_ring(evaluator, key, block, scratch);
    } else if (task < ring_tasks + spec->N) {
        expand_switch(key, copy, FINAL_SWITCH, task - ring_tasks, scratch);
    } else {
        expand_switch(key, copy, SHORT_SWITCH, task - ring_tasks - spec->N, scratch);
    }
}
