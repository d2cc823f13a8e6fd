#include "io/stop.h"

#include "base/error.h"
#include "base/numbers.h"

#include <signal.h>
#include <stdatomic.h>

static atomic_bool stopping;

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
