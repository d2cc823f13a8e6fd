#include "bench/document.h"

#include "io/parse.h"
#include "io/text.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

enum { MOST_COLUMNS = 40, LONGEST_PARAGRAPH = 2048 };

static quantity_text spell_real(const double value, const char *const unit) {
    quantity_text result;
    const double size = fabs(value);
    if (size >= 1e15 || size < 0.1) {
        (void)snprintf(result.text, sizeof result.text, "%.3g%s", value, unit);
    } else {
        const int decimals = (size < 99.95) + (size < 9.995) + (size < 0.9995);
        (void)snprintf(result.text, sizeof result.text, "%.*f%s", decimals, value, unit);
    }
    return result;
}

/* In the largest unit, each 1000 times the one before, that leaves a whole part. */
static quantity_text spell_scaled(double value, const char *const units[4]) {
    size_t unit = 0;
    for (; unit < 3 && value >= 999.5; unit++) {
        value /= 1000;
    }
    return spell_real(value, units[unit]);
}

quantity_text spell(const double value, const quantity kind) {
    static const char *const times[] = {" ns", " µs", " ms", " s"};
    static const char *const sizes[] = {" kB", " MB", " GB", " TB"};
    quantity_text result = {""};
    if (!isfinite(value)) {
        return result;
    }
    switch (kind) {
    case AS_SECONDS:
        return value == 0 ? spell_real(0, " s") : spell_scaled(value * 1e9, times);
    case AS_BYTES:
        return value < 999.5 ? spell_real(value, " B") : spell_scaled(value / 1000, sizes);
    case AS_PERCENT:
        (void)snprintf(result.text, sizeof result.text, "%.1f%%", 100 * value);
        return result;
    case AS_POWER:
        (void)snprintf(result.text, sizeof result.text, "2^%.1f", value);
        return result;
    case AS_REAL:
        return spell_real(value, "");
    default:
        (void)snprintf(result.text, sizeof result.text, "%.0f", value);
        return value == floor(value) ? result : spell_real(value, "");
    }
}

static void put_escaped(const document page, const char *text) {
    while (*text != '\0') {
        const size_t length = text_printable_length(text);
        if (length == 0) {
            (void)fputs(*text == '\n' ? "\n" : *text == '\t' ? " " : "\uFFFD", page.file);
            text++;
            continue;
        }
        if (page.medium != MEDIUM_TERMINAL && strchr("<>&", *text) != NULL) {
            (void)fputs(*text == '<' ? "&lt;" : *text == '>' ? "&gt;" : "&amp;", page.file);
        } else if (page.medium == MEDIUM_MARKDOWN && strchr("\\`*_[]|#~$", *text) != NULL) {
            (void)fprintf(page.file, "\\%c", *text);
        } else {
            (void)fwrite(text, 1, length, page.file);
        }
        text += length;
    }
}

/* What goes before and after some text, in each medium. */
typedef const char *const markup[3][2];

static void put_marked(const document page, markup marks, const char *const text) {
    (void)fputs(marks[page.medium][0], page.file);
    put_escaped(page, text);
    (void)fputs(marks[page.medium][1], page.file);
}

static const char HTML_HEAD[] =
    "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" "
    "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
    "<style>\n"
    "body { font: 15px/1.5 system-ui, sans-serif; color: #1c2128; background: #fff;\n"
    "       max-width: 76rem; margin: 2rem auto; padding: 0 1rem; }\n"
    "h2 { margin-top: 2.2rem; border-bottom: 1px solid #d0d7de; }\n"
    "h1, p { max-width: 56rem; overflow-wrap: anywhere; }\n"
    ".warning { background: #fff1e5; border-left: 4px solid #bc4c00; padding: .6rem .9rem; }\n"
    ".scroll, pre { overflow-x: auto; margin: 1rem 0; }\n"
    "table { border-collapse: collapse; font-size: 13px; }\n"
    "th, td { padding: .25rem .55rem; text-align: left; border-bottom: 1px solid #e4e8ec; }\n"
    "th { vertical-align: bottom; background: #f6f8fa; }\n"
    ".number { text-align: right; font-variant-numeric: tabular-nums; }\n"
    "td.number { white-space: nowrap; }\n"
    "pre { background: #f6f8fa; padding: .8rem; font-size: 13px; }\n"
    "figure { margin: 1rem 0; max-width: 56rem; }\n"
    "figure svg { width: 100%; height: auto; }\n"
    "figcaption { color: #57606a; font-size: 13px; }\n"
    "</style>\n<title>";

void document_begin(const document page, const char *const title) {
    static markup head = {{"", ""}, {"", ""}, {HTML_HEAD, "</title>\n</head>\n<body>\n"}};
    static markup marks = {{"", "\n"}, {"# ", "\n"}, {"<h1>", "</h1>\n"}};
    put_marked(page, head, page.medium == MEDIUM_HTML ? title : "");
    put_marked(page, marks, title);
}

void document_end(const document page) {
    static markup marks = {{"", ""}, {"", ""}, {"", "</body>\n</html>\n"}};
    put_marked(page, marks, "");
}

void document_heading(const document page, const char *const text) {
    static markup marks = {{"\n", "\n"}, {"\n## ", "\n"}, {"<h2>", "</h2>\n"}};
    put_marked(page, marks, text);
}

__attribute__((format(printf, 3, 0))) static void
put_formatted(const document page, markup marks, const char *const format, va_list arguments) {
    char text[LONGEST_PARAGRAPH];
    (void)vsnprintf(text, sizeof text, format, arguments);
    put_marked(page, marks, text);
}

