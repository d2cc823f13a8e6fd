#include "base/structs.h"

#include "base/error.h"
#include "base/numbers.h"

#include <string.h>

/* Far above any struct of ours; a larger size is an uninitialised field. */
enum { LARGEST_STRUCT = 4096 };

mmpm_status struct_check(const void *const theirs, mmpm_error *const error) {
    const size_t size = theirs == NULL ? sizeof size : *(const size_t *)theirs;
    if (size < sizeof size || size > LARGEST_STRUCT) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "a struct's size field is %zu; initialise it with MMPM_INIT", size);
    }
    return MMPM_OK;
}

mmpm_status struct_read(const void *const theirs, void *const ours, const size_t our_size,
                        mmpm_error *const error) {
    memset(ours, 0, our_size);
    TRY(struct_check(theirs, error));
    if (theirs != NULL) {
        const size_t their_size = *(const size_t *)theirs;
        for (size_t i = our_size; i < their_size; i++) {
            if (((const uint8_t *)theirs)[i] != 0) {
                return FAIL(error, MMPM_ERROR_VERSION,
                            "an option is newer than mmpm " MMPM_VERSION "; upgrade the library");
            }
        }
        memcpy(ours, theirs, min_size(our_size, their_size));
    }
    *(size_t *)ours = our_size;
    return MMPM_OK;
}

void struct_write(const void *const ours, const size_t our_size, void *const theirs) {
    const size_t shared = theirs == NULL ? 0 : min_size(our_size, *(const size_t *)theirs);
    if (shared > sizeof(size_t)) {
        memcpy((size_t *)theirs + 1, (const size_t *)ours + 1, shared - sizeof(size_t));
    }
}
