#include "base/pages.h"

#include "base/numbers.h"

#include <sys/mman.h>

void *pages_allocate(const size_t bytes) {
    void *const pages =
        mmap(NULL, max_size(bytes, 1), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED) {
        return NULL;
    }
    (void)madvise(pages, bytes, MADV_HUGEPAGE);
    return pages;
}

void pages_free(void *const pages, const size_t bytes) {
    if (pages != NULL) {
        (void)munmap(pages, max_size(bytes, 1));
    }
}
