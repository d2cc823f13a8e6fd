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

/* Whether such a call only holds the list that it is given: np.array, bytes, torch.tensor, ... */
static bool is_container_name(const char *const word) {
    static const char *const names[] = {"list",   "tuple", "bytes", "tensor",
                                        "matrix", "from",  "Series"};
    const char *const name = last_part(word);
    const char *const array = strcasestr(name, "array");
    return (is_letter(*word) || *word == '.') &&
           (span_among(span_of(name), names, COUNT_OF(names)) ||
            (array != NULL && array[5] == '\0' && strcmp(name, "ndarray") != 0));
}

/* A name or a keyword; also a string, Rust's 'static, and the dots of Go's [...]byte. */
static bool is_name(const text_token *const token) {
    const char first = token->text[0];
    return token->kind == TOKEN_WORD &&
           (is_letter(first) || strchr("_$\"'", first) != NULL || parse_is_ellipsis(token->text));
}

/* Passes over names and types, such as "const uint8_t s[16][16]", "pub(crate) S: [u8; 256]" or
 * "std::array<int, 4>", from token `at`. A number may only be a size, before its closing bracket.
 * Returns where they end, outside any bracket. */
static size_t skip_names(token_reader *const tokens, size_t at, uint64_t *const declared) {
    uint64_t product = 1;
    size_t sizes = 0;
    size_t brackets = 0;
    size_t end = at;
    for (int depth = 0;; at++) {
        const text_token *const token = tokens_peek(tokens, at);
        uint64_t size = 0;
        mmpm_error ignored;
        end = depth == 0 ? at : end;
        if (token_is(token, "[<(")) {
            depth++;
            brackets += token->kind == '[' ? 1 : 0;
        } else if (depth > 0 && token_is(token, "]>)")) {
            depth--;
        } else if (depth > 0 && token_is(tokens_peek(tokens, at + 1), "]>") &&
                   parse_unsigned(token->text, 0, UINT32_MAX, &size, &ignored) == MMPM_OK) {
            product = min_size(product * size, UINT32_MAX);
            sizes++;
        } else if (!is_name(token) && !token_is(token, depth > 0 ? ":&;," : ":&;")) {
            break;
        }
    }
    *declared = sizes > 0 && sizes >= brackets ? product : 0;
    return end;
}

/* From the end of the preamble so far, passes over a type before braces, as in "[8]byte{" and
 * "new int[]{", or else over the calls that hold the list. */
static void skip_holders(token_reader *const tokens, list_preamble *const preamble) {
    uint64_t typed = 0;
    const size_t type_end = skip_names(tokens, preamble->length, &typed);
    if (tokens_kind(tokens, type_end) == '{') {
        preamble->length = type_end;
        preamble->declared = typed != 0 ? typed : preamble->declared;
        return;
    }
    for (;;) {
        const char *const word = tokens_peek(tokens, preamble->length)->text;
        const char next = tokens_kind(tokens, preamble->length + 1);
        if (strcmp(word, "&") == 0 || strcmp(word, "new") == 0) {
            preamble->length++;
        } else if ((next == '!' && strcmp(word, "vec") == 0) ||
                   (next == '(' && is_container_name(word))) {
            preamble->length += 2;
            preamble->calls += next == '(' ? 1 : 0;
        } else {
            return;
        }
    }
}

bool preamble_find_row(token_reader *const tokens, list_preamble *const preamble) {
    *preamble = (list_preamble){0};
    if (is_digit(tokens_peek(tokens, 0)->text[0])) {
        return false;
    }
    skip_holders(tokens, preamble);
    return token_is(tokens_peek(tokens, preamble->length), "[{(");
}

bool preamble_find(token_reader *const tokens, list_preamble *const preamble) {
    *preamble = (list_preamble){0};
    uint64_t declared = 0;
    const size_t names = skip_names(tokens, 0, &declared);
    const size_t key = tokens_kind(tokens, 0) == '{' ? 1 : 0;
    if (is_name(tokens_peek(tokens, 0)) && tokens_kind(tokens, names) == '=') {
        *preamble = (list_preamble){.length = names + 1, .declared = declared};
    } else if (tokens_kind(tokens, key + 1) == ':' && tokens_kind(tokens, key + 2) == '[') {
        preamble->length = key + 2; /* JSON's {"values": [...]} */
    }
    skip_holders(tokens, preamble);
    /* Only here, since R's c(c(1, 2), c(3, 4)) has no rows. */
    if (tokens_kind(tokens, preamble->length + 1) == '(' &&
        takes_elements(tokens_peek(tokens, preamble->length)->text)) {
        preamble->length++;
    }
    /* Accountants write (5) for -5. */
    if (preamble->length == 0 && tokens_kind(tokens, 0) == '(' && tokens_kind(tokens, 2) != ',' &&
        tokens_kind(tokens, 1) == TOKEN_WORD) {
        return false;
    }
    return token_is(tokens_peek(tokens, preamble->length), "[{(");
}
