/* The vector kernel on four lanes of AVX2 and FMA. */
#include "engine/kernels/kernel.h"

#ifdef __x86_64__

#include <immintrin.h>

#define KERNEL_NAME kernel_avx2
#define KERNEL_ID MMPM_KERNEL_AVX2
#define LANES 4

#include "engine/kernels/vector.h"

INLINE vec splat(const double x) { return _mm256_set1_pd(x); }
INLINE vec pin(const vec x) { return x; }
INLINE vec multiply_add(const vec a, const vec b, const vec c) { return _mm256_fmadd_pd(a, b, c); }
INLINE vec multiply_deduct(const vec a, const vec b, const vec c) {
    return _mm256_fnmadd_pd(a, b, c);
}

INLINE vec fraction(const vec x) {
    return x - _mm256_round_pd(x, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC);
}

INLINE void interleave(vec *const a, vec *const b) {
    const vec low = _mm256_unpacklo_pd(*a, *b);
    *b = _mm256_unpackhi_pd(*a, *b);
    *a = low;
}

/* Two half loads cost less than a shuffle across the halves. */
INLINE void load_pairs(const double *const a, const double *const b, vec *const low,
                       vec *const high) {
    *low = _mm256_loadu2_m128d(b, a);
    *high = _mm256_loadu2_m128d(b + 2, a + 2);
}

INLINE void gather_quads(vec x[4]) { (void)x; }
INLINE void scatter_quads(vec x[4]) { (void)x; }

#include "engine/kernels/vector_kernel.h"

#endif
