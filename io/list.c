#include "io/list.h"

#include "base/numbers.h"
#include "base/shape.h"
#include "io/parse.h"
#include "io/preamble.h"
#include "io/text.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* Text with more numbers than this is a list for good, and no longer kept for another reading. */
enum { DOUBTFUL_NUMBERS = 1000 };

typedef struct list_parser {
    token_reader tokens;
    list_contents *list;
    uint64_t count;
    bool is_known[MMPM_MAX_DIMENSIONS]; /* the length of each axis */
    char separator;                     /* ',' or ' ', once one has been seen */
    bool is_closed;
} list_parser;

static mmpm_status unexpected(list_parser *const parser, const char *const reason,
                              mmpm_error *const error) {
    const text_token *const token = tokens_peek(&parser->tokens, 0);
    return token->kind == TOKEN_END
               ? FAIL(error, MMPM_ERROR_ARGUMENT, "the list is not closed; is the file cut short?")
               : FAIL(error, MMPM_ERROR_ARGUMENT, "'%s' %s", shown(token->text).text, reason);
}

/* np.int64, byte, uint8_t, ... */
static bool is_type_name(const text_token *const token) {
    static const char *const types[] = {"int",  "uint", "float", "byte", "short",
                                        "long", "char", "bool",  "u",    "i"};
    const char *const dot = strrchr(token->text, '.');
    const char *const name = dot == NULL ? token->text : dot + 1;
    const char *const width = name + strcspn(name, "0123456789_");
    return is_letter(token->text[0]) && width[strspn(width, "0123456789_t")] == '\0' &&
           span_among((text_span){name, width}, types, COUNT_OF(types));
}

/* A number, with any suffix for its type: 7u8, 7UL, 7L. */
static mmpm_status read_literal(const char *const word, int64_t *const value,
                                mmpm_error *const error) {
    static const char *const truths[] = {"false", "true"};
    static const char *const suffixes[] = {"u",   "l",  "ul",  "ll",  "ull", "u8",    "u16",  "u32",
                                           "u64", "i8", "i16", "i32", "i64", "usize", "isize"};
    text_span number = span_unquote(span_of(word));
    const text_span suffix = {number.start + strcspn(number.start, "uUlLi\"'"), number.end};
    if (is_letter(*number.start) && span_among(number, truths, 2)) {
        *value = span_among(number, &truths[1], 1);
        return MMPM_OK;
    }
    if (!is_letter(*number.start) && suffix.start > number.start && suffix.start < suffix.end &&
        span_among(suffix, suffixes, COUNT_OF(suffixes))) {
        number.end = suffix.start - (suffix.start[-1] == '_' ? 1 : 0);
    }
    char text[sizeof(text_token)] = "";
    memcpy(text, number.start, span_length(number));
    const char *const digits = text + strspn(text, "+-");
    if (digits[0] == '0' && is_digit(digits[1])) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "'%s' is ambiguous in a list: it may be octal, or follow a thousands "
                    "separator; write it without leading zeros",
                    shown(word).text);
    }
    return parse_integer(text, INT64_MIN, INT64_MAX, value, error);
}

static bool starts_cast(token_reader *const tokens) {
    return tokens_kind(tokens, 0) == '(' && is_type_name(tokens_peek(tokens, 1)) &&
           tokens_kind(tokens, 2) == ')';
}

/* 7, (byte)7 or np.int64(7) */
static mmpm_status read_number(list_parser *const parser, mmpm_error *const error) {
    token_reader *const tokens = &parser->tokens;
    tokens_drop(tokens, starts_cast(tokens) ? 3 : 0);
    const bool is_wrapped = is_type_name(tokens_peek(tokens, 0)) && tokens_kind(tokens, 1) == '(' &&
                            tokens_kind(tokens, 3) == ')';
    tokens_drop(tokens, is_wrapped ? 2 : 0);
    if (tokens_kind(tokens, 0) != TOKEN_WORD) {
        return unexpected(parser, "stands where the list needs a number", error);
    }
    int64_t value = 0;
    TRY(read_literal(tokens_peek(tokens, 0)->text, &value, error));
    tokens_drop(tokens, is_wrapped ? 2 : 1);
    if (++parser->count == DOUBTFUL_NUMBERS) {
        tokens->lines->looking_ahead = false;
    }
    return spool_append(&parser->list->values, &value, sizeof value, error);
}

