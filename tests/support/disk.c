#include "tests/support/disk.h"

#include "base/bytes.h"
#include "base/numbers.h"
#include "engine/files/records.h"

#include <dirent.h>
#include <limits.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_NAMES = 64 };

static char scratch[PATH_MAX];
static char *paths[MOST_NAMES];

static void insist(const bool condition, const char *const what) {
    if (!condition) {
        perror(what);
        abort();
    }
}

static void remove_scratch(void) {
    disk_clear();
    (void)rmdir(scratch);
}

static const char *directory(void) {
    if (scratch[0] == '\0') {
        const char *const parent = getenv("TMPDIR");
        (void)snprintf(scratch, sizeof scratch, "%s/mmpm-test-XXXXXX", parent ? parent : "/tmp");
        insist(mkdtemp(scratch) != NULL && atexit(remove_scratch) == 0, scratch);
    }
    return scratch;
}

const char *disk_path(const char *const name) {
    const size_t name_at = strlen(directory()) + 1;
    size_t i = 0;
    while (i < MOST_NAMES && paths[i] != NULL && strcmp(paths[i] + name_at, name) != 0) {
        i++;
    }
    insist(i < MOST_NAMES && (paths[i] || asprintf(paths + i, "%s/%s", scratch, name) > 0), name);
    return paths[i];
}

static size_t visit_files(const bool removing) {
    DIR *const listing = opendir(directory());
    insist(listing != NULL, scratch);
    size_t count = 0;
    for (const struct dirent *entry = readdir(listing); entry; entry = readdir(listing)) {
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0) {
            insist(!removing || unlinkat(dirfd(listing), entry->d_name, 0) == 0, entry->d_name);
            count++;
        }
    }
    (void)closedir(listing);
    return count;
}

size_t disk_count(void) { return visit_files(false); }
void disk_clear(void) { (void)visit_files(true); }

static blob blob_new(const size_t length) {
    const blob made = {calloc(length + 1, 1), length};
    insist(made.bytes != NULL, "calloc");
    return made;
}

blob disk_read(const char *const path) {
    struct stat status;
    FILE *const file = fopen(path, "rb");
    insist(file != NULL && fstat(fileno(file), &status) == 0, path);
    const blob content = blob_new((size_t)status.st_size);
    insist(fread(content.bytes, 1, content.length, file) == content.length, path);
    (void)fclose(file);
    return content;
}

void disk_write(const char *const path, const uint8_t *const bytes, const size_t length) {
    /* Some file systems flush a file that is truncated and rewritten. */
    (void)unlink(path);
    FILE *const file = fopen(path, "wb");
    insist(file != NULL && fwrite(bytes, 1, length, file) == length && fclose(file) == 0, path);
}

bool disk_holds(const char *const path, const blob expected) {
    const blob found = disk_read(path);
    const bool same =
        found.length == expected.length && memcmp(found.bytes, expected.bytes, found.length) == 0;
    free(found.bytes);
    return same;
}

blob disk_seal(const uint8_t *const bytes, const size_t length, const size_t most) {
    uint8_t start[HEADER_BYTES] = {0};
    memcpy(start, bytes, min_size(length, HEADER_BYTES));
    insist(sodium_init() >= 0, "libsodium");
    const size_t used =
        header_bytes((uint32_t)bytes_load(start + 8) == FORMAT_VERSION ? FORMAT_VERSION : 1);
    crypto_generichash(start + used - MMPM_DIGEST_BYTES, MMPM_DIGEST_BYTES, start,
                       used - MMPM_DIGEST_BYTES, NULL, 0);
    header head;
    const bool whole = header_decode(start, HEADER_BYTES, "", &head, NULL) == MMPM_OK &&
                       header_file_bytes(&head) <= most;
    const blob sealed = blob_new(whole ? header_file_bytes(&head) : max_size(length, used));
    memcpy(sealed.bytes, bytes, min_size(length, sealed.length));
    memcpy(sealed.bytes, start, used);
    const record_layout layout = whole ? header_layout(&head) : (record_layout){0};
    for (uint64_t i = 0; i < layout.records; i++) {
        uint8_t *const record = sealed.bytes + record_offset(layout, i);
        const size_t payload = record_length(layout, i);
        record_checksum(&head, i, record, payload, record + payload);
    }
    return sealed;
}
