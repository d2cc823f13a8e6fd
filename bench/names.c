#include "bench/names.h"

const char *const KERNEL_NAMES[] = {"auto", "fftw", "avx2", "avx512", NULL};
const char *const SCHEDULE_NAMES[] = {"auto", "rows", "batch", "hybrid", NULL};
