/* The shuffles of an eight-lane kernel. They use no intrinsics, so the tests run them on any CPU.
 */
#ifndef MMPM_ENGINE_KERNELS_EIGHT_LANES_H
#define MMPM_ENGINE_KERNELS_EIGHT_LANES_H

#define LANES 8

#include "engine/kernels/vector.h"

#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
typedef int64_t lane_indices __attribute__((vector_size(sizeof(vec))));
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (lane_indices){__VA_ARGS__})
#endif

INLINE vec splat(const double x) { return (vec){x, x, x, x, x, x, x, x}; }

INLINE void interleave(vec *const a, vec *const b) {
    const vec low = SHUFFLE(*a, *b, 0, 8, 2, 10, 4, 12, 6, 14);
    *b = SHUFFLE(*a, *b, 1, 9, 3, 11, 5, 13, 7, 15);
    *a = low;
}

INLINE void load_pairs(const double *const a, const double *const b, vec *const low,
                       vec *const high) {
    *low = SHUFFLE(load(a), load(b), 0, 1, 8, 9, 4, 5, 12, 13);
    *high = SHUFFLE(load(a), load(b), 2, 3, 10, 11, 6, 7, 14, 15);
}

INLINE vec low_quads(const vec a, const vec b) { return SHUFFLE(a, b, 0, 1, 2, 3, 8, 9, 10, 11); }
INLINE vec high_quads(const vec a, const vec b) {
    return SHUFFLE(a, b, 4, 5, 6, 7, 12, 13, 14, 15);
}

INLINE void gather_quads(vec x[4]) {
    const vec in[4] = {x[0], x[1], x[2], x[3]};
    x[0] = low_quads(in[0], in[2]);
    x[1] = high_quads(in[0], in[2]);
    x[2] = low_quads(in[1], in[3]);
    x[3] = high_quads(in[1], in[3]);
}

INLINE void scatter_quads(vec x[4]) {
    const vec in[4] = {x[0], x[1], x[2], x[3]};
    x[0] = low_quads(in[0], in[1]);
    x[1] = low_quads(in[2], in[3]);
    x[2] = high_quads(in[0], in[1]);
    x[3] = high_quads(in[2], in[3]);
}

#endif
