/* inih finds the sections, keys and values. It is fed through a reader of ours, since it knows no
 * encodings, cuts lines at 200 bytes, and takes an indented line as part of the value above. */
#include "io/config.h"

#include "base/error.h"
#include "base/numbers.h"
#include "io/lines.h"
#include "io/message.h"
#include "io/text.h"

#include <ctype.h>
#include <ini.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_ENTRIES = 1024, MAX_BYTES = 1 << 20, MAX_NAME = 48 /* inih cuts a section's at 49 */ };

struct config_file {
    byte_source source;
    byte_buffer text;
    config_entry entries[MAX_ENTRIES];
    byte_buffer strings[MAX_ENTRIES]; /* each entry's section, key and value */
    size_t count;
};

typedef struct config_parser {
    config_file *config;
    line_reader lines;
    text_span content;  /* of the line that inih has, without spaces around it */
    const char *copy;   /* inih's copy of it, perhaps cut short */
    bool opens_section; /* inih reports no section by itself, so an empty key is sent after it */
    bool unanswered;    /* inih has not reported the line */
    mmpm_error failure;
} config_parser;

static bool is_comment_mark(const char c) { return c == '#' || c == ';'; }

/* Up to a comment mark that follows a space. One inside quotes around the whole text stays. */
static text_span before_comment(const text_span text) {
    const char *c = text.start;
    if (c < text.end && (*c == '"' || *c == '\'')) {
        const char *const close = memchr(c + 1, *c, span_length(text) - 1);
        c = close == NULL ? c : close;
    }
    while (c < text.end && !(is_comment_mark(*c) && (c[-1] == ' ' || c[-1] == '\t'))) {
        c++;
    }
    return span_trim((text_span){text.start, c});
}

static mmpm_status keep_text(config_file *const config, const char *line, mmpm_error *const error) {
    while (*line != '\0' && config->text.length <= MAX_BYTES) {
        const size_t length = *line == '\t' ? 1 : text_printable_length(line);
        TRY(length == 0 ? bytes_append(&config->text, "\uFFFD", strlen("\uFFFD"), error)
                        : bytes_append(&config->text, line, length, error));
        line += length == 0 ? 1 : length;
    }
    if (config->text.length > MAX_BYTES) {
        return FAIL(error, MMPM_ERROR_LIMIT, "a config is limited to %d bytes", MAX_BYTES);
    }
    return bytes_append(&config->text, "\n", 1, error);
}

/* Moves to the next line that is neither blank nor a comment; `content` is empty at the end. */
static mmpm_status advance(config_parser *const parser, mmpm_error *const error) {
    const byte_source *const source = &parser->config->source;
    if (parser->unanswered) {
        return FAIL_AT(source, parser->lines.number, error, MMPM_ERROR_ARGUMENT,
                       "'%s' is not 'key = value', '[section]' or a comment",
                       shown(parser->content.start).text);
    }
    for (;;) {
        char *line = NULL;
        TRY(lines_next(&parser->lines, &line, error));
        parser->content = span_trim(span_of(line == NULL ? "" : line));
        if (line == NULL) {
            return MMPM_OK;
        }
        if (keep_text(parser->config, line, error) != MMPM_OK) {
            return source_blame(source, parser->lines.number, error);
        }
        if (span_length(parser->content) > 0 && !is_comment_mark(*parser->content.start)) {
            parser->unanswered = true;
            return MMPM_OK;
        }
    }
}

static char *on_read(char *const copy, const int size, void *const context) {
    config_parser *const parser = context;
    if (parser->opens_section && parser->unanswered) {
        (void)snprintf(copy, (size_t)size, "=");
        return copy;
    }
    if (parser->failure.status != MMPM_OK || advance(parser, &parser->failure) != MMPM_OK ||
        span_length(parser->content) == 0) {
        return NULL;
    }
    parser->opens_section = *parser->content.start == '[';
    parser->copy = copy;
    /* A line that starts with a control character is not passed on, lest inih see an indent. */
    const size_t length =
        iscntrl((unsigned char)*parser->content.start) ? 0 : span_length(parser->content);
    /* From r59, inih takes a full buffer for part of a line, and reads on to discard the rest. */
    (void)snprintf(copy, (size_t)size - 1, "%.*s", (int)length, parser->content.start);
    return copy;
}

