#include "io/path.h"

#include "base/error.h"
#include "base/files.h"
#include "io/message.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool path_exists(const char *const path) { return access(path, F_OK) == 0; }

bool path_ends_with(const char *const path, const char *const suffix) {
    const size_t length = strlen(path);
    return length >= strlen(suffix) && strcmp(path + length - strlen(suffix), suffix) == 0;
}

bool path_is_standard(const char *const path) { return strcmp(path, "-") == 0; }

bool path_is_stream(const char *const path) {
    struct stat file;
    return stat(path, &file) == 0 && (S_ISCHR(file.st_mode) || S_ISFIFO(file.st_mode));
}

mmpm_status path_join(const char *const path, const char *const suffix, path_text *const joined,
                      mmpm_error *const error) {
    if ((size_t)snprintf(joined->text, sizeof joined->text, "%s%s", path, suffix) >=
        sizeof joined->text) {
        return FAIL(error, MMPM_ERROR_LIMIT, "the path '%s' is too long", shown(path).text);
    }
    return MMPM_OK;
}

const char *path_name(const char *const path) {
    const char *const slash = strrchr(path, '/');
    return slash == NULL ? path : slash + 1;
}

path_text path_directory(const char *const path) {
    path_text directory;
    (void)snprintf(directory.text, sizeof directory.text, "%.*s.", (int)(path_name(path) - path),
                   path);
    return directory;
}

mmpm_status path_target(const char *const path, path_text *const target, mmpm_error *const error) {
    struct stat link;
    if (lstat(path, &link) != 0 || !S_ISLNK(link.st_mode) || path_is_stream(path)) {
        return path_join(path, "", target, error);
    }
    if (realpath(path, target->text) == NULL) {
        return FAIL(error, MMPM_ERROR_IO, "cannot follow the link %s: %s; name a file instead",
                    path, strerror(errno));
    }
    return MMPM_OK;
}

mmpm_status path_temporary(const char *const path, path_text *const temporary,
                           mmpm_error *const error) {
    return path_join(path_directory(path).text, name_temporary("mmpm").text, temporary, error);
}

bool path_is_standard_output(const char *const path) {
    struct stat file;
    return fstat(STDOUT_FILENO, &file) == 0 && S_ISREG(file.st_mode) &&
           names_open_file(AT_FDCWD, path, STDOUT_FILENO);
}
