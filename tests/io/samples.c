#include "tests/io/samples.h"

#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

static int descriptor = -1;

const char *sample_bytes(const void *const bytes, const size_t length) {
    static char path[32];
    if (descriptor < 0) {
        descriptor = memfd_create("sample", MFD_CLOEXEC);
        (void)snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    }
    assert_int_equal(ftruncate(descriptor, (off_t)length), 0);
    assert_int_equal(pwrite(descriptor, bytes, length, 0), length);
    return path;
}

const char *sample_text(const char *const text) { return sample_bytes(text, strlen(text)); }

const char *sample_encoded(const char *const text, const char *const encoding) {
    size_t length = strlen(text);
    size_t room = 4 * length;
    char *const converted = malloc(room);
    char *in = (char *)text;
    char *out = converted;
    iconv_t converter = iconv_open(encoding, "UTF-8");
    assert_int_equal(iconv(converter, &in, &length, &out, &room), 0);
    assert_int_equal(iconv_close(converter), 0);
    const char *const path = sample_bytes(converted, (size_t)(out - converted));
    free(converted);
    return path;
}

const char *sample_array(const char *const type, const char *const order, const char *const shape,
                         const void *const data, const size_t length) {
    char header[256] = "\x93NUMPY\x01";
    const int used =
        snprintf(header + 10, 128, "{'descr': '%s', 'fortran_order': %s, 'shape': %s}\n", type,
                 order, shape);
    header[8] = (char)used;
    const char *const path = sample_bytes(header, 10 + (size_t)used);
    assert_int_equal(pwrite(descriptor, data, length, 10 + used), length);
    return path;
}

const char *sample_piped(const char *const path) {
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    assert_int_equal(dup2(ends[0], STDIN_FILENO), STDIN_FILENO);
    (void)close(ends[0]);
    (void)waitpid(-1, NULL, WNOHANG);
    if (fork() == 0) {
        (void)close(STDIN_FILENO);
        FILE *const file = fopen(path, "rb");
        char block[4096];
        size_t length = 0;
        while (file != NULL && (length = fread(block, 1, sizeof block, file)) > 0 &&
               write(ends[1], block, length) > 0) {
        }
        _exit(0);
    }
    (void)close(ends[1]);
    return "-";
}

void expect_accepted(const mmpm_status status, const mmpm_error *const error,
                     const char *const input) {
    if (status != MMPM_OK) {
        fail_msg("'%s' was refused: %s", shown(input).text, error->message);
    }
}

void expect_refused(const mmpm_status status, const mmpm_error *const error,
                    const char *const input, const char *const part) {
    if (status == MMPM_OK) {
        fail_msg("'%s' was accepted", shown(input).text);
    } else if (status != error->status || strstr(error->message, part) == NULL) {
        fail_msg("'%s': expected \"%s\" in: %s", shown(input).text, part, error->message);
    }
}
