/* An array must read the same from a file, which can seek, as from a pipe, which cannot. */
#include "io/npy.h"
#include "tests/fuzz/harness.h"

#include <limits.h>

typedef struct outcome {
    bool accepted;
    uint64_t hash;
} outcome;

static outcome read_array(const char *const path, const bool as_words) {
    npy_reader *reader = NULL;
    mmpm_error error = {0};
    outcome result = {0};
    mmpm_status status = npy_open(path, &reader, &error);
    const npy_shape shape = status == MMPM_OK ? *npy_describe(reader) : (npy_shape){0};
    for (uint64_t i = 0; status == MMPM_OK && i < shape.rows * shape.columns; i++) {
        uint64_t word = 0;
        int64_t value = 0;
        status = as_words ? npy_read_words(reader, &word, 1, &error)
                          : npy_read_integers(reader, &value, 1, &error);
        result.hash = result.hash * 1000003 + word + (uint64_t)value;
    }
    npy_free(reader);
    result.accepted = status == MMPM_OK;
    if (!result.accepted) {
        expect_refusal(status, &error);
    }
    return result;
}

static outcome read_piped(const uint8_t *const data, const size_t size, const bool as_words) {
    int ends[2];
    char path[32];
    EXPECT(pipe(ends) == 0 && write(ends[1], data, size) == (ssize_t)size && close(ends[1]) == 0);
    (void)snprintf(path, sizeof path, "/proc/self/fd/%d", ends[0]);
    const outcome result = read_array(path, as_words);
    EXPECT(close(ends[0]) == 0);
    return result;
}

int LLVMFuzzerTestOneInput(const uint8_t *const data, const size_t size) {
    for (int as_words = 0; as_words < 2; as_words++) {
        const outcome filed = read_array(fuzz_file(data, size), as_words);
        if (size <= PIPE_BUF) {
            const outcome piped = read_piped(data, size, as_words);
            EXPECT(piped.accepted == filed.accepted &&
                   (!filed.accepted || piped.hash == filed.hash));
        }
    }
    return 0;
}
