#include "io/preamble.h"

#include "base/numbers.h"
#include "io/parse.h"
#include "io/text.h"

#include <string.h>

static const char *last_part(const char *const word) {
    const char *const dot = strrchr(word, '.');
    return dot == NULL ? word : dot + 1;
}

/* Whether the arguments of such a call are the list's elements. In bytes(8) they are its size. */
static bool takes_elements(const char *const word) {
    static const char *const names[] = {"c", "of", "asList", "listOf"};
    const char *const name = last_part(word);
    return span_among(span_of(name), names, COUNT_OF(names)) || strcasestr(name, "arrayOf") != NULL;
}

bool is_container_name(const char *const word) {
    static const char *const names[] = {"list",   "tuple", "bytes", "tensor",
                                        "matrix", "from",  "Series"};
    const char *const name = last_part(word);
    const char *const array = strcasestr(name, "array");
    return (is_letter(*word) || *word == '.') &&
           (span_among(span_of(name), names, COUNT_OF(names)) ||
            (array != NULL && array[5] == '\0' && strcmp(name, "ndarray") != 0));
}

static bool is_among(const char kind, const char *const kinds) {
    return kind != TOKEN_END && strchr(kinds, kind) != NULL;
}

static bool is_name(const text_token *const token) {
    return token->kind == TOKEN_WORD &&
           (is_letter(token->text[0]) || is_among(token->text[0], "_$"));
}

/* Passes over names and types, such as "const uint8_t s[16][16]", "S: [u8; 256]" or
 * "std::array<int, 4>", from token `at`. Returns where they end. */
static size_t skip_names(token_reader *const tokens, size_t at, uint64_t *const declared) {
    uint64_t product = 1;
    size_t sizes = 0;
    size_t brackets = 0;
    for (int depth = 0;; at++) {
        const text_token *const token = tokens_peek(tokens, at);
        uint64_t size = 0;
        mmpm_error ignored;
        if (is_among(token->kind, "[<")) {
            depth++;
            brackets += token->kind == '[' ? 1 : 0;
        } else if (depth > 0 && is_among(token->kind, "]>")) {
            depth--;
        } else if (depth > 0 && is_among(tokens_kind(tokens, at + 1), "]>") &&
                   parse_unsigned(token->text, 0, UINT32_MAX, &size, &ignored) == MMPM_OK) {
            product = min_size(product * size, UINT32_MAX);
            sizes++;
        } else if (!is_name(token) && !is_among(token->kind, depth > 0 ? ":&;,'" : ":&;")) {
            break;
        }
    }
    *declared = sizes > 0 && sizes >= brackets ? product : 0;
    return at;
}

/* Passes over the calls that hold the list. The bracket of the last may be the list's own. */
static size_t skip_containers(token_reader *const tokens, size_t at) {
    for (;;) {
        const char *const word = tokens_peek(tokens, at)->text;
        const char next = tokens_kind(tokens, at + 1);
        if (strcmp(word, "&") == 0 || strcmp(word, "new") == 0) {
            at++;
        } else if ((next == '!' && strcmp(word, "vec") == 0) ||
                   (next == '(' && is_container_name(word))) {
            at += 2;
        } else {
            return next == '(' && takes_elements(word) ? at + 1 : at;
        }
    }
}

bool preamble_find(token_reader *const tokens, list_preamble *const preamble) {
    size_t at = 0;
    uint64_t declared = 0;
    const size_t names = skip_names(tokens, 0, &declared);
    if (is_name(tokens_peek(tokens, 0)) && tokens_kind(tokens, names) == '=') {
        at = names + 1;
    } else {
        /* JSON's {"values": [...]} */
        const size_t key = tokens_kind(tokens, 0) == '{' ? 1 : 0;
        const bool is_keyed =
            tokens_kind(tokens, key + 1) == ':' && tokens_kind(tokens, key + 2) == '[';
        at = is_keyed ? key + 2 : 0;
        declared = 0;
    }
    /* A type may stand before braces: "[8]byte{", "new int[]{". */
    uint64_t typed = 0;
    const size_t type_end = skip_names(tokens, at, &typed);
    const bool is_typed = tokens_kind(tokens, type_end) == '{';
    *preamble = (list_preamble){is_typed ? type_end : skip_containers(tokens, at),
                                is_typed && typed != 0 ? typed : declared};
    /* Accountants write (5) for -5. */
    if (preamble->length == 0 && tokens_kind(tokens, 0) == '(' && tokens_kind(tokens, 2) != ',' &&
        tokens_kind(tokens, 1) == TOKEN_WORD) {
        return false;
    }
    return is_among(tokens_kind(tokens, preamble->length), "[{(");
}
