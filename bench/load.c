#include "bench/load.h"

#include <dirent.h>
#include <math.h>
#include <stdlib.h>
#include <time.h>

/* Waking a thread takes up to a millisecond even on an idle machine. */
static const double MOST_LOST_SHARE = 0.05;
static const double LEAST_LOST_SECONDS = 1e-3;

/* The second number in schedstat is in nanoseconds. A kernel may lack the file. */
static double queued_seconds(const pid_t thread) {
    char text[96];
    (void)snprintf(text, sizeof text, "/proc/self/task/%d/schedstat", (int)thread);
    FILE *const file = fopen(text, "re");
    if (file == NULL) {
        return 0;
    }
    char *rest = fgets(text, sizeof text, file);
    (void)fclose(file);
    if (rest == NULL) {
        return 0;
    }
    (void)strtod(text, &rest);
    return 1e-9 * strtod(rest, NULL);
}

void load_begin(load_mark *const mark) {
    mark->count = 0;
    DIR *const tasks = opendir("/proc/self/task");
    if (tasks != NULL) {
        for (const struct dirent *entry = readdir(tasks);
             entry != NULL && mark->count < HOST_MOST_THREADS; entry = readdir(tasks)) {
            const pid_t id = (pid_t)strtol(entry->d_name, NULL, 10);
            if (id > 0) {
                mark->threads[mark->count].id = id;
                mark->threads[mark->count++].queued_seconds = queued_seconds(id);
            }
        }
        (void)closedir(tasks);
    }
    struct timespec used = {0};
    (void)clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &used);
    mark->cpu_seconds = (double)used.tv_sec + 1e-9 * (double)used.tv_nsec;
}

/* A gang is as slow as its slowest thread, so the longest wait counts, and not the mean. */
static double longest_queue(const load_mark *const before, const load_mark *const after) {
    double longest = 0;
    for (size_t i = 0; i < after->count; i++) {
        double earlier = 0;
        for (size_t k = 0; k < before->count; k++) {
            if (before->threads[k].id == after->threads[i].id) {
                earlier = before->threads[k].queued_seconds;
            }
        }
        longest = fmax(longest, after->threads[i].queued_seconds - earlier);
    }
    return longest;
}

run_load load_since(const load_mark *const mark, const mmpm_stats *const stats) {
    load_mark now;
    load_begin(&now);
    const double used = now.cpu_seconds - mark->cpu_seconds;
    /* A hypervisor, a quota or a stop signal takes the CPU without any queue. That shows as time in
     * the stages for which no CPU time was charged. */
    const double working =
        stats->rotate_seconds + stats->fold_seconds + stats->refine_seconds + stats->switch_seconds;
    const double uncharged = (working - used) / fmax(1, stats->threads);
    return (run_load){used, fmin(stats->seconds, fmax(longest_queue(mark, &now), uncharged))};
}

bool load_disturbs(const run_load load, const double seconds) {
    return load.lost_seconds > fmax(LEAST_LOST_SECONDS, MOST_LOST_SHARE * seconds);
}

double load_average(void) {
    double minute = 0;
    return getloadavg(&minute, 1) == 1 ? minute : NAN;
}
