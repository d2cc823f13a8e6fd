/* The integers of a user's file, one at a time, in whichever form it has:
 *
 *   a .npy array         npy.h
 *   a list in brackets   list.h, which turns it into an array
 *   delimited text       rows.h
 *
 * Values, clear arrays and tables are all read through this. */
#ifndef MMPM_IO_INTEGERS_H
#define MMPM_IO_INTEGERS_H

#include "io/buffer.h"
#include "io/columns.h"

typedef struct integer_reader integer_reader;

/* "-" is standard input. The choice must outlive the reader. */
mmpm_status integers_open(const char *path, const column_choice *choice, integer_reader **reader,
                          mmpm_error *error);

/* Accepts NULL. */
void integers_free(integer_reader *reader);

/* The next integer, row by row, or sets `ended`. */
mmpm_status integers_next(integer_reader *reader, int64_t *value, bool *ended, mmpm_error *error);

/* Appends all the integers to `values`, and the line of each (0 in an array) to `lines` unless that
 * is NULL, as int64_t. */
mmpm_status integers_gather(integer_reader *reader, uint64_t most, byte_buffer *values,
                            byte_buffer *lines, mmpm_error *error);

/* Known once the integers have ended. */
mmpm_shape integers_shape(const integer_reader *reader);

/* Whether the file is delimited text, which does not state its shape. */
bool integers_are_rows(const integer_reader *reader);

/* Whether a header or keys show that a table's rows are pairs. */
bool integers_are_pairs(const integer_reader *reader);

/* The file's name, for messages. */
const char *integers_name(const integer_reader *reader);

/* Puts the place of the last integer before a recorded failure, and returns its status. */
mmpm_status integers_blame(const integer_reader *reader, mmpm_error *error);

/* Appends "; ..." to the message for each thing passed over that might have been data, and for each
 * reading that the user may not expect. */
void integers_list_doubts(const integer_reader *reader, mmpm_error *note);

#endif
