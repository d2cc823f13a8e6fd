#include "engine/files/output.h"

#include "engine/bytes.h"
#include "engine/files/source.h"
#include "engine/random.h"
#include "engine/support.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { OPEN_FLAGS = O_CLOEXEC | O_NOCTTY };

static mmpm_status write_failure(const output *const file, mmpm_error *const error) {
    return system_failure("write", file->path, error);
}

static mmpm_status already_exists(const output *const file, mmpm_error *const error) {
    return FAIL(error, MMPM_ERROR_EXISTS,
                "%s already exists; choose another name, or ask to replace it (--force)",
                file->path);
}

/* A file that cannot be read might be someone's secret key, so that is a failure too. */
static mmpm_status check_not_key(const output *const file, mmpm_error *const error) {
    const int descriptor = openat(file->directory, file->name, O_RDONLY | O_NONBLOCK | OPEN_FLAGS);
    if (descriptor < 0) {
        return errno == ENOENT ? MMPM_OK : system_failure("replace", file->path, error);
    }
    uint8_t start[HEADER_BYTES];
    size_t length = 0;
    mmpm_status status = MMPM_OK;
    if (!read_at(descriptor, 0, sizeof start, start, &length)) {
        status = system_failure("replace", file->path, error);
    } else if (header_may_be_key(start, length)) {
        status = FAIL(error, MMPM_ERROR_EXISTS,
                      "%s is a key file, which an output never replaces; choose another name",
                      file->path);
    }
    (void)close(descriptor);
    return status;
}

static mmpm_status check_target(const output *const file, mmpm_error *const error) {
    if (file->rules.may_replace == CLOBBER_ALL_BUT_KEYS) {
        return check_not_key(file, error);
    }
    struct stat status;
    if (file->rules.may_replace == CLOBBER_NOTHING &&
        fstatat(file->directory, file->name, &status, AT_SYMLINK_NOFOLLOW) == 0) {
        return already_exists(file, error);
    }
    return MMPM_OK;
}

/* The directory is held open, so a later change of working directory does no harm. */
static mmpm_status locate(const bool exists, output *const file, mmpm_error *const error) {
    char target[PATH_MAX];
    memcpy(target, file->path, sizeof target);
    struct stat status;
    if (lstat(file->path, &status) == 0 && S_ISLNK(status.st_mode)) {
        if (!exists) {
            return FAIL(error, MMPM_ERROR_IO,
                        "cannot write %s: it is a symbolic link to nothing; remove it, or name its "
                        "target",
                        file->path);
        }
        if (realpath(file->path, target) == NULL) {
            return write_failure(file, error);
        }
    }
    char *const slash = strrchr(target, '/');
    char *const name = slash == NULL ? target : slash + 1;
    const size_t length = strlen(name);
    if (length == 0 || length > NAME_MAX) {
        errno = length == 0 ? ENOENT : ENAMETOOLONG;
        return write_failure(file, error);
    }
    memcpy(file->name, name, length + 1);
    *name = '\0';
    file->directory = open(slash == NULL ? "." : target, O_PATH | O_DIRECTORY | O_CLOEXEC);
    return file->directory < 0 ? write_failure(file, error) : MMPM_OK;
}

static mmpm_status create_temporary(output *const file, mmpm_error *const error) {
    uint8_t tag[8];
    char digits[2 * sizeof tag + 1];
    char name[sizeof file->temporary];
    randombytes_buf(tag, sizeof tag);
    (void)snprintf(name, sizeof name, "%.100s.%s.tmp", file->name,
                   bytes_to_hex(tag, sizeof tag, digits));
    file->descriptor = openat(file->directory, name, O_WRONLY | O_CREAT | O_EXCL | OPEN_FLAGS,
                              file->rules.secret ? 0600 : 0666);
    if (file->descriptor < 0) {
        return write_failure(file, error);
    }
    memcpy(file->temporary, name, sizeof name);
    return MMPM_OK;
}

/* Between our open and our lock, the last holder may have given the file its final name. */
static bool holds_name(const output *const file, const char *const name) {
    struct stat held;
    struct stat named;
    return fstat(file->descriptor, &held) == 0 &&
           fstatat(file->directory, name, &named, AT_SYMLINK_NOFOLLOW) == 0 &&
           held.st_dev == named.st_dev && held.st_ino == named.st_ino;
}

