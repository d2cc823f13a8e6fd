/* Single words of a program: numbers, and the names of their types. */
#ifndef MMPM_IO_LITERALS_H
#define MMPM_IO_LITERALS_H

#include "io/tokens.h"

#include <mmpm/batch.h>

/* 7, "7", 1_000, 7u8, 7UL or true. A leading zero is refused. */
mmpm_status literal_read(const text_token *token, int64_t *value, mmpm_error *error);

/* np.int64, byte, uint8_t, ... */
bool literal_is_type(const text_token *token);

/* What a type holds, if the word names an unsigned one or bool. For any other word, everything. */
mmpm_bounds literal_type_bounds(const text_token *token);

#endif
