/* An evaluation key expanded for one kernel. */
#ifndef MMPM_ENGINE_BOOTSTRAP_EVALUATOR_H
#define MMPM_ENGINE_BOOTSTRAP_EVALUATOR_H

#include "base/numbers.h"
#include "engine/kernels/kernel.h"
#include "engine/keys/keys.h"

/* One block of params_expanded_bytes: the spectra of the ring rows, step by step and then level by
 * level, the encryptions of zero, and the key of each switch. */
typedef struct key_copy {
    int32_t node;
    double *spectra;
} key_copy;

struct mmpm_evaluator {
    mmpm_params params;
    uint8_t key_id[MMPM_ID_BYTES];
    const kernel *code;
    void *plan;
    decomposition rotation;
    decomposition fold;
    decomposition pack;
    mmpm_topology *topology; /* kept for the scheduler */
    size_t copy_count;
    key_copy copies[];
};

decomposition decomposition_for(mmpm_gadget mask, mmpm_gadget body, uint32_t modulus_bits);

/* Doubles in the keys of one step of a rotation. */
static inline size_t step_key_length(const mmpm_spec *const spec) {
    return (size_t)params_step_keys(spec) * params_digits(spec) * 2 * spec->N;
}

static inline double *step_key(const mmpm_spec *const spec, const key_copy *const keys,
                               const size_t step) {
    return keys->spectra + step * step_key_length(spec);
}

/* The key of the automorphism x -> x^(2^level + 1), for a level from 1. */
static inline double *fold_key(const mmpm_spec *const spec, const key_copy *const keys,
                               const size_t level) {
    return step_key(spec, keys, params_steps(spec)) +
           (level - 1) * spec->fold_gadget.levels * 2 * spec->N;
}

/* The packing keys: at level 0 the switch from s(x) to z, and then the same automorphisms. */
static inline double *pack_key(const mmpm_spec *const spec, const key_copy *const keys,
                               const size_t level) {
    return keys->spectra +
           (params_bootstrap_rows(spec) + level * spec->pack_gadget.levels) * 2 * spec->N;
}

/* The N coefficients of the mask, or of the body, of an encryption of zero. */
static inline double *zero_poly(const mmpm_spec *const spec, const key_copy *const keys,
                                const size_t row, const size_t poly) {
    return keys->spectra + (2 * (params_ring_rows(spec) + row) + poly) * spec->N;
}

/* One strip of every row of a switch's key. */
static inline uint8_t *switch_key(const mmpm_spec *const spec, const key_copy *const keys,
                                  const switch_kind kind, const size_t strip) {
    const size_t before =
        kind == SHORT_SWITCH ? switch_bytes(params_switch(spec, FINAL_SWITCH)) : 0;
    return (uint8_t *)keys->spectra + params_spectra_bytes(spec) + before +
           strip * switch_rows(params_switch(spec, kind)) * STRIP_BYTES;
}

/* Doubles that a thread needs to rotate rows apart: two bundles, or one and the digits of `rows`. A
 * bundle is as large as the digits of two rows. */
static inline size_t rotation_memory_length(const mmpm_spec *const spec, const size_t rows) {
    const size_t digits = digits_length(spec->N, params_digits(spec));
    return params_step_keys(spec) > 1 ? max_size(4, 2 + rows) * digits : 0;
}

/* And that a gang shares: two bundles, which also hold a row's sums, or a fold's node for each. */
static inline size_t gang_memory_length(const mmpm_spec *const spec, const uint32_t width) {
    const size_t nodes = spec->fold_gadget.levels > 0 ? width * row_length(spec->N) : 0;
    return width > 1 ? max_size(rotation_memory_length(spec, 0), nodes) : 0;
}

/* That node's copy, or the first if it has none. */
const key_copy *evaluator_copy(const mmpm_evaluator *evaluator, int32_t node);

/* Filling a copy is this many independent tasks. */
size_t expansion_tasks(const mmpm_spec *spec);
size_t expansion_scratch_bytes(const mmpm_spec *spec);
void expansion_run(const mmpm_evaluator *evaluator, const mmpm_eval_key *key, const key_copy *copy,
                   size_t task, void *scratch);

#endif
