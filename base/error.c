#include "base/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void error_set(mmpm_error *const error, const mmpm_status status, const char *const format, ...) {
    if (error == NULL) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    error->status = status;
    (void)vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

void error_prepend(mmpm_error *const error, const char *const format, ...) {
    if (error == NULL) {
        return;
    }
    const mmpm_error cause = *error;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error_append(error, "%s", cause.message);
}

void error_append(mmpm_error *const error, const char *const format, ...) {
    if (error == NULL) {
        return;
    }
    const size_t used = strlen(error->message);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error->message + used, sizeof error->message - used, format, arguments);
    va_end(arguments);
}

void error_from_errno(const char *const action, const char *const path, mmpm_error *const error) {
    char text[128];
    const char *const reason = strerror_r(errno, text, sizeof text);
    error_set(error, MMPM_ERROR_IO, "cannot %s %.380s: %s", action, path, reason);
}
