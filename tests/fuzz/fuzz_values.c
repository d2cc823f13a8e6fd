/* The first byte chooses the columns. ASCII text must read the same as UTF-16. */
#include "base/shape.h"
#include "io/values.h"
#include "tests/fuzz/harness.h"

typedef struct outcome {
    mmpm_status status;
    uint64_t count;
    uint64_t hash;
} outcome;

static outcome read_values(const uint8_t *const data, const size_t size,
                           const char *const column[2]) {
    const values_request options = {column[0], column[1], {-100000, 100000}, 1 << 18, true};
    values_reader *reader = NULL;
    mmpm_error error = {0};
    outcome result = {.status = values_load(fuzz_file(data, size), &options, &reader, &error)};
    if (result.status != MMPM_OK) {
        expect_refusal(result.status, &error);
        return result;
    }
    result.count = values_count(reader);
    EXPECT(result.count <= size && result.count == shape_count(values_shape(reader)));
    for (uint64_t i = 0; i < result.count; i++) {
        int64_t value = 0;
        EXPECT(values_read(reader, &value, 1, &error) == MMPM_OK);
        EXPECT(value >= options.bounds.min && value <= options.bounds.max);
        result.hash = result.hash * 1000003 + (uint64_t)value;
    }
    values_free(reader);
    return result;
}

int LLVMFuzzerTestOneInput(const uint8_t *const data, const size_t size) {
    static const char *const columns[][2] = {{NULL, NULL},      {"1", NULL},   {"2", NULL},
                                             {"value", NULL},   {NULL, "all"}, {NULL, "2,1"},
                                             {NULL, "value,1"}, {NULL, "1"}};
    if (size == 0) {
        return 0;
    }
    const char *const *const column = columns[data[0] % 8];
    const outcome narrow = read_values(data + 1, size - 1, column);
    uint8_t *const text = calloc(size, 2);
    EXPECT(text != NULL);
    text[0] = 0xFE;
    text[1] = 0xFF;
    bool is_ascii = narrow.status != MMPM_ERROR_FILE_KIND;
    for (size_t i = 1; i < size; i++) {
        is_ascii = is_ascii && data[i] > 0 && data[i] < 0x80;
        text[2 * i + 1] = data[i];
    }
    if (is_ascii) {
        const outcome wide = read_values(text, 2 * size, column);
        EXPECT(wide.status == narrow.status && wide.count == narrow.count &&
               wide.hash == narrow.hash);
    }
    free(text);
    return 0;
}