/* Commas, or else spaces throughout: "[1 024, 5]" has no one meaning. */
static mmpm_status read_separator(list_parser *const parser, const char closer,
                                  mmpm_error *const error) {
    const char separator = tokens_take(&parser->tokens, ',') ? ',' : ' ';
    if (tokens_kind(&parser->tokens, 0) == closer) {
        return MMPM_OK;
    }
    if (parser->separator != 0 && parser->separator != separator) {
        return unexpected(parser,
                          separator == ',' ? "follows a comma, and other items have none"
                                           : "stands where the list needs a comma or its end",
                          error);
    }
    parser->separator = separator;
    return MMPM_OK;
}

static mmpm_status uneven(mmpm_error *const error) {
    return FAIL(error, MMPM_ERROR_ARGUMENT, "the list mixes numbers and lists, so it has no shape");
}

static mmpm_status set_length(list_parser *const parser, const uint32_t axis, const uint64_t length,
                              mmpm_error *const error) {
    uint64_t *const known = &parser->list->shape.lengths[axis];
    if (parser->is_known[axis] && *known != length) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "a list of %" PRIu64 " ends here, and those before it have %" PRIu64
                    "; the rows of an array must be equally long",
                    length, *known);
    }
    parser->is_known[axis] = true;
    *known = length;
    return MMPM_OK;
}

static char closer_of(const char opener) {
    const char *const openers = "[{(";
    const char *const found = opener == TOKEN_END ? NULL : strchr(openers, opener);
    return (char)(found == NULL ? 0 : "]})"[found - openers]);
}

/* The list that the next token opens. The first number, or an empty list, settles the depth. */
static mmpm_status read_axis(list_parser *const parser, const uint32_t axis,
                             mmpm_error *const error) {
    token_reader *const tokens = &parser->tokens;
    uint32_t *const dimensions = &parser->list->shape.dimensions;
    if (axis == MMPM_MAX_DIMENSIONS) {
        return FAIL(error, MMPM_ERROR_LIMIT, "an array has at most %d dimensions",
                    MMPM_MAX_DIMENSIONS);
    }
    const char closer = closer_of(tokens_kind(tokens, 0));
    tokens_drop(tokens, 1);
    uint64_t length = 0;
    for (; tokens_kind(tokens, 0) != closer; length++) {
        const bool is_call = is_container_name(tokens_peek(tokens, 0)->text) &&
                             tokens_kind(tokens, 1) == '(' && tokens_kind(tokens, 2) == '[';
        tokens_drop(tokens, is_call ? 2 : 0);
        const bool is_list = closer_of(tokens_kind(tokens, 0)) != 0 && !starts_cast(tokens);
        *dimensions = *dimensions == 0 && !is_list ? axis + 1 : *dimensions;
        if (*dimensions != 0 && is_list != (axis + 1 < *dimensions)) {
            return is_list || tokens_kind(tokens, 0) == TOKEN_WORD
                       ? uneven(error)
                       : unexpected(parser, "stands where the list needs a row", error);
        }
        TRY(is_list ? read_axis(parser, axis + 1, error) : read_number(parser, error));
        if (is_call && !tokens_take(tokens, ')')) {
            return unexpected(parser, "stands where a row should end", error);
        }
        TRY(read_separator(parser, closer, error));
    }
    *dimensions = *dimensions == 0 ? axis + 1 : *dimensions;
    TRY(set_length(parser, axis, length, error));
    tokens_drop(tokens, 1);
    return MMPM_OK;
}

/* {"0": 7, "1": 100} */
static mmpm_status read_keyed(list_parser *const parser, mmpm_error *const error) {
    token_reader *const tokens = &parser->tokens;
    tokens_drop(tokens, 1);
    while (!tokens_take(tokens, '}')) {
        int64_t key = 0;
        if (tokens_kind(tokens, 0) == TOKEN_WORD &&
            (tokens_kind(tokens, 1) != ':' || tokens_kind(tokens, 2) == '{' ||
             read_literal(tokens_peek(tokens, 0)->text, &key, error) != MMPM_OK)) {
            return FAIL(error, MMPM_ERROR_ARGUMENT,
                        "an object can be read only if its keys and values are integers; write a "
                        "list, as pandas does with to_json(orient='values')");
        }
        TRY(read_number(parser, error));
        (void)tokens_take(tokens, ':');
        TRY(read_number(parser, error));
        TRY(read_separator(parser, '}', error));
    }
    parser->list->has_keys = true;
    parser->list->shape = (mmpm_shape){2, {parser->count / 2, 2}};
    return MMPM_OK;
}

