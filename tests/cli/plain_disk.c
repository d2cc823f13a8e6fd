/* Preloaded, this stands in for a file system that has no hard links, cannot sync, and cannot
 * rename without replacing. */
#include <errno.h>
#include <stdio.h>
#include <unistd.h>

static int refuse(const int cause) {
    errno = cause;
    return -1;
}

/* The system's headers give the parameters reserved names. */
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
int renameat2(const int from_directory, const char *const from, const int to_directory,
              const char *const to, const unsigned flags) {
    return flags != 0 ? refuse(EINVAL) : renameat(from_directory, from, to_directory, to);
}

int linkat(const int from_directory, const char *const from, const int to_directory,
           const char *const to, const int flags) {
    (void)from_directory, (void)from, (void)to_directory, (void)to, (void)flags;
    return refuse(EPERM);
}

int link(const char *const from, const char *const to) { return linkat(0, from, 0, to, 0); }

int fsync(const int descriptor) {
    (void)descriptor;
    return refuse(EINVAL);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
