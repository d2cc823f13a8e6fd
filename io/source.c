#include "io/source.h"

#include "base/error.h"
#include "base/numbers.h"
#include "io/message.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* A long path loses its start, so that a message keeps room for the cause. */
static void set_name(byte_source *const source, const char *const name) {
    const size_t room = sizeof source->name - sizeof "...";
    const size_t length = strlen(name);
    (void)snprintf(source->name, sizeof source->name, "%s%.*s", length > room ? "..." : "",
                   (int)room, length > room ? name + length - room : name);
}

static mmpm_status unreadable(const byte_source *const source, mmpm_error *const error) {
    return FAIL(error, MMPM_ERROR_IO, "cannot read %s: %s", source->name, strerror(errno));
}

static mmpm_status read_head(byte_source *const source, mmpm_error *const error) {
    struct stat facts;
    if (fstat(source->descriptor, &facts) != 0) {
        return unreadable(source, error);
    }
    const off_t origin = lseek(source->descriptor, 0, SEEK_CUR);
    if (S_ISREG(facts.st_mode) && origin >= 0 && origin < facts.st_size) {
        source->has_length = true;
        source->origin = (uint64_t)origin;
        source->length = (uint64_t)(facts.st_size - origin);
    }
    size_t got = 0;
    TRY(source_read(source, source->head, sizeof source->head, &got, error));
    source->head_length = got;
    source->position = 0;
    return MMPM_OK;
}

mmpm_status source_open(const char *const path, byte_source *const source,
                        mmpm_error *const error) {
    const bool is_standard = strcmp(path, "-") == 0;
    *source = (byte_source){0};
    set_name(source, is_standard ? "standard input" : path);
    source->descriptor =
        is_standard ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path, O_RDONLY | O_CLOEXEC);
    if (source->descriptor < 0) {
        return unreadable(source, error);
    }
    const mmpm_status status = read_head(source, error);
    if (status != MMPM_OK) {
        source_close(source);
    }
    return status;
}

void source_of_memory(const char *const name, const void *const bytes, const size_t length,
                      byte_source *const source) {
    *source =
        (byte_source){.descriptor = -1, .has_length = true, .length = length, .memory = bytes};
    set_name(source, name);
    source->head_length = min_size(length, sizeof source->head);
    if (length > 0) {
        memcpy(source->head, bytes, source->head_length);
    }
}

void source_close(byte_source *const source) {
    if (source->descriptor >= 0) {
        (void)close(source->descriptor);
    }
    source->descriptor = -1;
}

bool source_starts_with(const byte_source *const source, const char *const prefix,
                        const size_t length) {
    return source->head_length >= length && memcmp(source->head, prefix, length) == 0;
}

/* Like read(2). */
static ssize_t read_some(const byte_source *const source, uint8_t *const bytes,
                         const size_t length) {
    const bool in_memory = source->descriptor < 0;
    const size_t held = in_memory ? source->length : source->head_length;
    if (source->position < held) {
        const size_t count = min_size(length, held - source->position);
        memcpy(bytes, (in_memory ? source->memory : source->head) + source->position, count);
        return (ssize_t)count;
    }
    if (in_memory || source->ended) {
        return 0;
    }
    return source->has_length ? pread(source->descriptor, bytes, length,
                                      (off_t)(source->origin + source->position))
                              : read(source->descriptor, bytes, length);
}

mmpm_status source_read(byte_source *const source, void *const bytes, const size_t length,
                        size_t *const got, mmpm_error *const error) {
    for (*got = 0; *got < length;) {
        const ssize_t count = read_some(source, (uint8_t *)bytes + *got, length - *got);
        if (count == 0) {
            source->ended = true; /* a terminal would wait for more after its end of file */
            break;
        }
        if (count > 0) {
            *got += (size_t)count;
            source->position += (size_t)count;
        } else if (errno != EINTR) {
            return unreadable(source, error);
        }
    }
    return MMPM_OK;
}

void source_seek(byte_source *const source, const uint64_t position) {
    source->position = position;
    source->ended = false;
}

mmpm_status source_blame(const byte_source *const source, const uint64_t line,
                         mmpm_error *const error) {
    if (line == 0) {
        error_prepend(error, "%s: ", source->name);
    } else {
        error_prepend(error, "%s, line %" PRIu64 ": ", source->name, line);
    }
    return error->status;
}
