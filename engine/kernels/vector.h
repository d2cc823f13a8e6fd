/* What the vector kernel asks of an instruction set. A kernel's file defines LANES, includes this,
 * defines the functions declared here, and includes vector_kernel.h. */
#ifndef MMPM_ENGINE_KERNELS_VECTOR_H
#define MMPM_ENGINE_KERNELS_VECTOR_H

#include <stddef.h>
#include <stdint.h>

#ifdef __OPTIMIZE__
#define INLINE static inline __attribute__((always_inline))
#else
#define INLINE static inline
#endif
#define UNROLL _Pragma("GCC unroll 16")
#define EACH(i, count) UNROLL for (size_t i = 0; (i) < (count); (i)++)

/* A butterfly is a chain of six operations, too long for a CPU to overlap with the next by itself.
 * So this many are interleaved: two with the 32 registers that come with eight lanes. */
#define WAYS ((size_t)LANES / 4)

typedef double vec __attribute__((vector_size(LANES * sizeof(double))));
typedef double loose_vec __attribute__((vector_size(sizeof(vec)), aligned(sizeof(double))));

INLINE vec load(const double *const from) { return *(const loose_vec *)from; }
INLINE void store(double *const to, const vec x) { *(loose_vec *)to = x; }

INLINE vec splat(double x);

/* x, computed into a register at this point of the program. Compilers otherwise load it again for
 * each use, and finish one butterfly before they start the next. */
INLINE vec pin(vec x);

/* c + a b and c - a b, rounded once. */
INLINE vec multiply_add(vec a, vec b, vec c);
INLINE vec multiply_deduct(vec a, vec b, vec c);

/* x less the nearest integer. */
INLINE vec fraction(vec x);

/* The rest treat a vector as quads of four lanes, each quad alike.
 * (a0 a1 a2 a3), (b0 b1 b2 b3) become (a0 b0 a2 b2), (a1 b1 a3 b3). */
INLINE void interleave(vec *a, vec *b);

/* Loads (a0 a1 b0 b1) and (a2 a3 b2 b3). */
INLINE void load_pairs(const double *a, const double *b, vec *low, vec *high);

/* Four vectors hold blocks of four quads, in order. Afterwards x[j] holds quad j of each block. */
INLINE void gather_quads(vec x[4]);

/* Undoes gather_quads. */
INLINE void scatter_quads(vec x[4]);

#endif
