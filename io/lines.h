/* The one place where bytes become text: byte-order marks, UTF-16 and UTF-32, and LF, CRLF or CR.
 * Other bytes pass through, so a legacy code page does no harm outside the numbers. */
#ifndef MMPM_IO_LINES_H
#define MMPM_IO_LINES_H

#include "io/buffer.h"
#include "io/source.h"

#include <iconv.h>

enum { LINE_MAX_BYTES = 1 << 20, LOOK_AHEAD_MAX_BYTES = 16 << 20 };

typedef struct line_reader {
    byte_source *source;
    const char *encoding; /* NULL for UTF-8 */
    iconv_t decoder;
    char raw[8192];
    size_t raw_length; /* the start of a character that the last read cut */
    byte_buffer text;  /* decoded; the next line starts at `next` */
    size_t next;
    bool ended;
    bool damaged;       /* what follows `text` cannot be decoded */
    bool looking_ahead; /* keep all the text, for lines_rewind */
    bool may_cut;       /* give a line that is too long in pieces, cut after a comma or a space */
    byte_buffer line;
    bool is_cut;     /* the next line continues it */
    bool is_unended; /* the text ends with it, without a line end */
    uint64_t number; /* of the last line, from 1 */
} line_reader;

/* The source must outlive the reader. Call lines_close whether or not this succeeds. */
mmpm_status lines_open(byte_source *source, line_reader *lines, mmpm_error *error);
void lines_close(line_reader *lines);

/* The next line without its end, valid until the next call; NULL after the last. */
mmpm_status lines_next(line_reader *lines, char **line, mmpm_error *error);

/* Starts again from line 1. Only while `looking_ahead` has been set from the start. */
void lines_rewind(line_reader *lines);

#endif
