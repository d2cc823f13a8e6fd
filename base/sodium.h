/* libsodium, which supplies all randomness and hashes. */
#ifndef MMPM_BASE_SODIUM_H
#define MMPM_BASE_SODIUM_H

#include <mmpm/core.h>

/* Must precede every other use of libsodium: it also selects the vector code. */
mmpm_status random_start(mmpm_error *error);

#endif
