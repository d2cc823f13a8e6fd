/* What the targets for key, ciphertext and partial files share. */
#ifndef MMPM_TESTS_FUZZ_SEALED_H
#define MMPM_TESTS_FUZZ_SEALED_H

#include "tests/fuzz/harness.h"
#include "tests/support/disk.h"

#include <mmpm/mmpm.h>

enum { MOST_SEALED_BYTES = 1 << 15 };

/* Tries the input as it is, and then with its checksums and length put right. */
static inline int try_raw_and_sealed(const uint8_t *const data, const size_t size,
                                     void (*const try_file)(const uint8_t *, size_t)) {
    try_file(data, size);
    const blob sealed = disk_seal(data, size, MOST_SEALED_BYTES);
    try_file(sealed.bytes, sealed.length);
    free(sealed.bytes);
    return 0;
}

#endif
