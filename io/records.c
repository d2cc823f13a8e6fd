#include "io/records.h"

#include "base/error.h"
#include "base/numbers.h"
#include "io/message.h"
#include "io/text.h"

#include <string.h>

/* In order of precedence: a semicolon file has commas in its numbers, but not the reverse. */
static const char delimiters[] = "\t;|,";

/* #N/A, #DIV/0!, #NAME? and their translations are failed cells, not comments. */
static bool is_spreadsheet_error(const char *const text) {
    static const char *const plain[] = {"#N/A", "#NA", "#NV", "#N/D", "#N/B"};
    const text_span cell = span_trim((text_span){text, text + strcspn(text, delimiters)});
    const size_t capitals = strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0\u00A1\u00BF");
    return span_among(cell, plain, COUNT_OF(plain)) ||
           (capitals > 1 && capitals + 2 == span_length(cell) &&
            strchr("!?", cell.end[-1]) != NULL);
}

static bool is_comment(const text_span content) {
    return *content.start == '#' && !is_spreadsheet_error(content.start);
}

/* Removes " # remark" after a row of numbers. Elsewhere a # may be part of a text cell. */
static void cut_remark(char *const line) {
    char *const mark = line + strspn(line, "0123456789abcdefABCDEFxX+-.,;|\t \"\u2212");
    const text_span before = span_trim((text_span){line, mark});
    if (*mark != '#' || span_length(before) == 0 || before.end == mark ||
        (mark[-1] == '\t' && mark[1] != ' ')) {
        return;
    }
    size_t quotes = 0;
    for (const char *c = before.start; c < before.end; c++) {
        quotes += *c == '"' ? 1 : 0;
    }
    if (!is_letter(*before.start) && strchr(delimiters, before.end[-1]) == NULL &&
        quotes % 2 == 0) {
        line[before.end - line] = '\0';
    }
}

/* Whether `delimiter` occurs outside quotes. A tab beside another delimiter is only padding, and
 * the commas of R's [,1] and [1,] belong to those labels. */
static bool separates(const text_span content, const char delimiter) {
    bool quoted = false;
    for (const char *c = content.start; c < content.end; c++) {
        quoted = quoted != (*c == '"');
        const bool in_label = (c > content.start && c[-1] == '[') || c[1] == ']';
        if (*c == delimiter && !quoted && !in_label &&
            (delimiter != '\t' || (strchr(",;\t", c[-1]) == NULL && strchr(",;", c[1]) == NULL))) {
            return true;
        }
    }
    return false;
}

typedef struct census {
    size_t lines;
    size_t with[sizeof delimiters - 1];
    size_t with_spaces_only;
    bool last_has_spaces_only;
    bool last_has_numbers_only;
} census;

static bool has_numbers_only(const char *const line) {
    const bool is_hexadecimal = strncmp(line, "0x", 2) == 0;
    return line[strspn(line, is_hexadecimal ? "0123456789abcdefABCDEFx " : "0123456789+-.e ")] ==
           '\0';
}

static void count_line(const text_span content, census *const counts) {
    bool is_delimited = false;
    for (size_t i = 0; i < COUNT_OF(counts->with); i++) {
        if (separates(content, delimiters[i])) {
            counts->with[i]++;
            is_delimited = true;
        }
    }
    const bool spaces_only =
        !is_delimited && separates(content, ' ') && strpbrk(content.start, "0123456789") != NULL;
    counts->lines++;
    counts->with_spaces_only += spaces_only ? 1 : 0;
    /* The last row of a grid may be a single number. */
    counts->last_has_spaces_only = spaces_only || (!is_delimited && counts->last_has_numbers_only);
    counts->last_has_numbers_only = spaces_only && has_numbers_only(content.start);
}

static char commonest_delimiter(const census *const counts) {
    if (counts->last_has_spaces_only && 2 * counts->with_spaces_only >= counts->lines) {
        return ' ';
    }
    char best = ',';
    size_t most = 0;
    for (size_t i = 0; i < COUNT_OF(counts->with); i++) {
        if (counts->with[i] > most) {
            most = counts->with[i];
            best = delimiters[i];
        }
    }
    return best;
}

