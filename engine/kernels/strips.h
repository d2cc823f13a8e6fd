/* How a kernel sees a key-switching key: each row is cut into strips, whose sum fits in registers.
 */
#ifndef MMPM_ENGINE_KERNELS_STRIPS_H
#define MMPM_ENGINE_KERNELS_STRIPS_H

#include <stdint.h>

enum { STRIP_BYTES = 256 };

/* A multiple of one row. */
typedef struct switch_term {
    uint32_t row;
    int32_t digit;
} switch_term;

#endif
