/* Headings, paragraphs and tables, written once for a terminal, Markdown and HTML. All text is
 * escaped for the medium. A failed write shows in ferror(file). */
#ifndef MMPM_BENCH_DOCUMENT_H
#define MMPM_BENCH_DOCUMENT_H

#include <jansson.h>
#include <stdio.h>

typedef enum medium { MEDIUM_TERMINAL, MEDIUM_MARKDOWN, MEDIUM_HTML } medium;

typedef struct document {
    FILE *file;
    medium medium;
} document;

typedef enum quantity {
    AS_TEXT,
    AS_COUNT,
    AS_REAL, /* three digits or more */
    AS_SECONDS,
    AS_BYTES,
    AS_PERCENT, /* of a fraction */
    AS_POWER    /* of two, from its exponent */
} quantity;

typedef struct column {
    const char *key;
    const char *heading;
    quantity quantity;
} column;

/* Use it within one expression, like shown(). */
typedef struct quantity_text {
    char text[48];
} quantity_text;
quantity_text spell(double value, quantity kind);

/* Everything else goes between these two. */
void document_begin(document page, const char *title);
void document_end(document page);

void document_heading(document page, const char *text);
void document_paragraph(document page, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void document_warning(document page, const char *format, ...) __attribute__((format(printf, 2, 3)));
void document_listing(document page, const char *text);

/* A row for each record. A column that no record has is left out, and so is an empty table. */
void document_table(document page, const column *columns, size_t count, const json_t *records);

/* HTML takes in the SVG itself; Markdown links to the file. */
void document_figure(document page, const char *caption, const char *file_name, const char *svg);

#endif
