#include "bench/directory.h"

#include "base/output.h"

directory_path directory_join(const char *const directory, const char *const name,
                              const char *const suffix) {
    directory_path path;
    const int length = snprintf(path.text, sizeof path.text, "%s/%s%s", directory, name, suffix);
    if (length < 0 || (size_t)length >= sizeof path.text) {
        path.text[0] = '\0';
    }
    return path;
}

mmpm_status directory_write(const char *const directory, const char *const name,
                            const content_writer writer, const void *const content,
                            mmpm_error *const error) {
    const output_rules rules = {.replace = true, .text = true};
    output file;
    FILE *stream = NULL;
    mmpm_status status = output_open(directory_join(directory, name, "").text, rules, &file, error);
    status = status == MMPM_OK ? output_stream(&file, &stream, error) : status;
    status = status == MMPM_OK ? writer(stream, content, error) : status;
    status = status == MMPM_OK ? output_commit(&file, error) : status;
    output_close(&file);
    return status;
}
