#include "engine/keys/secrecy.h"

size_t first_outside(const int64_t *const values, const size_t count, const int64_t min,
                     const int64_t max) {
    uint64_t found = 0;
    size_t inside = 0;
    for (size_t i = 0; i < count; i++) {
        found |= is_outside(values[i], min, max);
        inside += 1 - found;
    }
    declassify(&inside, sizeof inside);
    return inside;
}
