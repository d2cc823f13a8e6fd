#include "cli/job/meter.h"

#include "base/clock.h"
#include "cli/process.h"
#include "cli/report.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define CLEAR_LINE "\r\033[K"

enum { BAR_WIDTH = 24, LINE_BYTES = 128 };

static const double BAR_SECONDS = 0.1;
static const double FIRST_LINE_SECONDS = 2;
static const double LONGEST_SILENCE_SECONDS = 60;

static int terminal_columns(void) {
    struct winsize size;
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

static void show(const meter *const gauge, const uint64_t done, const double elapsed) {
    const double share = (double)done / (double)gauge->total;
    char line[LINE_BYTES];
    const int used = snprintf(line, sizeof line, "%" PRIu64 " of %" PRIu64 " (%.0f%%)", done,
                              gauge->total, floor(100 * share));
    if (done > gauge->resumed && elapsed > 0) {
        const double rate = (double)(done - gauge->resumed) / elapsed;
        (void)snprintf(line + used, sizeof line - (size_t)used, ", %.*f/s, %s left",
                       rate < 1 ? 3 : 1, rate,
                       seconds_text((double)(gauge->total - done) / rate).text);
    }
    if (!gauge->terminal) {
        say("%s", line);
        return;
    }
    char bar[BAR_WIDTH + 1] = "";
    memset(bar, '#', (size_t)(BAR_WIDTH * share));
    char whole[2 * LINE_BYTES];
    (void)snprintf(whole, sizeof whole, "[%-*s] %s", BAR_WIDTH, bar, line);
    /* A line that wrapped could not be drawn over. */
    fprintf(stderr, CLEAR_LINE "%.*s", terminal_columns() - 1, whole);
}

void meter_start(meter *const gauge, const uint64_t resumed, const uint64_t total,
                 const bool quiet) {
    const char *const kind = getenv("TERM");
    const bool terminal = isatty(STDERR_FILENO) && (kind == NULL || strcmp(kind, "dumb") != 0);
    const double now = clock_now();
    *gauge =
        (meter){resumed, total, now, now + (terminal ? 0 : FIRST_LINE_SECONDS), !quiet, terminal};
    if (resumed > 0 && !quiet) {
        say("resuming: %" PRIu64 " of %" PRIu64 " are already done", resumed, total);
    }
    meter_update(gauge, resumed);
}

void meter_update(meter *const gauge, const uint64_t done) {
    const double now = clock_now();
    if (gauge->running && now >= gauge->due && done < gauge->total) {
        const double elapsed = now - gauge->start;
        show(gauge, done, elapsed);
        /* Lines come at doubling times, so a log of days stays short. */
        gauge->due = now + (gauge->terminal ? BAR_SECONDS : fmin(elapsed, LONGEST_SILENCE_SECONDS));
    }
}

void meter_stop(meter *const gauge, const uint64_t done) {
    if (gauge->running && gauge->terminal) {
        fputs(CLEAR_LINE, stderr);
    }
    if (gauge->running && done == gauge->total) {
        say("bootstrapped %" PRIu64 " of %" PRIu64 " in %s", done - gauge->resumed, gauge->total,
            seconds_text(clock_now() - gauge->start).text);
    }
    gauge->running = false;
}
