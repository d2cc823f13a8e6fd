/* What the fuzz targets share. */
#ifndef MMPM_TESTS_FUZZ_HARNESS_H
#define MMPM_TESTS_FUZZ_HARNESS_H

#include <mmpm/core.h>

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Like assert, in every build type. */
#define EXPECT(condition)                                                                          \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            (void)fprintf(stderr, "%s:%d: expected %s\n", __FILE__, __LINE__, #condition);         \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

/* The path of a file in memory that holds the bytes until the next call. */
static inline const char *fuzz_file(const uint8_t *const data, const size_t size) {
    static int descriptor = -1;
    static char path[32];
    if (descriptor < 0) {
        descriptor = memfd_create("fuzz", MFD_CLOEXEC);
        (void)snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    }
    EXPECT(ftruncate(descriptor, (off_t)size) == 0);
    EXPECT(pwrite(descriptor, data, size, 0) == (ssize_t)size);
    return path;
}

/* A refusal has a message, of one line, that lets no control character through to a terminal. */
static inline void expect_refusal(const mmpm_status status, const mmpm_error *const error) {
    EXPECT(status != MMPM_OK && error->status == status && error->message[0] != '\0');
    for (const char *c = error->message; *c != '\0'; c++) {
        EXPECT((unsigned char)*c >= ' ');
    }
}

#endif
