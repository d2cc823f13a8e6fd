#include "tests/api/faults.h"

#include "base/pages.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_BLOCKS = 256, MOST_FILES = 256, SHORT_BYTES = 200 };

static fault_plan plan;
static atomic_size_t calls;

static pthread_mutex_t ledger_lock = PTHREAD_MUTEX_INITIALIZER;
static struct {
    void *block;
    size_t bytes;
} ledger[MOST_BLOCKS];
static size_t live;

void faults_start(const fault_plan chosen) {
    plan = chosen;
    calls = 0;
}

bool faults_stop(void) {
    const bool reached = calls > plan.skipped;
    plan = (fault_plan){0};
    return reached;
}

size_t faults_live_blocks(void) { return live; }

size_t faults_open_files(void) {
    size_t count = 0;
    for (int descriptor = 0; descriptor < MOST_FILES; descriptor++) {
        count += fcntl(descriptor, F_GETFD) >= 0;
    }
    return count;
}

static bool strikes(const fault_kind kind) {
    const bool now = plan.kind == kind && calls++ == plan.skipped;
    if (now) {
        errno = kind == FAULT_MEMORY ? ENOMEM : ENOSPC;
    }
    return now;
}

static void *enter(void *const block, const size_t bytes) {
    /* Recycled memory may hold a secret key's file, which the tests themselves read and free. */
    if (block != NULL && plan.on_release != NULL) {
        memset(block, 0, bytes);
    }
    pthread_mutex_lock(&ledger_lock);
    if (live == MOST_BLOCKS) {
        abort();
    }
    ledger[live].block = block;
    ledger[live].bytes = bytes;
    live += block != NULL;
    pthread_mutex_unlock(&ledger_lock);
    return block;
}

/* A block that another library allocated is not in the ledger. */
static void leave(const void *const block, const bool wipes_itself) {
    pthread_mutex_lock(&ledger_lock);
    for (size_t i = 0; i < live; i++) {
        if (ledger[i].block == block) {
            if (plan.on_release != NULL && !wipes_itself) {
                plan.on_release(block, ledger[i].bytes);
            }
            ledger[i] = ledger[--live];
            break;
        }
    }
    pthread_mutex_unlock(&ledger_lock);
}

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and parameter lists. */
#define WRAP(type, name, parameters)                                                               \
    type __real_##name parameters;                                                                 \
    type __wrap_##name parameters;                                                                 \
    type __wrap_##name parameters
/* NOLINTEND(bugprone-macro-parentheses) */

WRAP(void *, malloc, (size_t bytes)) {
    return strikes(FAULT_MEMORY) ? NULL : enter(__real_malloc(bytes), bytes);
}

WRAP(void *, calloc, (size_t count, size_t each)) {
    return strikes(FAULT_MEMORY) ? NULL : enter(__real_calloc(count, each), count * each);
}

WRAP(void *, aligned_alloc, (size_t alignment, size_t bytes)) {
    return strikes(FAULT_MEMORY) ? NULL : enter(__real_aligned_alloc(alignment, bytes), bytes);
}

WRAP(void *, sodium_malloc, (size_t bytes)) {
    return strikes(FAULT_MEMORY) ? NULL : enter(__real_sodium_malloc(bytes), bytes);
}

WRAP(void *, pages_allocate, (size_t bytes)) {
    return strikes(FAULT_MEMORY) ? NULL : enter(__real_pages_allocate(bytes), bytes);
}

WRAP(void, free, (void *block)) {
    leave(block, false);
    __real_free(block);
}

WRAP(void, sodium_free, (void *block)) {
    leave(block, true);
    __real_sodium_free(block);
}

WRAP(void, pages_free, (void *block, size_t bytes)) {
    leave(block, false);
    __real_pages_free(block, bytes);
}

/* Shortens a transfer, or returns false to fail it. */
static bool may_transfer(size_t *const bytes) {
    static atomic_uint turn;
    if (plan.stuttering) {
        *bytes = *bytes < SHORT_BYTES ? *bytes : SHORT_BYTES;
        errno = EINTR;
        return turn++ % 2 == 0;
    }
    return !strikes(FAULT_DISK);
}

WRAP(ssize_t, write, (int file, const void *from, size_t bytes)) {
    return may_transfer(&bytes) ? __real_write(file, from, bytes) : -1;
}

WRAP(ssize_t, pread, (int file, void *to, size_t bytes, off_t offset)) {
    return may_transfer(&bytes) ? __real_pread(file, to, bytes, offset) : -1;
}

WRAP(int, fsync, (int file)) {
    if (strikes(FAULT_DISK)) {
        return -1;
    }
    /* Thousands of real syncs would take minutes on a slow disk, and show nothing more. */
    return fcntl(file, F_GETFD) < 0 ? -1 : 0;
}

WRAP(int, ftruncate, (int file, off_t length)) {
    return strikes(FAULT_DISK) ? -1 : __real_ftruncate(file, length);
}

WRAP(int, renameat, (int from_at, const char *from, int to_at, const char *to)) {
    return strikes(FAULT_DISK) ? -1 : __real_renameat(from_at, from, to_at, to);
}

WRAP(int, renameat2, (int from_at, const char *from, int to_at, const char *to, unsigned flags)) {
    if (plan.before_rename != NULL) {
        plan.before_rename();
    }
    if (plan.plain_rename) {
        errno = EINVAL;
        return -1;
    }
    return strikes(FAULT_DISK) ? -1 : __real_renameat2(from_at, from, to_at, to, flags);
}