/* pandas prints a Series of at most 60 values whole, and ends it with "Name: x, dtype: int64". */
enum { SERIES_LINES = 62 };

static bool ends_series(text_span content) {
    return is_digit(content.end[-1]) &&
           (span_take(&content, "dtype: ") ||
            ((span_take(&content, "Name: ") || span_take(&content, "Freq: ") ||
              span_take(&content, "Length: ")) &&
             strstr(content.start, ", dtype: ") != NULL));
}

static mmpm_status find_delimiter(record_reader *const records, mmpm_error *const error) {
    census counts = {0};
    while (counts.lines < SAMPLE_RECORDS ||
           (records->lines->number < SERIES_LINES && counts.last_has_spaces_only)) {
        char *line = NULL;
        TRY(lines_next(records->lines, &line, error));
        if (line == NULL) {
            break;
        }
        text_span rest = span_unquote(span_of(line));
        if (counts.lines == 0 && span_take(&rest, "sep=") && span_length(rest) == 1 &&
            strchr(delimiters, *rest.start) != NULL) {
            records->delimiter = *rest.start;
            records->directive_line = records->lines->number;
            return MMPM_OK;
        }
        cut_remark(line);
        const text_span content = span_trim(span_of(line));
        if (counts.last_has_spaces_only && span_length(content) > 0 && ends_series(content)) {
            records->footer_line = records->lines->number;
            break;
        }
        if (span_length(content) > 0 && !is_comment(content) && counts.lines < SAMPLE_RECORDS) {
            count_line(content, &counts);
        }
    }
    records->delimiter = commonest_delimiter(&counts);
    return MMPM_OK;
}

mmpm_status records_open(line_reader *const lines, record_reader *const records,
                         mmpm_error *const error) {
    *records = (record_reader){.lines = lines};
    (void)csv_init(&records->parser, CSV_APPEND_NULL);
    csv_set_blk_size(&records->parser, 1 << 14);
    TRY(find_delimiter(records, error));
    csv_set_delim(&records->parser, (unsigned char)records->delimiter);
    lines_rewind(records->lines);
    return MMPM_OK;
}

void records_restart(record_reader *const records) {
    lines_rewind(records->lines);
    records->lines->looking_ahead = false;
}

void records_close(record_reader *const records) {
    csv_free(&records->parser);
    record_free(&records->record);
}

static void on_cell(void *const bytes, const size_t length, void *const context) {
    record_reader *const records = context;
    text_record *const record = &records->record;
    const char *const start = length == 0 ? "" : bytes;
    const text_span cell = span_trim(span_unquote(span_trim((text_span){start, start + length})));
    const int64_t place = (int64_t)record->text.length;
    if (bytes_append(&record->starts, &place, sizeof place, &records->failure) == MMPM_OK &&
        bytes_append(&record->text, cell.start, span_length(cell), &records->failure) == MMPM_OK &&
        bytes_append(&record->text, "", 1, &records->failure) == MMPM_OK) {
        record->count++;
        record->filled = span_length(cell) > 0 ? record->count : record->filled;
    }
}

static void on_row(const int terminator, void *const context) {
    (void)terminator;
    ((record_reader *)context)->complete = true;
}

/* In place: columns aligned with spaces become cells with one space between them. */
static void squeeze_spaces(char *const line) {
    const text_span content = span_trim(span_of(line));
    char *out = line;
    for (const char *c = content.start; c < content.end; c++) {
        if (*c != ' ' && *c != '\t') {
            *out++ = *c;
        } else if (out > line && out[-1] != ' ') {
            *out++ = ' ';
        }
    }
    *out = '\0';
}

static mmpm_status feed(record_reader *const records, const char *const line,
                        mmpm_error *const error) {
    struct csv_parser *const parser = &records->parser;
    const size_t length = strlen(line);
    const bool parsed = csv_parse(parser, line, length, on_cell, on_row, records) == length &&
                        csv_parse(parser, "\n", 1, on_cell, on_row, records) == 1;
    if (records->failure.status != MMPM_OK || (!parsed && csv_error(parser) != CSV_EPARSE)) {
        return OUT_OF_MEMORY(error, "the input");
    }
    return parsed
               ? MMPM_OK
               : FAIL_AT(records->lines->source, records->record.line, error, MMPM_ERROR_ARGUMENT,
                         "a quote opens here and is not closed at the end of a cell");
}

