#include "io/lines.h"

#include "base/error.h"
#include "io/foreign.h"
#include "io/text.h"

#include <errno.h>
#include <string.h>

/* By the byte-order mark, or by the zeros beside a first ASCII character. */
static const char *wide_encoding(const byte_source *const source) {
    const uint8_t *const head = source->head;
    if (source->head_length >= 4 && (head[0] | head[1]) != 0 && (head[2] | head[3]) == 0) {
        return "UTF-32LE";
    }
    if (source->head_length >= 4 && (head[0] | head[1]) == 0 && head[3] != 0) {
        return "UTF-32BE";
    }
    if (source->head_length < 2) {
        return NULL;
    }
    if (source_starts_with(source, "\xFF\xFE", 2) || (head[0] >= '\t' && head[1] == 0)) {
        return "UTF-16LE";
    }
    if (source_starts_with(source, "\xFE\xFF", 2) || (head[0] == 0 && head[1] >= '\t')) {
        return "UTF-16BE";
    }
    return NULL;
}

mmpm_status lines_open(byte_source *const source, line_reader *const lines,
                       mmpm_error *const error) {
    *lines = (line_reader){.source = source};
    TRY(foreign_refuse(source, error));
    const char *const encoding = wide_encoding(source);
    if (encoding != NULL) {
        lines->decoder = iconv_open("UTF-8", encoding);
        if ((intptr_t)lines->decoder == -1) {
            return FAIL_AT(source, 0, error, MMPM_ERROR_UNSUPPORTED,
                           "cannot decode %s (%s); save the file as UTF-8", encoding,
                           strerror(errno));
        }
        lines->encoding = encoding;
    }
    return bytes_append(&lines->text, "", 0, error);
}

void lines_close(line_reader *const lines) {
    if (lines->encoding != NULL) {
        (void)iconv_close(lines->decoder);
    }
    bytes_free(&lines->text);
    bytes_free(&lines->line);
    explicit_bzero(lines, sizeof *lines);
}

static mmpm_status decode(line_reader *const lines, size_t length, mmpm_error *const error) {
    char decoded[2 * sizeof lines->raw]; /* two bytes of UTF-16 make at most three of UTF-8 */
    char *in = lines->raw;
    char *out = decoded;
    size_t room = sizeof decoded;
    const bool stopped = iconv(lines->decoder, &in, &length, &out, &room) == (size_t)-1;
    lines->damaged = stopped && (errno != EINVAL || lines->ended);
    memmove(lines->raw, in, length);
    lines->raw_length = length;
    return bytes_append(&lines->text, decoded, sizeof decoded - room, error);
}

static mmpm_status read_more(line_reader *const lines, mmpm_error *const error) {
    byte_buffer *const text = &lines->text;
    if (!lines->looking_ahead && lines->next > 0) {
        text->length -= lines->next;
        memmove(text->bytes, text->bytes + lines->next, text->length + 1);
        lines->next = 0;
    }
    if (text->length > LOOK_AHEAD_MAX_BYTES) {
        return FAIL_AT(lines->source, lines->number + 1, error, MMPM_ERROR_LIMIT,
                       "the comments and first rows take more than %d bytes, the limit",
                       LOOK_AHEAD_MAX_BYTES);
    }
    const size_t room = sizeof lines->raw - lines->raw_length;
    size_t got = 0;
    TRY(source_read(lines->source, lines->raw + lines->raw_length, room, &got, error));
    lines->ended = got < room;
    return lines->encoding == NULL ? bytes_append(text, lines->raw, got, error)
                                   : decode(lines, lines->raw_length + got, error);
}

/* Up to the last comma or space within the limit of a line; 0 if there is none. */
static size_t piece_length(const char *const start) {
    size_t length = LINE_MAX_BYTES;
    while (length > 0 && start[length - 1] != ',' && start[length - 1] != ' ') {
        length--;
    }
    return length;
}

/* Reads until the text holds the whole next line and its end, and gives the line's length. */
static mmpm_status find_line(line_reader *const lines, size_t *const length,
                             mmpm_error *const error) {
    const uint64_t number = lines->number + (lines->is_cut ? 0 : 1);
    lines->is_cut = false;
    for (*length = 0;;) {
        const char *const start = lines->text.bytes + lines->next;
        const size_t held = lines->text.length - lines->next;
        *length += strcspn(start + *length, "\r\n");
        if (*length > LINE_MAX_BYTES && lines->may_cut) {
            const size_t piece = piece_length(start);
            lines->is_cut = piece > 0;
            *length = lines->is_cut ? piece : *length;
        }
        if (lines->is_cut) {
            return MMPM_OK;
        }
        if (*length > LINE_MAX_BYTES) {
            return FAIL_AT(lines->source, number, error, MMPM_ERROR_LIMIT,
                           "the line is longer than %d bytes, the limit", LINE_MAX_BYTES);
        }
        if (*length < held && start[*length] == '\0') {
            return FAIL_AT(lines->source, number, error, MMPM_ERROR_FILE_KIND,
                           "a NUL byte; the file is not text, is damaged, or mixes encodings");
        }
        /* A CR that ends the text so far may be half of a CRLF. */
        if (*length + 1 < held || (*length < held && (start[*length] == '\n' || lines->damaged))) {
            return MMPM_OK;
        }
        if (lines->damaged) {
            return FAIL_AT(lines->source, number, error, MMPM_ERROR_CORRUPT,
                           "not valid %s; the file is damaged or cut short", lines->encoding);
        }
        if (lines->ended) {
            return MMPM_OK;
        }
        TRY(read_more(lines, error));
    }
}

mmpm_status lines_next(line_reader *const lines, char **const line, mmpm_error *const error) {
    size_t length = 0;
    const bool is_new = !lines->is_cut;
    *line = NULL;
    TRY(find_line(lines, &length, error));
    if (lines->next == lines->text.length) {
        return MMPM_OK;
    }
    const char *const start = lines->text.bytes + lines->next;
    text_span content = {start, start + length};
    const size_t ending = strncmp(content.end, "\r\n", 2) == 0 ? 2 : 1;
    lines->is_unended = *content.end == '\0';
    lines->next += length + (lines->is_cut || lines->is_unended ? 0 : ending);
    lines->number += is_new ? 1 : 0;
    while (span_take(&content, "\uFEFF")) { /* joined files have one mark each */
    }
    if (span_length(content) == 1 && *content.start == '\x1A') { /* DOS's end-of-file mark */
        content.end--;
    }
    lines->line.length = 0;
    TRY(bytes_append(&lines->line, content.start, span_length(content), error));
    *line = lines->line.bytes;
    return MMPM_OK;
}

void lines_rewind(line_reader *const lines) {
    lines->next = 0;
    lines->number = 0;
    lines->is_cut = false;
}
