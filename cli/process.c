#include "cli/process.h"

#include "base/error.h"
#include "cli/report.h"
#include "io/message.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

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
