#include "cli/paths.h"

#include "base/error.h"
#include "base/numbers.h"
#include "cli/report.h"
#include "io/foreign.h"

#include <errno.h>
#include <mmpm/files.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* A shorter file has lost all that made it a key. */
enum { SHORTEST_KEY = 16 };

static bool names_file(const char *const path, const struct stat *const file) {
    struct stat named;
    return stat(path, &named) == 0 && named.st_dev == file->st_dev && named.st_ino == file->st_ino;
}

static bool same_file(const char *const one, const char *const other) {
    struct stat file;
    return (path_is_standard(one) ? fstat(STDIN_FILENO, &file) : stat(one, &file)) == 0 &&
           names_file(other, &file);
}

/* Also for files that do not exist yet. */
static bool same_place(const char *const one, const char *const other) {
    return same_file(one, other) ||
           (strcmp(path_name(one), path_name(other)) == 0 &&
            same_file(path_directory(one).text, path_directory(other).text));
}

static bool is_input(const argument *const item) {
    return item->option->kind == OPTION_INPUT || item->option->kind == OPTION_TERM;
}

static bool is_output_file(const argument *const item) {
    return item->option->kind == OPTION_OUTPUT && !path_is_standard(item->text);
}

/* `input` may be NULL. */
static mmpm_status check_spared(const char *const input, const char *const path,
                                mmpm_error *const error) {
    if (input != NULL && same_file(input, path)) {
        return FAIL(error, MMPM_ERROR_EXISTS,
                    "writing %s would replace the input %s; choose another output", path,
                    path_is_standard(input) ? "on standard input" : input);
    }
    return MMPM_OK;
}

static mmpm_status check_distinct(const arguments *const given, const char *const path,
                                  const argument *const self, mmpm_error *const error) {
    for (size_t i = 0; i < given->count; i++) {
        const argument *const other = &given->items[i];
        TRY(check_spared(is_input(other) ? other->text : NULL, path, error));
        TRY(check_spared(other->array, path, error));
        if (other != self && is_output_file(other) && same_place(other->text, path)) {
            return FAIL(error, MMPM_ERROR_ARGUMENT,
                        "the outputs %s and %s are the same file; give each its own", path,
                        other->text);
        }
    }
    return MMPM_OK;
}

static mmpm_status check_writable(const char *const path, mmpm_error *const error) {
    struct stat existing;
    const bool exists = stat(path, &existing) == 0;
    if (exists && !S_ISREG(existing.st_mode)) {
        return FAIL(error, MMPM_ERROR_IO, "cannot write %s: it is %s; name a regular file", path,
                    S_ISDIR(existing.st_mode) ? "a directory" : "a special file");
    }
    if (!exists && errno != ENOENT) {
        return FAIL(error, MMPM_ERROR_IO, "cannot write %s: %s", path, strerror(errno));
    }
    path_text target;
    TRY(path_target(path, &target, error));
    if (access(path_directory(target.text).text, W_OK | X_OK) != 0) {
        return FAIL(error, MMPM_ERROR_IO, "cannot write %s: %s", path,
                    errno == ENOENT ? "its directory does not exist" : strerror(errno));
    }
    return MMPM_OK;
}

static mmpm_status check_not_a_key(const char *const path, mmpm_error *const error) {
    struct stat file;
    if (stat(path, &file) != 0 || file.st_size < SHORTEST_KEY) {
        return MMPM_OK;
    }
    mmpm_file_info info = MMPM_INIT(mmpm_file_info);
    const mmpm_status status = mmpm_file_inspect(path, &info, NULL, error);
    if (status == MMPM_OK && info.kind != MMPM_FILE_CIPHERTEXTS) {
        return FAIL(error, MMPM_ERROR_EXISTS,
                    "%s is a key, which an output never replaces; choose another output", path);
    }
    if (status != MMPM_OK && status != MMPM_ERROR_FILE_KIND) {
        error_append(
            error, "; it may be a key, so it is not replaced: remove it, or choose another output");
        return MMPM_ERROR_EXISTS;
    }
    return MMPM_OK;
}

static mmpm_status check_output(const arguments *const given, const char *const path,
                                const argument *const self, mmpm_error *const error) {
    const bool is_key = self != NULL && (self->option->traits & KEY_FILE) != 0;
    if (path_is_stream(path) && !is_key) {
        return MMPM_OK;
    }
    TRY(check_distinct(given, path, self, error));
    TRY(check_writable(path, error));
    return is_key || self == NULL ? MMPM_OK : check_not_a_key(path, error);
}

mmpm_status paths_check_partial(const arguments *const given, const char *const path,
                                mmpm_error *const error) {
    return check_output(given, path, NULL, error);
}

/* A name can promise a format that the command does not write. */
static void warn_of_name(const argument *const item) {
    static const char *const clear[] = {".npy", ".csv", ".tsv", ".txt", ".json"};
    const unsigned traits = item->option->traits;
    mmpm_error warning;
    bool misleads = foreign_name(item->text, &warning);
    if ((traits & VALUES_FILE) != 0) {
        if (misleads) {
            say("warning: %s", warning.message);
        }
        return;
    }
    for (size_t i = (traits & NPY_FILE) != 0; i < COUNT_OF(clear); i++) {
        misleads = misleads || path_ends_with(item->text, clear[i]);
    }
    if (misleads) {
        say("warning: despite its name, %s will be %s", item->text,
            (traits & NPY_FILE) != 0 ? "a .npy array" : "in mmpm's own format");
    }
}

mmpm_status paths_check(const arguments *const given, mmpm_error *const error) {
    size_t standard_inputs = 0;
    for (size_t i = 0; i < given->count; i++) {
        const argument *const item = &given->items[i];
        if (is_input(item) && path_is_standard(item->text) && ++standard_inputs > 1) {
            return FAIL(error, MMPM_ERROR_ARGUMENT, "only one input can be '-', standard input");
        }
        if (is_output_file(item)) {
            TRY(check_output(given, item->text, item, error));
            warn_of_name(item);
        }
    }
    return MMPM_OK;
}
