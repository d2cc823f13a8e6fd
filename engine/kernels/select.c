#include "base/error.h"
#include "engine/kernels/kernel.h"

/* NULL if the CPU, or the operating system's support for its registers, is missing. */
static const kernel *vector_kernel(const mmpm_kernel id) {
#ifdef __x86_64__
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (id == MMPM_KERNEL_AVX2 && avx2) {
        return &kernel_avx2;
    }
    if (id == MMPM_KERNEL_AVX512 && avx2 && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512dq")) {
        return &kernel_avx512;
    }
#else
    (void)id;
#endif
    return NULL;
}

mmpm_status kernel_select(const mmpm_kernel wanted, const uint32_t degree,
                          const kernel **const selected, mmpm_error *const error) {
    const kernel *found = NULL;
    switch (wanted) {
    case MMPM_KERNEL_AUTO:
        if (degree == VECTOR_DEGREE) {
            found = vector_kernel(MMPM_KERNEL_AVX512);
            found = found != NULL ? found : vector_kernel(MMPM_KERNEL_AVX2);
        }
        *selected = found != NULL ? found : &kernel_fftw;
        return MMPM_OK;
    case MMPM_KERNEL_FFTW:
        *selected = &kernel_fftw;
        return MMPM_OK;
    case MMPM_KERNEL_AVX2:
    case MMPM_KERNEL_AVX512:
        break;
    default:
        return FAIL(error, MMPM_ERROR_ARGUMENT, "kernel %d is unknown", (int)wanted);
    }
    const char *const name = wanted == MMPM_KERNEL_AVX2 ? "avx2" : "avx512";
    found = vector_kernel(wanted);
    if (found == NULL) {
        return FAIL(error, MMPM_ERROR_UNSUPPORTED,
                    "this CPU cannot run the %s kernel; use the kernel auto or fftw", name);
    }
    if (degree != VECTOR_DEGREE) {
        return FAIL(error, MMPM_ERROR_UNSUPPORTED,
                    "the %s kernel needs N = %d, and this key has N = %u; use the kernel auto or "
                    "fftw",
                    name, VECTOR_DEGREE, degree);
    }
    *selected = found;
    return MMPM_OK;
}
