/* The vector kernel on eight lanes of AVX-512 F and DQ. */
#include "engine/kernels/kernel.h"

#ifdef __x86_64__

#include <immintrin.h>

#define KERNEL_NAME kernel_avx512
#define KERNEL_ID MMPM_KERNEL_AVX512

#include "engine/kernels/eight_lanes.h"

INLINE vec pin(vec x) {
    __asm__ volatile("" : "+v"(x));
    return x;
}

INLINE vec multiply_add(const vec a, const vec b, const vec c) { return _mm512_fmadd_pd(a, b, c); }
INLINE vec multiply_deduct(const vec a, const vec b, const vec c) {
    return _mm512_fnmadd_pd(a, b, c);
}

INLINE vec fraction(const vec x) {
    return _mm512_reduce_pd(x, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC);
}

#include "engine/kernels/vector_kernel.h"

#endif