/* R starts each line of a vector with the index of its first element. */
static bool at_r_index(list_parser *const parser) {
    token_reader *const tokens = &parser->tokens;
    if (tokens_kind(tokens, 0) != '[') {
        return false;
    }
    char index[24];
    (void)snprintf(index, sizeof index, "%" PRIu64, parser->count + 1);
    return strcmp(tokens_peek(tokens, 1)->text, index) == 0 && tokens_kind(tokens, 2) == ']' &&
           tokens_kind(tokens, 3) == TOKEN_WORD &&
           tokens_peek(tokens, 3)->line == tokens_peek(tokens, 0)->line;
}

static mmpm_status read_r_vector(list_parser *const parser, mmpm_error *const error) {
    token_reader *const tokens = &parser->tokens;
    while (at_r_index(parser)) {
        const uint64_t line = tokens_peek(tokens, 0)->line;
        tokens_drop(tokens, 3);
        while (tokens_kind(tokens, 0) != TOKEN_END && tokens_peek(tokens, 0)->line == line) {
            TRY(read_number(parser, error));
        }
    }
    parser->list->shape = shape_of_list(parser->count);
    return MMPM_OK;
}

/* Only what closes the statement may follow. ".T", "* 2" or a second list would be lost. */
static mmpm_status read_ending(list_parser *const parser, mmpm_error *const error) {
    token_reader *const tokens = &parser->tokens;
    parser->is_closed = true;
    while (tokens_kind(tokens, 0) != TOKEN_END) {
        if (strcmp(tokens_peek(tokens, 0)->text, "dtype") == 0 && tokens_kind(tokens, 1) == '=' &&
            tokens_kind(tokens, 2) == TOKEN_WORD) {
            tokens_drop(tokens, 3);
        } else if (strchr(")},;", tokens_kind(tokens, 0)) != NULL) {
            tokens_drop(tokens, 1);
        } else {
            return unexpected(parser, "follows the list; the file must hold one list, and no more",
                              error);
        }
    }
    return MMPM_OK;
}

static mmpm_status read_list(list_parser *const parser, const list_preamble *const preamble,
                             const bool r_vectors, mmpm_error *const error) {
    token_reader *const tokens = &parser->tokens;
    tokens_drop(tokens, preamble->length);
    if (r_vectors && at_r_index(parser)) {
        TRY(read_r_vector(parser, error));
    } else if (tokens_kind(tokens, 0) == '{' && tokens_kind(tokens, 2) == ':') {
        TRY(read_keyed(parser, error));
    } else {
        TRY(read_axis(parser, 0, error));
    }
    TRY(read_ending(parser, error));
    /* C would fill up with zeros, but a lost line is likelier. */
    if (preamble->declared != 0 && preamble->declared != parser->count) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "the list has %" PRIu64 " numbers, and its declaration says %" PRIu64,
                    parser->count, preamble->declared);
    }
    return MMPM_OK;
}

/* A title such as "x = (1 of 2)" or "Ages {2024}" begins like a list too. So a failure is final
 * only among the numbers in square brackets or braces, and otherwise leaves the text to be tried as
 * rows. */
static mmpm_status try_list(list_parser *const parser, const bool r_vectors,
                            mmpm_error *const error) {
    token_reader *const tokens = &parser->tokens;
    list_preamble preamble;
    if (!preamble_find(tokens, &preamble)) {
        return tokens->failure.status == MMPM_ERROR_LIMIT ? MMPM_OK : tokens->failure.status;
    }
    const char opener = tokens_kind(tokens, preamble.length);
    const bool is_heading = tokens_kind(tokens, preamble.length + 1) == ','; /* R's [,1] */
    const mmpm_status status = read_list(parser, &preamble, r_vectors, error);
    if (tokens->failure.status != MMPM_OK || status == MMPM_OK) {
        parser->list->found = true;
        return tokens->failure.status;
    }
    (void)source_blame(tokens->lines->source, tokens_peek(tokens, 0)->line, error);
    if (status == MMPM_ERROR_MEMORY || !tokens->lines->looking_ahead ||
        (parser->count > 0 && !parser->is_closed && opener != '(')) {
        return status;
    }
    if (parser->count > 0 || (opener != '(' && !is_heading)) {
        parser->list->objection = *error;
    }
    return MMPM_OK;
}

mmpm_status list_read(line_reader *const lines, const bool r_vectors, list_contents *const list,
                      mmpm_error *const error) {
    list_parser parser = {.tokens = {.lines = lines}, .list = list};
    lines->looking_ahead = lines->may_cut = true;
    const mmpm_status status = try_list(&parser, r_vectors, error);
    if (parser.tokens.failure.status != MMPM_OK) {
        *error = parser.tokens.failure;
    }
    explicit_bzero(&parser, sizeof parser);
    lines->may_cut = false;
    if (status == MMPM_OK && !list->found) {
        lines_rewind(lines);
    }
    return status;
}
