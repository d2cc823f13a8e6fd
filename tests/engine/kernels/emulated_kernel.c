/* The AVX-512 kernel with its intrinsics written out, so that any CPU can test the rest. */
#include "engine/kernels/kernel.h"

#include <math.h>

#define KERNEL_NAME kernel_emulated
#define KERNEL_ID MMPM_KERNEL_AVX512

#include "engine/kernels/eight_lanes.h"

static void fuse(const vec *a, const vec *b, vec *c) __attribute__((noinline));
static void fuse(const vec *a, const vec *b, vec *c) {
    for (size_t lane = 0; lane < LANES; lane++) {
        (*c)[lane] = fma((*a)[lane], (*b)[lane], (*c)[lane]);
    }
}

INLINE vec pin(const vec x) { return x; }

INLINE vec multiply_add(const vec a, const vec b, vec c) {
    fuse(&a, &b, &c);
    return c;
}

INLINE vec multiply_deduct(const vec a, const vec b, const vec c) { return multiply_add(-a, b, c); }

INLINE vec fraction(const vec x) { return x - (x + 0x1.8p52 - 0x1.8p52); }

#include "engine/kernels/vector_kernel.h"
