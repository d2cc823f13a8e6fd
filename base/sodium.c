#include "base/sodium.h"

#include "base/error.h"

#include <pthread.h>
#include <sodium.h>

static bool started;

static void start(void) { started = sodium_init() >= 0; }

/* sodium_init takes a lock on every call, and a forked child could inherit it held. */
mmpm_status random_start(mmpm_error *const error) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    (void)pthread_once(&once, start);
    return started ? MMPM_OK : FAIL(error, MMPM_ERROR_SYSTEM, "libsodium failed to start");
}
