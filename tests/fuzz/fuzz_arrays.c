/* An array that is accepted must read back the same from the JSON that we write for it. */
#include "base/shape.h"
#include "io/array.h"
#include "tests/fuzz/harness.h"

#include <string.h>

static void check_round_trip(const mmpm_array *const array) {
    const int kept = dup(STDOUT_FILENO);
    const char *const path = fuzz_file(NULL, 0);
    mmpm_error error = {0};
    EXPECT(kept >= 0 && freopen(path, "w", stdout) != NULL);
    EXPECT(array_write(NULL, array, true, &error) == MMPM_OK);
    EXPECT(dup2(kept, STDOUT_FILENO) >= 0 && close(kept) == 0);
    array_file again;
    EXPECT(array_read(path, &again, &error) == MMPM_OK);
    EXPECT(shape_equal(&again.array.shape, &array->shape));
    EXPECT(memcmp(again.array.values, array->values, again.storage.length) == 0);
    array_free(&again);
}

int LLVMFuzzerTestOneInput(const uint8_t *const data, const size_t size) {
    array_file file;
    mmpm_error error = {0};
    const mmpm_status status = array_read(fuzz_file(data, size), &file, &error);
    if (status != MMPM_OK) {
        expect_refusal(status, &error);
    } else {
        EXPECT(shape_count(&file.array.shape) * sizeof(int64_t) == file.storage.length);
        /* JSON has no way to give the lengths after an empty axis, nor a scalar a shape. */
        if (file.storage.length > 0 && file.array.shape.dimensions > 0) {
            check_round_trip(&file.array);
        }
    }
    array_free(&file);
    return 0;
}
