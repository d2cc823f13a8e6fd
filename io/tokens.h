/* Text as a programming language sees it: words and marks, without spaces and comments. */
#ifndef MMPM_IO_TOKENS_H
#define MMPM_IO_TOKENS_H

#include "io/lines.h"

enum { TOKENS_AHEAD = 128, TOKEN_WORD = 'w', TOKEN_END = 0 };

typedef struct text_token {
    char kind;       /* one of the above, or the mark itself; R's <- is '=' */
    bool is_outside; /* no bracket is open after it */
    char text[63];   /* a word that is too long ends in "~", so it is no number */
    uint64_t line;
} text_token;

/* Set `lines`, and start the rest at zero. */
typedef struct token_reader {
    line_reader *lines;
    const char *rest;   /* of the present line; NULL before the first */
    bool in_comment;    /* between the marks of a block comment */
    bool in_remark;     /* in a comment that lasts to the end of the line */
    int64_t depth;      /* brackets that are open */
    char opener;        /* the last to open */
    char last_kind;     /* of the last token read */
    mmpm_error failure; /* if the text could not be read, the tokens end early, and this says why */
    size_t next;
    size_t end;
    text_token ring[TOKENS_AHEAD];
} token_reader;

/* The token that comes after `skipped` others; TOKEN_END from TOKENS_AHEAD on. It is valid until it
 * is dropped. */
const text_token *tokens_peek(token_reader *tokens, size_t skipped);

static inline char tokens_kind(token_reader *const tokens, const size_t skipped) {
    return tokens_peek(tokens, skipped)->kind;
}

/* Whether the token's kind is one of the characters. */
bool token_is(const text_token *token, const char *kinds);

/* The tokens must have been peeked at. */
static inline void tokens_drop(token_reader *const tokens, const size_t count) {
    tokens->next += count;
}

/* Drops the next token if it is of that kind, and says if it did. */
bool tokens_take(token_reader *tokens, char kind);

#endif