static mmpm_status normalise(const char *const text, const bool is_key, char name[MAX_NAME + 1],
                             mmpm_error *const error) {
    const text_span given = span_unquote(span_trim(span_of(text)));
    const size_t length = span_length(given);
    if (length == 0 || length > MAX_NAME) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "a name must have 1 to %d characters", MAX_NAME);
    }
    for (size_t i = 0; i < length; i++) {
        const int c = (unsigned char)given.start[i];
        const int folded = is_key && length == 1 ? c : tolower(c);
        name[i] = (char)(is_key && c == '-' ? '_' : folded);
    }
    name[length] = '\0';
    return MMPM_OK;
}

static mmpm_status add_entry(config_file *const config, const config_entry *const entry,
                             const size_t value_length, mmpm_error *const error) {
    const char *const name = entry->key == NULL ? entry->section : entry->key;
    const config_entry *const earlier = config_find(config, entry->section, entry->key);
    if (earlier != NULL) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "duplicate %s '%s', already on line %" PRIu64 "; keep one of them",
                    entry->key == NULL ? "section" : "key", shown(name).text, earlier->line);
    }
    if (config->count == MAX_ENTRIES) {
        return FAIL(error, MMPM_ERROR_LIMIT, "a config is limited to %d entries", MAX_ENTRIES);
    }
    byte_buffer *const strings = &config->strings[config->count];
    const size_t key_at = strlen(entry->section) + 1;
    TRY(bytes_append(strings, entry->section, key_at, error));
    TRY(bytes_append(strings, name, strlen(name) + 1, error));
    const size_t value_at = strings->length;
    TRY(bytes_append(strings, entry->value, value_length, error));
    config->entries[config->count++] =
        (config_entry){strings->bytes, entry->key == NULL ? NULL : strings->bytes + key_at,
                       strings->bytes + value_at, entry->line};
    return MMPM_OK;
}

static mmpm_status add_section(const config_parser *const parser, const char *const section,
                               mmpm_error *const error) {
    const char *const close = strchr(parser->content.start, ']');
    const text_span after = close == NULL ? parser->content : span_trim(span_of(close + 1));
    const size_t length = strlen(section);
    if ((span_length(after) > 0 && !is_comment_mark(*after.start)) ||
        close - parser->content.start != (ptrdiff_t)length + 1 ||
        memcmp(section, parser->content.start + 1, length) != 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "'%s' is not a '[section]' with a short name and a line to itself",
                    shown(parser->content.start).text);
    }
    char name[MAX_NAME + 1];
    TRY(normalise(section, false, name, error));
    return add_entry(parser->config, &(config_entry){name, NULL, "", parser->lines.number}, 0,
                     error);
}

static mmpm_status add_setting(const config_parser *const parser, const char *const key,
                               const char *const value, mmpm_error *const error) {
    config_file *const config = parser->config;
    char name[MAX_NAME + 1];
    TRY(normalise(key, true, name, error));
    if (config->count == 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "'%s' is outside any section; put a line such as [params] above it",
                    shown(name).text);
    }
    /* The value is taken from our line, which is whole, at the place where inih found it. */
    const char *const start = parser->content.start + (value - parser->copy);
    const text_span text = span_unquote(before_comment(span_trim(span_of(start))));
    if (span_length(text) == 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "'%s' has no value; give one, or remove the line",
                    shown(name).text);
    }
    for (const char *c = text.start; c < text.end;) {
        const size_t length = *c == '\t' ? 1 : text_printable_length(c);
        if (length == 0) {
            return FAIL(error, MMPM_ERROR_ARGUMENT,
                        "the value of '%s' is not plain UTF-8 text at '%s'; save the file as UTF-8",
                        shown(name).text, shown(c).text);
        }
        c += length;
    }
    const char *const section = config->entries[config->count - 1].section;
    return add_entry(config, &(config_entry){section, name, text.start, parser->lines.number},
                     span_length(text), error);
}

