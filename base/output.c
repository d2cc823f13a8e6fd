#include "base/output.h"

#include "base/error.h"
#include "base/files.h"
#include "base/sodium.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { OPEN_FLAGS = O_CLOEXEC | O_NOCTTY, TELLING_BYTES = 512 };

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
    uint8_t start[TELLING_BYTES];
    size_t length = 0;
    mmpm_status status = MMPM_OK;
    if (!read_at(descriptor, 0, sizeof start, start, &length)) {
        status = system_failure("replace", file->path, error);
    } else if (file->rules.may_be_key(start, length)) {
        status = FAIL(error, MMPM_ERROR_EXISTS,
                      "%s is a key file, which an output never replaces; choose another name",
                      file->path);
    }
    (void)close(descriptor);
    return status;
}

static mmpm_status check_target(const output *const file, mmpm_error *const error) {
    if (file->rules.may_be_key != NULL) {
        return check_not_key(file, error);
    }
    struct stat status;
    if (!file->rules.replace &&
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
    memcpy(file->place, target, sizeof target);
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

static mmpm_status create_temporary(const mode_t mode, output *const file,
                                    mmpm_error *const error) {
    const temporary_name name = name_temporary(file->name);
    file->descriptor = openat(file->directory, name.text, O_RDWR | O_CREAT | O_EXCL | OPEN_FLAGS,
                              file->rules.secret ? 0600 : mode);
    if (file->descriptor < 0) {
        return write_failure(file, error);
    }
    memcpy(file->temporary, name.text, sizeof name.text);
    return MMPM_OK;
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
    /* Between our open and our lock, the last holder may have given the file its final name. */
    if (contested || !names_open_file(file->directory, name, file->descriptor)) {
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
    if (!file->rules.text && isatty(file->descriptor)) {
        return FAIL(error, MMPM_ERROR_IO, "cannot write %s: it is a terminal; name a file",
                    file->path);
    }
    return MMPM_OK;
}

static mmpm_status open_standard(output *const file, mmpm_error *const error) {
    if (file->rules.secret) {
        return FAIL(error, MMPM_ERROR_EXISTS,
                    "%s is the file that standard output goes to, which others may be able to "
                    "read; name a file of its own for a secret",
                    file->path);
    }
    file->descriptor = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
    return file->descriptor < 0 ? write_failure(file, error) : MMPM_OK;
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
    /* Replacing the file behind "-o /dev/stdout >> all.ct" would lose what it holds. An empty
     * one holds nothing, and a secret needs a new file, which no one else has open. */
    if (exists && names_open_file(AT_FDCWD, path, STDOUT_FILENO) &&
        !(rules.secret && status.st_size == 0)) {
        return open_standard(file, error);
    }
    TRY(locate(exists, file, error));
    TRY(check_target(file, error));
    const mode_t mode = exists && rules.text ? status.st_mode & 0666 : 0666;
    return rules.partial ? open_partial(file, error) : create_temporary(mode, file, error);
}

mmpm_status output_write(output *const file, const void *const bytes, const size_t count,
                         mmpm_error *const error) {
    if (file->memory != NULL) {
        file->memory = mempcpy(file->memory, bytes, count);
        return MMPM_OK;
    }
    return write_all(file->descriptor, bytes, count) ? MMPM_OK : write_failure(file, error);
}

mmpm_status output_stream(output *const file, FILE **const stream, mmpm_error *const error) {
    file->stream = fdopen(file->descriptor, "wb");
    *stream = file->stream;
    return file->stream != NULL ? MMPM_OK : OUT_OF_MEMORY(error, "an output");
}

mmpm_status output_sync(const output *const file, mmpm_error *const error) {
    return sync_file(file->descriptor) ? MMPM_OK : write_failure(file, error);
}

mmpm_status output_commit(output *const file, mmpm_error *const error) {
    if (file->stream != NULL && (fflush(file->stream) != 0 || ferror(file->stream))) {
        return write_failure(file, error);
    }
    if (output_is_direct(file)) {
        return MMPM_OK;
    }
    TRY(output_sync(file, error));
    TRY(check_target(file, error));
    if (!rename_file(file->directory, file->temporary, file->name, file->rules.replace)) {
        return errno == EEXIST ? already_exists(file, error) : write_failure(file, error);
    }
    file->temporary[0] = '\0';
    return sync_directory(file->directory, ".")
               ? MMPM_OK
               : system_failure("sync the directory of", file->path, error);
}

void output_close(output *const file) {
    if (file->temporary[0] != '\0' && !file->keep) {
        (void)unlinkat(file->directory, file->temporary, 0);
    }
    if (file->stream != NULL) {
        (void)fclose(file->stream);
    } else if (file->descriptor >= 0) {
        (void)close(file->descriptor);
    }
    if (file->directory >= 0) {
        (void)close(file->directory);
    }
    *file = (output){.descriptor = -1, .directory = -1};
}
