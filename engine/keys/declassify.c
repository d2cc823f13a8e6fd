/* Alone in its file, so that the linker can redirect every call. */
#include "engine/keys/secrecy.h"

void declassify(const void *const bytes, const size_t count) {
    (void)bytes;
    (void)count;
}
