#include "bench/output.h"

#include "cli/input/parse.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

output_path output_join(const char *const directory, const char *const name,
                        const char *const suffix) {
    output_path path;
    const int length = snprintf(path.text, sizeof path.text, "%s/%s%s", directory, name, suffix);
    if (length < 0 || (size_t)length >= sizeof path.text) {
        path.text[0] = '\0';
    }
    return path;
}

mmpm_status output_failure(const char *const action, const char *const path,
                           mmpm_error *const error) {
    return FAIL(error, MMPM_ERROR_IO, "cannot %s %.300s: %s", action, path, strerror(errno));
}

mmpm_status output_write(const char *const directory, const char *const name,
                         const output_writer writer, const void *const content,
                         mmpm_error *const error) {
    const output_path path = output_join(directory, name, "");
    const output_path draft = output_join(directory, name, ".partial");
    (void)unlink(draft.text); /* left by a run that was killed */
    FILE *const file = fopen(draft.text, "wxe");
    if (file == NULL) {
        return output_failure("write", path.text, error);
    }
    mmpm_status status = writer(file, content, error);
    if (status == MMPM_OK && (fflush(file) != 0 || ferror(file) || fsync(fileno(file)) != 0)) {
        status = output_failure("write", path.text, error);
    }
    const bool closed = fclose(file) == 0;
    if (status == MMPM_OK && (!closed || rename(draft.text, path.text) != 0)) {
        status = output_failure("write", path.text, error);
    }
    if (status != MMPM_OK) {
        (void)unlink(draft.text);
    }
    return status;
}
