#include "base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <signal.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

bool read_at(const int descriptor, const uint64_t offset, const size_t count, uint8_t *const bytes,
             size_t *const got) {
    *got = 0;
    while (*got < count) {
        const ssize_t more = pread(descriptor, bytes + *got, count - *got, (off_t)(offset + *got));
        if (more > 0) {
            *got += (size_t)more;
        } else if (more == 0) {
            break;
        } else if (errno != EINTR) {
            return false;
        }
    }
    return true;
}

/* Returns 0 or an errno. */
static int write_fully(const int descriptor, const uint8_t *const bytes, const size_t count) {
    size_t done = 0;
    while (done < count) {
        const ssize_t more = write(descriptor, bytes + done, count - done);
        if (more > 0) {
            done += (size_t)more;
        } else if (more == 0) {
            return ENOSPC;
        } else if (errno != EINTR) {
            return errno;
        }
    }
    return 0;
}

/* Both signals go to the thread that writes, and would end the process by default. */
bool write_all(const int descriptor, const void *const bytes, const size_t count) {
    sigset_t fatal;
    sigset_t before;
    sigemptyset(&fatal);
    sigaddset(&fatal, SIGPIPE);
    sigaddset(&fatal, SIGXFSZ);
    pthread_sigmask(SIG_BLOCK, &fatal, &before);
    const int failure = write_fully(descriptor, bytes, count);
    if (failure == EPIPE || failure == EFBIG) {
        (void)sigtimedwait(&fatal, NULL, &(struct timespec){0});
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    errno = failure;
    return failure == 0;
}

bool sync_file(const int descriptor) { return fsync(descriptor) == 0 || errno == EINVAL; }

bool sync_directory(const int directory, const char *const path) {
    const int descriptor = openat(directory, path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor < 0) {
        return true;
    }
    const bool synced = sync_file(descriptor);
    const int failure = errno;
    (void)close(descriptor);
    errno = failure;
    return synced;
}

/* The flag and the hard link are each atomic. A file system that has neither gets a check. */
bool rename_file(const int directory, const char *const from, const char *const to,
                 const bool replace) {
    if (replace) {
        return renameat(directory, from, directory, to) == 0;
    }
    const bool renamed = renameat2(directory, from, directory, to, RENAME_NOREPLACE) == 0;
    if (renamed || (errno != EINVAL && errno != ENOSYS)) {
        return renamed;
    }
    if (linkat(directory, from, directory, to, 0) == 0) {
        return unlinkat(directory, from, 0) == 0;
    }
    struct stat taken;
    if (errno == EEXIST || fstatat(directory, to, &taken, AT_SYMLINK_NOFOLLOW) == 0) {
        errno = EEXIST;
        return false;
    }
    return renameat(directory, from, directory, to) == 0;
}

bool names_open_file(const int directory, const char *const path, const int descriptor) {
    struct stat held;
    struct stat named;
    return fstat(descriptor, &held) == 0 && fstatat(directory, path, &named, 0) == 0 &&
           held.st_dev == named.st_dev && held.st_ino == named.st_ino;
}

temporary_name name_temporary(const char *const name) {
    uint64_t tag = 0;
    randombytes_buf(&tag, sizeof tag);
    temporary_name made;
    (void)snprintf(made.text, sizeof made.text, "%.100s.%016" PRIx64 ".tmp", name, tag);
    return made;
}

int open_nameless(void) {
    const char *const chosen = getenv("TMPDIR");
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/mmpm-XXXXXX",
                   chosen != NULL && chosen[0] != '\0' ? chosen : "/tmp");
    const int descriptor = mkostemp(path, O_CLOEXEC);
    if (descriptor >= 0) {
        (void)unlink(path);
    }
    return descriptor;
}