static mmpm_status open_partial(output *const file, mmpm_error *const error) {
    char name[sizeof file->temporary];
    if ((size_t)snprintf(name, sizeof name, "%s.partial", file->name) >= sizeof name) {
        errno = ENAMETOOLONG;
        return write_failure(file, error);
    }
    file->descriptor =
        openat(file->directory, name, O_RDWR | O_CREAT | O_NOFOLLOW | OPEN_FLAGS, 0666);
    if (file->descriptor < 0) {
        return system_failure("create the .partial file of", file->path, error);
    }
    /* Some cluster file systems have no locks. The checksums still expose mixed writes there. */
    const bool contested = flock(file->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    if (contested || !holds_name(file, name)) {
        return FAIL(error, MMPM_ERROR_EXISTS,
                    "another job is writing %s; wait for it, or choose another name", file->path);
    }
    memcpy(file->temporary, name, sizeof name);
    file->keep = true;
    return MMPM_OK;
}

static mmpm_status open_direct(const mode_t mode, output *const file, mmpm_error *const error) {
    if (!S_ISCHR(mode) && !S_ISFIFO(mode)) {
        return FAIL(error, MMPM_ERROR_IO, "cannot write %s: it is %s; name a file", file->path,
                    S_ISDIR(mode) ? "a directory" : "a disk or a socket");
    }
    file->descriptor = open(file->path, O_WRONLY | OPEN_FLAGS);
    if (file->descriptor < 0) {
        return write_failure(file, error);
    }
    if (isatty(file->descriptor)) {
        return FAIL(error, MMPM_ERROR_IO, "cannot write %s: it is a terminal; name a file",
                    file->path);
    }
    return MMPM_OK;
}

mmpm_status output_open(const char *const path, const output_rules rules, output *const file,
                        mmpm_error *const error) {
    *file = (output){.rules = rules, .descriptor = -1, .directory = -1};
    TRY(random_start(error));
    if ((size_t)snprintf(file->path, sizeof file->path, "%s", path) >= sizeof file->path) {
        errno = ENAMETOOLONG;
        return write_failure(file, error);
    }
    struct stat status;
    const bool exists = stat(path, &status) == 0;
    if (!exists && errno != ENOENT) {
        return write_failure(file, error);
    }
    if (exists && !S_ISREG(status.st_mode)) {
        return open_direct(status.st_mode, file, error);
    }
    TRY(locate(exists, file, error));
    TRY(check_target(file, error));
    return rules.partial ? open_partial(file, error) : create_temporary(file, error);
}

/* Returns 0 or an errno. */
static int write_all(const int descriptor, const uint8_t *const bytes, const size_t count) {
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
mmpm_status output_write(const output *const file, const void *const bytes, const size_t count,
                         mmpm_error *const error) {
    sigset_t fatal;
    sigset_t before;
    sigemptyset(&fatal);
    sigaddset(&fatal, SIGPIPE);
    sigaddset(&fatal, SIGXFSZ);
    pthread_sigmask(SIG_BLOCK, &fatal, &before);
    const int failure = write_all(file->descriptor, bytes, count);
    if (failure == EPIPE || failure == EFBIG) {
        (void)sigtimedwait(&fatal, NULL, &(struct timespec){0});
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    errno = failure;
    return failure == 0 ? MMPM_OK : write_failure(file, error);
}

/* EINVAL means that there is nothing to sync, as in a pipe. */
static bool synced(const int descriptor) { return fsync(descriptor) == 0 || errno == EINVAL; }

mmpm_status output_sync(const output *const file, mmpm_error *const error) {
    return synced(file->descriptor) ? MMPM_OK : write_failure(file, error);
}

/* Each way is atomic. File systems that have neither rely on the check made just before. */
static int rename_unless_taken(const int directory, const char *const from, const char *const to) {
    const int renamed = renameat2(directory, from, directory, to, RENAME_NOREPLACE);
    if (renamed == 0 || (errno != EINVAL && errno != ENOSYS)) {
        return renamed;
    }
    if (linkat(directory, from, directory, to, 0) == 0) {
        return unlinkat(directory, from, 0);
    }
    return errno == EEXIST ? -1 : renameat(directory, from, directory, to);
}

/* A directory that may be written but not read cannot be synced. */
static mmpm_status sync_directory(const output *const file, mmpm_error *const error) {
    const int descriptor = openat(file->directory, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor < 0) {
        return MMPM_OK;
    }
    const mmpm_status status =
        synced(descriptor) ? MMPM_OK : system_failure("sync the directory of", file->path, error);
    (void)close(descriptor);
    return status;
}

mmpm_status output_commit(output *const file, mmpm_error *const error) {
    if (output_is_direct(file)) {
        return MMPM_OK;
    }
    TRY(output_sync(file, error));
    TRY(check_target(file, error));
    const int directory = file->directory;
    const int renamed = file->rules.may_replace == CLOBBER_NOTHING
                            ? rename_unless_taken(directory, file->temporary, file->name)
                            : renameat(directory, file->temporary, directory, file->name);
    if (renamed != 0) {
        return errno == EEXIST ? already_exists(file, error) : write_failure(file, error);
    }
    file->temporary[0] = '\0';
    return sync_directory(file, error);
}

void output_close(output *const file) {
    if (file->temporary[0] != '\0' && !file->keep) {
        (void)unlinkat(file->directory, file->temporary, 0);
    }
    if (file->descriptor >= 0) {
        (void)close(file->descriptor);
    }
    if (file->directory >= 0) {
        (void)close(file->directory);
    }
    *file = (output){.descriptor = -1, .directory = -1};
}
