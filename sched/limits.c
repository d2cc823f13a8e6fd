#include "sched/limits.h"

#include <ctype.h>
#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#define UNLIMITED UINT64_MAX

typedef struct text {
    char bytes[8192];
} text;

static uint64_t least(const uint64_t a, const uint64_t b) { return a < b ? a : b; }

static uint64_t left_of(const uint64_t limit, const uint64_t used) {
    return limit == UNLIMITED ? UNLIMITED : limit - least(limit, used);
}

/* The start of a file; empty if it cannot be read. */
static const char *read_text(const char *const directory, const char *const name,
                             text *const into) {
    char path[PATH_MAX];
    const int length = snprintf(path, sizeof path, "%s/%s", directory, name);
    const int file = (size_t)length < sizeof path ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    into->bytes[0] = '\0';
    if (file >= 0) {
        const ssize_t got = read(file, into->bytes, sizeof into->bytes - 1);
        into->bytes[got > 0 ? got : 0] = '\0';
        (void)close(file);
    }
    return into->bytes;
}

/* No limit is spelled "max" or "-1"; those give `otherwise`, as a missing number does. */
static uint64_t number_or(const char *const at, const uint64_t otherwise) {
    const char *const digits = at + strspn(at, " \t");
    return isdigit((unsigned char)*digits) ? strtoull(digits, NULL, 10) : otherwise;
}

static uint64_t file_number(const char *const directory, const char *const name,
                            const uint64_t otherwise) {
    text file;
    return number_or(read_text(directory, name, &file), otherwise);
}

static const char *next_line(const char *const line) {
    const char *const end = line + strcspn(line, "\n");
    return *end == '\0' ? end : end + 1;
}

/* The number on the line that starts with `key`. */
static uint64_t keyed_number(const char *const lines, const char *const key,
                             const uint64_t otherwise) {
    for (const char *line = lines; *line != '\0'; line = next_line(line)) {
        if (strncmp(line, key, strlen(key)) == 0) {
            return number_or(line + strlen(key), otherwise);
        }
    }
    return otherwise;
}

/* Lines read "ID:CONTROLLER,CONTROLLER:PATH". Version 2 has one, whose controller is "". */
static const char *group_path(const char *const lines, const char *const controller) {
    for (const char *line = lines; *line != '\0'; line = next_line(line)) {
        const char *name = line + strcspn(line, ":\n");
        bool found = false;
        for (bool more = *name == ':'; more; more = *name == ',') {
            const size_t length = strcspn(++name, ",:\n");
            found |= length == strlen(controller) && strncmp(name, controller, length) == 0;
            name += length;
        }
        if (found && *name == ':') {
            return name + 1;
        }
    }
    return NULL;
}

/* The tightest limit on the way from our group to the top. Containers often mount their own group
 * as the top, and then the directories on the way do not exist. */
static uint64_t tightest(const char *const root, const char *const controller,
                         uint64_t (*const limit_in)(const char *directory)) {
    text groups;
    const char *const path = group_path(read_text(root, "proc/self/cgroup", &groups), controller);
    if (path == NULL) {
        return UNLIMITED;
    }
    char directory[PATH_MAX];
    const size_t path_length = strcspn(path, "\n");
    const size_t length = (size_t)snprintf(directory, sizeof directory, "%s/sys/fs/cgroup/%s%.*s",
                                           root, controller, (int)path_length, path);
    if (length >= sizeof directory) {
        return UNLIMITED;
    }
    uint64_t limit = limit_in(directory);
    for (size_t end = length; path_length > 1 && end-- > length - path_length;) {
        if (directory[end] == '/') {
            directory[end] = '\0';
            limit = least(limit, limit_in(directory));
        }
    }
    return limit;
}

static uint64_t whole_cpus(const uint64_t quota, const uint64_t period) {
    return quota == UNLIMITED || quota == 0 || period == 0 ? UNLIMITED : (quota - 1) / period + 1;
}

static uint64_t cpus_v1(const char *const directory) {
    const uint64_t quota = file_number(directory, "cpu.cfs_quota_us", UNLIMITED);
    return quota == UNLIMITED ? UNLIMITED
                              : whole_cpus(quota, file_number(directory, "cpu.cfs_period_us", 0));
}

static uint64_t cpus_v2(const char *const directory) {
    text file;
    const char *const line = read_text(directory, "cpu.max", &file);
    return whole_cpus(number_or(line, UNLIMITED), number_or(line + strcspn(line, " "), 0));
}

uint32_t limits_cpus(const char *const root) {
    const uint64_t cpus = least(tightest(root, "cpu", cpus_v1), tightest(root, "", cpus_v2));
    return (uint32_t)least(cpus, UINT32_MAX);
}

/* Cached files count as used, but the kernel drops them before it refuses anything. */
static uint64_t used_without_cache(const char *const directory, const char *const usage,
                                   const char *const active, const char *const inactive) {
    text file;
    const char *const lines = read_text(directory, "memory.stat", &file);
    return left_of(file_number(directory, usage, 0),
                   keyed_number(lines, active, 0) + keyed_number(lines, inactive, 0));
}

static uint64_t memory_v1(const char *const directory) {
    return left_of(file_number(directory, "memory.limit_in_bytes", UNLIMITED),
                   used_without_cache(directory, "memory.usage_in_bytes", "total_active_file ",
                                      "total_inactive_file "));
}

static uint64_t memory_v2(const char *const directory) {
    return left_of(
        file_number(directory, "memory.max", UNLIMITED),
        used_without_cache(directory, "memory.current", "active_file ", "inactive_file "));
}

static uint64_t rlimit_left(const struct rlimit *const limit, const char *const status,
                            const char *const key) {
    return limit->rlim_cur == RLIM_INFINITY
               ? UNLIMITED
               : left_of(limit->rlim_cur, 1024 * keyed_number(status, key, 0));
}

uint64_t limits_memory(const char *const root) {
    text file;
    const uint64_t free_kb =
        keyed_number(read_text(root, "proc/meminfo", &file), "MemAvailable:", UNLIMITED);
    uint64_t bytes = free_kb == UNLIMITED ? UNLIMITED : 1024 * free_kb;
    bytes = least(bytes, least(tightest(root, "memory", memory_v1), tightest(root, "", memory_v2)));

    const char *const status = read_text(root, "proc/self/status", &file);
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0) {
        bytes = least(bytes, rlimit_left(&limit, status, "VmSize:"));
    }
    if (getrlimit(RLIMIT_DATA, &limit) == 0) {
        bytes = least(bytes, rlimit_left(&limit, status, "VmData:"));
    }
    return bytes;
}