/* A quoted cell may run over several lines. Those are parsed strictly, or a stray quote could
 * swallow whole rows up to the next one. */
static mmpm_status finish_quoted(record_reader *const records, mmpm_error *const error) {
    const byte_source *const source = records->lines->source;
    (void)csv_set_opts(&records->parser, CSV_APPEND_NULL | CSV_STRICT);
    for (size_t total = 0; !records->complete;) {
        char *line = NULL;
        TRY(lines_next(records->lines, &line, error));
        total += records->lines->line.length + 1;
        if (line == NULL || total > LINE_MAX_BYTES) {
            return FAIL_AT(source, records->record.line, error, MMPM_ERROR_ARGUMENT,
                           "a quote opens here and is not closed");
        }
        TRY(feed(records, line, error));
    }
    (void)csv_set_opts(&records->parser, CSV_APPEND_NULL);
    return MMPM_OK;
}

static mmpm_status split_line(record_reader *const records, char *const line,
                              mmpm_error *const error) {
    text_record *const record = &records->record;
    record->line = records->lines->number;
    record->is_comment = is_comment(span_trim(span_of(line)));
    record->opening = *line;
    record->characters = record->quotes = 0;
    for (const char *c = line; *c != '\0'; c++) {
        record->characters += (*c & 0xC0) != 0x80 ? 1 : 0;
        record->quotes += *c == '"' ? 1 : 0;
    }
    record->is_spaced = strstr(line, ", ") != NULL;
    record->count = record->filled = record->text.length = record->starts.length = 0;
    records->complete = false;
    cut_remark(line);
    if (records->delimiter == ' ') {
        squeeze_spaces(line);
    }
    /* A comment is split too, as it may be a header, but its quotes need not pair up. */
    csv_set_quote(&records->parser, record->is_comment ? '\0' : CSV_QUOTE);
    TRY(feed(records, line, error));
    return records->complete ? MMPM_OK : finish_quoted(records, error);
}

mmpm_status records_next(record_reader *const records, const text_record **const record,
                         mmpm_error *const error) {
    *record = NULL;
    records->record.after_blank = false;
    for (;;) {
        char *line = NULL;
        TRY(lines_next(records->lines, &line, error));
        if (line == NULL) {
            return MMPM_OK;
        }
        if (span_length(span_trim(span_of(line))) == 0) {
            records->record.after_blank = true;
        } else if (records->lines->number != records->directive_line &&
                   records->lines->number != records->footer_line) {
            TRY(split_line(records, line, error));
            *record = &records->record;
            return MMPM_OK;
        }
    }
}

const char *record_cell(const text_record *const record, const size_t index) {
    return index < record->count ? record->text.bytes + buffer_integers(&record->starts)[index]
                                 : "";
}

mmpm_status record_copy(const text_record *const record, text_record *const copy,
                        mmpm_error *const error) {
    record_free(copy);
    *copy = *record;
    copy->text = copy->starts = (byte_buffer){0};
    TRY(bytes_append(&copy->text, record->text.bytes, record->text.length, error));
    return bytes_append(&copy->starts, record->starts.bytes, record->starts.length, error);
}

mmpm_status record_shift(text_record *const record, mmpm_error *const error) {
    const int64_t empty = (int64_t)record->text.length - 1; /* the NUL after the last cell */
    TRY(bytes_append(&record->starts, &empty, sizeof empty, error));
    memmove(record->starts.bytes + sizeof empty, record->starts.bytes,
            record->count * sizeof empty);
    memcpy(record->starts.bytes, &empty, sizeof empty);
    record->count++;
    record->filled++;
    return MMPM_OK;
}

void record_free(text_record *const record) {
    bytes_free(&record->text);
    bytes_free(&record->starts);
}
