#include "cli/process.h"

#include "cli/input/message.h"
#include "cli/report.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static atomic_bool stopping;

void process_start(void) {
    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGXFSZ, SIG_IGN);
    /* Otherwise a file that we open would take the free number, and messages would land in it.
     * The stand-in is opened the wrong way round, so using it fails as it should. */
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++) {
        if (fcntl(stream, F_GETFD) < 0) {
            (void)open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
        }
    }
}

mmpm_status process_flush(mmpm_error *const error) {
    if (fflush(stdout) != 0 || ferror(stdout)) {
        return FAIL(error, MMPM_ERROR_IO, "cannot write to standard output: %s", strerror(errno));
    }
    return MMPM_OK;
}

static void on_signal(const int number) {
    (void)number;
    atomic_store(&stopping, true);
}

void stop_on_signals(void) {
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    const struct sigaction action = {.sa_handler = on_signal,
                                     .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        /* nohup, and a shell's background jobs, ignore a signal on purpose. */
        struct sigaction before;
        if (sigaction(numbers[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN) {
            (void)sigaction(numbers[i], &action, NULL);
        }
    }
}

void stop_request(void) { atomic_store(&stopping, true); }

bool stop_requested(void) { return atomic_load(&stopping); }

mmpm_status stop_check(mmpm_error *const error) {
    return stop_requested() ? FAIL(error, MMPM_ERROR_CANCELLED, "interrupted") : MMPM_OK;
}

mmpm_status memory_check(const char *const task, const uint64_t bytes, mmpm_error *const error) {
    const uint64_t available = mmpm_memory_available();
    if (bytes > available) {
        return FAIL(error, MMPM_ERROR_MEMORY,
                    "%s needs %s of memory, but only %s is available; raise the limit, or use "
                    "smaller parameters",
                    task, bytes_text(bytes).text, bytes_text(available).text);
    }
    return MMPM_OK;
}

double seconds_now(void) {
    struct timespec now;
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}