void document_paragraph(const document page, const char *const format, ...) {
    static markup marks = {{"", "\n"}, {"\n", "\n"}, {"<p>", "</p>\n"}};
    va_list arguments;
    va_start(arguments, format);
    put_formatted(page, marks, format, arguments);
    va_end(arguments);
}

void document_warning(const document page, const char *const format, ...) {
    static markup marks = {
        {"warning: ", "\n"}, {"\n> ", "\n"}, {"<p class=\"warning\">", "</p>\n"}};
    va_list arguments;
    va_start(arguments, format);
    put_formatted(page, marks, format, arguments);
    va_end(arguments);
}

void document_listing(const document page, const char *const text) {
    static markup marks = {{"", ""}, {"\n<pre>", "</pre>\n"}, {"<pre>", "</pre>\n"}};
    (void)fputs(marks[page.medium][0], page.file);
    /* Markdown leaves what is in a <pre> block to HTML. */
    put_escaped((document){page.file, page.medium == MEDIUM_MARKDOWN ? MEDIUM_HTML : page.medium},
                text);
    (void)fputs(marks[page.medium][1], page.file);
}

void document_figure(const document page, const char *const caption, const char *const file_name,
                     const char *const svg) {
    static markup marks = {{"", ": "}, {"\n![", "]"}, {"<figcaption>", "</figcaption></figure>\n"}};
    if (page.medium == MEDIUM_HTML) {
        (void)fprintf(page.file, "<figure>%s", svg);
    }
    put_marked(page, marks, caption);
    if (page.medium != MEDIUM_HTML) {
        (void)fprintf(page.file, "(%s)\n", file_name);
    }
}

/* The cell of a record, or the heading for a NULL one. */
static const char *cell_text(const json_t *const record, const column *const field,
                             quantity_text *const space) {
    if (record == NULL) {
        return field->heading;
    }
    const json_t *const value = json_object_get(record, field->key);
    if (json_is_string(value)) {
        return json_string_value(value);
    }
    if (json_is_boolean(value)) {
        return json_is_true(value) ? "yes" : "no";
    }
    *space = spell(json_is_number(value) ? json_number_value(value) : NAN, field->quantity);
    return space->text;
}

static int text_width(const char *text) {
    int width = 0;
    for (; *text != '\0'; text++) {
        width += (*text & 0xC0) != 0x80;
    }
    return width;
}

typedef struct layout {
    size_t count;
    const column *columns[MOST_COLUMNS];
    int widths[MOST_COLUMNS];
} layout;

static layout lay_out(const column *const columns, const size_t count,
                      const json_t *const records) {
    layout result = {0};
    for (size_t i = 0; i < count && result.count < MOST_COLUMNS; i++) {
        int widest = 0;
        for (size_t row = 0; row < json_array_size(records); row++) {
            quantity_text space;
            const int width =
                text_width(cell_text(json_array_get(records, row), &columns[i], &space));
            widest = width > widest ? width : widest;
        }
        if (widest > 0) {
            const int heading = text_width(columns[i].heading);
            result.columns[result.count] = &columns[i];
            result.widths[result.count++] = heading > widest ? heading : widest;
        }
    }
    return result;
}

static void put_row(const document page, const layout *const table, const json_t *const record) {
    static markup marks[2][2] = {
        {{{"", ""}, {" ", " |"}, {"<td>", "</td>"}},
         {{"", ""}, {" ", " |"}, {"<td class=\"number\">", "</td>"}}},
        {{{"", ""}, {" ", " |"}, {"<th>", "</th>"}},
         {{"", ""}, {" ", " |"}, {"<th class=\"number\">", "</th>"}}},
    };
    static markup ends = {{"", "\n"}, {"|", "\n"}, {"<tr>", "</tr>\n"}};
    (void)fputs(ends[page.medium][0], page.file);
    int gap = 0;
    for (size_t i = 0; i < table->count; i++) {
        quantity_text space;
        const char *const text = cell_text(record, table->columns[i], &space);
        const bool numeric = table->columns[i]->quantity != AS_TEXT;
        const int slack = table->widths[i] - text_width(text);
        gap += 2 + (numeric ? slack : 0);
        if (page.medium == MEDIUM_TERMINAL && *text != '\0') {
            (void)fprintf(page.file, "%*s", gap, "");
            gap = 0;
        }
        put_marked(page, marks[record == NULL][numeric], text);
        gap += numeric ? 0 : slack;
    }
    (void)fputs(ends[page.medium][1], page.file);
}

void document_table(const document page, const column *const columns, const size_t count,
                    const json_t *const records) {
    static markup ends = {
        {"", ""}, {"\n", ""}, {"<div class=\"scroll\"><table>\n", "</table></div>\n"}};
    const layout table = lay_out(columns, count, records);
    if (table.count == 0) {
        return;
    }
    (void)fputs(ends[page.medium][0], page.file);
    put_row(page, &table, NULL);
    if (page.medium == MEDIUM_MARKDOWN) {
        for (size_t i = 0; i < table.count; i++) {
            (void)fputs(table.columns[i]->quantity == AS_TEXT ? "|---" : "|--:", page.file);
        }
        (void)fputs("|\n", page.file);
    }
    for (size_t row = 0; row < json_array_size(records); row++) {
        put_row(page, &table, json_array_get(records, row));
    }
    (void)fputs(ends[page.medium][1], page.file);
}
