/* Inputs for the readers' tests. Each path is valid until the next is made. */
#ifndef MMPM_TESTS_IO_SAMPLES_H
#define MMPM_TESTS_IO_SAMPLES_H

#include "io/parse.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

const char *sample_bytes(const void *bytes, size_t length);
const char *sample_text(const char *text);

/* UTF-8 text converted to an encoding that iconv knows. */
const char *sample_encoded(const char *text, const char *encoding);

/* A version 1.0 .npy file. `type`, `order` and `shape` are as in its header. */
const char *sample_array(const char *type, const char *order, const char *shape, const void *data,
                         size_t length);

/* Makes standard input a pipe that delivers the file, and returns "-". */
const char *sample_piped(const char *path);

/* Fails the test, naming `input`, unless the call succeeded; or failed with `part` in its message.
 */
void expect_accepted(mmpm_status status, const mmpm_error *error, const char *input);
void expect_refused(mmpm_status status, const mmpm_error *error, const char *input,
                    const char *part);

#endif
