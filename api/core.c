/* api/ defines every public function, in the file named after its header. Each checks its
 * arguments, and then calls sched/ or engine/. */
#include <mmpm/core.h>

const char *mmpm_version(void) { return MMPM_VERSION; }

#define NAME(status) [status] = #status

const char *mmpm_status_name(const mmpm_status status) {
    static const char *const names[] = {
        NAME(MMPM_OK),
        NAME(MMPM_ERROR_ARGUMENT),
        NAME(MMPM_ERROR_RANGE),
        NAME(MMPM_ERROR_NO_PLAN),
        NAME(MMPM_ERROR_INSECURE),
        NAME(MMPM_ERROR_NOISE),
        NAME(MMPM_ERROR_MISMATCH),
        NAME(MMPM_ERROR_MEMORY),
        NAME(MMPM_ERROR_IO),
        NAME(MMPM_ERROR_EXISTS),
        NAME(MMPM_ERROR_FILE_KIND),
        NAME(MMPM_ERROR_VERSION),
        NAME(MMPM_ERROR_TRUNCATED),
        NAME(MMPM_ERROR_CORRUPT),
        NAME(MMPM_ERROR_LIMIT),
        NAME(MMPM_ERROR_UNSUPPORTED),
        NAME(MMPM_ERROR_CANCELLED),
        NAME(MMPM_ERROR_SYSTEM),
    };
    return (size_t)status < sizeof names / sizeof *names ? names[status] : "an unknown status";
}
