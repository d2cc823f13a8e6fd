#include "engine/support.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>

const char *mmpm_version(void) { return MMPM_VERSION; }

#define NAME(status) [status] = #status

const char *mmpm_status_name(const mmpm_status status) {
    static const char *const names[] = {
        NAME(MMPM_OK),
        NAME(MMPM_ERROR_ARGUMENT),
        NAME(MMPM_ERROR_RANGE),
        NAME(MMPM_ERROR_NO_PLAN),
        NAME(MMPM_ERROR_INSECURE),
        NAME(MMPM_ERROR_NOISE),
        NAME(MMPM_ERROR_MISMATCH),
        NAME(MMPM_ERROR_MEMORY),
        NAME(MMPM_ERROR_IO),
        NAME(MMPM_ERROR_EXISTS),
        NAME(MMPM_ERROR_FILE_KIND),
        NAME(MMPM_ERROR_VERSION),
        NAME(MMPM_ERROR_TRUNCATED),
        NAME(MMPM_ERROR_CORRUPT),
        NAME(MMPM_ERROR_LIMIT),
        NAME(MMPM_ERROR_UNSUPPORTED),
        NAME(MMPM_ERROR_CANCELLED),
        NAME(MMPM_ERROR_SYSTEM),
    };
    return (size_t)status < sizeof names / sizeof *names ? names[status] : "an unknown status";
}

void error_set(mmpm_error *const error, const mmpm_status status, const char *const format, ...) {
    if (error == NULL) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    error->status = status;
    (void)vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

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

double clock_now(void) {
    struct timespec now;
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double least_time(void (*const run)(void *), void *const context, const double budget) {
    const double deadline = clock_now() + budget;
    double least = 0;
    for (size_t runs = 0; runs < 2 || clock_now() < deadline; runs++) {
        const double start = clock_now();
        run(context);
        const double elapsed = clock_now() - start;
        least = runs == 0 || elapsed < least ? elapsed : least;
    }
    return least;
}
