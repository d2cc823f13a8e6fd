#include "io/tokens.h"

#include "base/numbers.h"
#include "io/text.h"

#include <string.h>

#define SPACES " \t\f\v"
#define MARKS "[]{}()<>,;:=&*!"

static bool starts_with(const char *const text, const char *const prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

/* Inside a list, these lines of C add or remove numbers, so they are no comments. */
static bool is_directive(const char *const text) {
    static const char *const words[] = {"#if",   "#ifdef",   "#ifndef", "#elif",
                                        "#else", "#include", "#embed"};
    return span_among((text_span){text, text + strcspn(text, SPACES MARKS "\"")}, words,
                      COUNT_OF(words));
}

/* Python's [10 // 2, ...]. In C's braces, a last number may well have its index as a comment. */
static bool is_division(const token_reader *const tokens, const char *const text) {
    return tokens->depth > 0 && tokens->opener != '{' && tokens->last_kind == TOKEN_WORD &&
           is_digit(text[2 + strspn(text + 2, SPACES)]);
}

/* Moves to the start of a token or the end of the line. Markdown's fence around pasted code counts
 * as a comment. */
static void skip_blanks(token_reader *const tokens) {
    for (const char *c = tokens->rest;; tokens->rest = c) {
        c += strspn(c, SPACES);
        if (*c == '\0') {
            tokens->rest = c;
            return;
        }
        const char *const close = tokens->in_comment ? strstr(c, "*/") : NULL;
        if (tokens->in_comment || tokens->in_remark) {
            c = close == NULL ? c + strlen(c) : close + 2;
            tokens->in_comment = tokens->in_comment && close == NULL;
        } else if (starts_with(c, "/*")) {
            tokens->in_comment = true;
            c += 2;
        } else if ((starts_with(c, "//") && !is_division(tokens, c)) || starts_with(c, "```") ||
                   (*c == '#' && (tokens->depth == 0 || !is_directive(c)))) {
            tokens->in_remark = true;
        } else if (starts_with(c, "\u00A0")) {
            c += strlen("\u00A0");
        } else {
            tokens->rest = c;
            return;
        }
    }
}

/* Says whether there is another token. */
static bool find_token(token_reader *const tokens) {
    while (tokens->failure.status == MMPM_OK) {
        if (tokens->rest != NULL) {
            skip_blanks(tokens);
            if (*tokens->rest != '\0') {
                return true;
            }
        }
        tokens->in_remark = tokens->in_remark && tokens->lines->is_cut;
        char *line = NULL;
        const mmpm_status status = lines_next(tokens->lines, &line, &tokens->failure);
        tokens->rest = line;
        if (status != MMPM_OK || line == NULL) {
            break;
        }
    }
    return false;
}

static size_t word_length(const char *const text) {
    const char *const close = *text == '"' || *text == '\'' ? strchr(text + 1, *text) : NULL;
    return close != NULL ? (size_t)(close - text) + 1 : 1 + strcspn(text + 1, SPACES MARKS "/#");
}

bool token_is(const text_token *const token, const char *const kinds) {
    return token->kind != TOKEN_END && strchr(kinds, token->kind) != NULL;
}

static void read_token(token_reader *const tokens, text_token *const token) {
    const bool found = find_token(tokens);
    *token = (text_token){.kind = TOKEN_END, .line = tokens->lines->number};
    if (!found) {
        return;
    }
    const char *const start = tokens->rest;
    size_t length = 1;
    if (starts_with(start, "<-")) {
        token->kind = '=';
        length = 2;
    } else if (strchr(MARKS, *start) != NULL) {
        token->kind = *start;
    } else {
        token->kind = TOKEN_WORD;
        length = word_length(start);
    }
    const size_t room = sizeof token->text - sizeof "~";
    memcpy(token->text, start, min_size(length, room));
    token->text[room] = length > room ? '~' : '\0';
    tokens->rest += length;
    tokens->last_kind = token->kind;
    if (token_is(token, "[{(")) {
        tokens->opener = token->kind;
        tokens->depth++;
    } else if (token_is(token, "]})")) {
        tokens->depth--;
    }
    token->is_outside = tokens->depth == 0;
}

const text_token *tokens_peek(token_reader *const tokens, const size_t skipped) {
    static const text_token too_far = {.kind = TOKEN_END};
    if (skipped >= TOKENS_AHEAD) {
        return &too_far;
    }
    while (tokens->end <= tokens->next + skipped) {
        read_token(tokens, &tokens->ring[tokens->end++ % TOKENS_AHEAD]);
    }
    return &tokens->ring[(tokens->next + skipped) % TOKENS_AHEAD];
}

bool tokens_take(token_reader *const tokens, const char kind) {
    const bool found = tokens_kind(tokens, 0) == kind;
    tokens_drop(tokens, found ? 1 : 0);
    return found;
}