static int on_entry(void *const context, const char *const section, const char *const key,
                    const char *const value) {
    config_parser *const parser = context;
    mmpm_error *const error = &parser->failure;
    parser->unanswered = false;
    if ((parser->opens_section ? add_section(parser, section, error)
                               : add_setting(parser, key, value, error)) != MMPM_OK) {
        (void)source_blame(&parser->config->source, parser->lines.number, error);
    }
    return 1;
}

static mmpm_status read_config(const byte_source *const source, config_file **const config,
                               mmpm_error *const error) {
    config_parser parser = {.config = calloc(1, sizeof *parser.config)};
    if (parser.config == NULL) {
        return OUT_OF_MEMORY(error, "a config");
    }
    parser.config->source = *source;
    if (lines_open(&parser.config->source, &parser.lines, &parser.failure) == MMPM_OK &&
        ini_parse_stream(on_read, &parser, on_entry, &parser) != 0 &&
        parser.failure.status == MMPM_OK) {
        (void)FAIL_AT(source, parser.lines.number, &parser.failure, MMPM_ERROR_SYSTEM,
                      "the INI parser gave up");
    }
    lines_close(&parser.lines);
    if (parser.failure.status != MMPM_OK) {
        config_free(parser.config);
        *error = parser.failure;
        return parser.failure.status;
    }
    *config = parser.config;
    return MMPM_OK;
}

mmpm_status config_load(const char *const path, config_file **const config,
                        mmpm_error *const error) {
    byte_source source;
    TRY(source_open(path, &source, error));
    const mmpm_status status = read_config(&source, config, error);
    source_close(&source);
    return status;
}

mmpm_status config_parse(const char *const name, const char *const bytes, const size_t length,
                         config_file **const config, mmpm_error *const error) {
    byte_source source;
    source_of_memory(name, bytes, length, &source);
    return read_config(&source, config, error);
}

void config_free(config_file *const config) {
    if (config == NULL) {
        return;
    }
    for (size_t i = 0; i <= config->count && i < MAX_ENTRIES; i++) {
        bytes_free(&config->strings[i]);
    }
    bytes_free(&config->text);
    free(config);
}

const config_entry *config_at(const config_file *const config, const size_t index) {
    return index < config->count ? &config->entries[index] : NULL;
}

const config_entry *config_find(const config_file *const config, const char *const section,
                                const char *const key) {
    for (size_t i = 0; i < config->count; i++) {
        const config_entry *const entry = &config->entries[i];
        const bool same_key =
            key == NULL || entry->key == NULL ? key == entry->key : strcmp(key, entry->key) == 0;
        if (same_key && strcmp(section, entry->section) == 0) {
            return entry;
        }
    }
    return NULL;
}

const char *config_text(const config_file *const config) {
    return config->text.bytes == NULL ? "" : config->text.bytes;
}

mmpm_status config_blame(const config_file *const config, const config_entry *const entry,
                         mmpm_error *const error) {
    if (entry->key != NULL) {
        error_prepend(error, "%s: ", shown(entry->key).text);
    }
    return source_blame(&config->source, entry->line, error);
}

mmpm_status config_unknown(const config_file *const config, const config_entry *const entry,
                           const char *const *const names, const size_t count,
                           mmpm_error *const error) {
    if (entry->key == NULL) {
        error_set(error, MMPM_ERROR_ARGUMENT, "unknown section [%s]", shown(entry->section).text);
    } else {
        error_set(error, MMPM_ERROR_ARGUMENT, "unknown key '%s' in [%s]", shown(entry->key).text,
                  shown(entry->section).text);
    }
    if (!error_suggest(error, entry->key == NULL ? entry->section : entry->key, names, count)) {
        enum { LISTED = 12 };
        for (size_t i = 0; i < min_size(count, LISTED); i++) {
            error_append(error, "%s %s", i == 0 ? "; expected one of" : ",", names[i]);
        }
        error_append(error, "%s", count > LISTED ? ", ..." : "");
    }
    return source_blame(&config->source, entry->line, error);
}
