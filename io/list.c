#include "io/list.h"

#include "base/numbers.h"
#include "base/shape.h"
#include "io/literals.h"
#include "io/message.h"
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
    mmpm_bounds seen;                   /* of the numbers, and of 0 */
    mmpm_bounds held;                   /* by every type that is named */
    bool is_closed;
} list_parser;

static mmpm_status unexpected(list_parser *const parser, const char *const reason,
                              mmpm_error *const error) {
    const text_token *const token = tokens_peek(&parser->tokens, 0);
    return token->kind == TOKEN_END
               ? FAIL(error, MMPM_ERROR_ARGUMENT, "the list is not closed; is the file cut short?")
               : FAIL(error, MMPM_ERROR_ARGUMENT, "'%s' %s", shown(token->text).text, reason);
}

/* Drops tokens that are not numbers. An unsigned type among them would wrap a number that it does
 * not hold: in C, uint8_t s[] = {-1} holds 255. */
static void pass_over(list_parser *const parser, const size_t count) {
    for (size_t i = 0; i < count; i++) {
        const mmpm_bounds held = literal_type_bounds(tokens_peek(&parser->tokens, 0));
        parser->held.min = held.min > parser->held.min ? held.min : parser->held.min;
        parser->held.max = held.max < parser->held.max ? held.max : parser->held.max;
        tokens_drop(&parser->tokens, 1);
    }
}

/* NumPy's ", dtype=uint8" */
static void pass_over_dtype(list_parser *const parser) {
    token_reader *const tokens = &parser->tokens;
    if (tokens_kind(tokens, 0) == ',' && strcmp(tokens_peek(tokens, 1)->text, "dtype") == 0 &&
        tokens_kind(tokens, 2) == '=' && tokens_kind(tokens, 3) == TOKEN_WORD) {
        pass_over(parser, 4);
    }
}

static bool starts_cast(token_reader *const tokens) {
    return tokens_kind(tokens, 0) == '(' && literal_is_type(tokens_peek(tokens, 1)) &&
           tokens_kind(tokens, 2) == ')';
}

/* 7, (byte)7 or np.int64(7). JSON and R may quote a number, but C's '7' is 55, and VHDL's "10" is
 * 2. */
static mmpm_status read_number(list_parser *const parser, const bool may_be_quoted,
                               mmpm_error *const error) {
    token_reader *const tokens = &parser->tokens;
    pass_over(parser, starts_cast(tokens) ? 3 : 0);
    const bool is_wrapped = literal_is_type(tokens_peek(tokens, 0)) &&
                            tokens_kind(tokens, 1) == '(' && tokens_kind(tokens, 3) == ')';
    pass_over(parser, is_wrapped ? 2 : 0);
    if (tokens_kind(tokens, 0) != TOKEN_WORD) {
        return unexpected(parser, "stands where the list needs a number", error);
    }
    int64_t value = 0;
    TRY(literal_read(tokens_peek(tokens, 0), &value, error));
    parser->seen.min = value < parser->seen.min ? value : parser->seen.min;
    parser->seen.max = value > parser->seen.max ? value : parser->seen.max;
    if (!may_be_quoted && strchr("\"'", tokens_peek(tokens, 0)->text[0]) != NULL) {
        return unexpected(
            parser, "is in quotes, so it may be a character or bits; write the number", error);
    }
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

static mmpm_status refuse_object(mmpm_error *const error) {
    return FAIL(
        error, MMPM_ERROR_ARGUMENT,
        "an object can be read only if it is alone, and its keys and values are integers; write a "
        "list, as pandas does with to_json(orient='values')");
}

static bool starts_object(token_reader *const tokens) {
    return tokens_kind(tokens, 0) == '{' && tokens_kind(tokens, 2) == ':';
}

static mmpm_status read_axis(list_parser *parser, uint32_t axis, mmpm_error *error);

static mmpm_status read_row(list_parser *const parser, const list_preamble *const preamble,
                            const uint32_t axis, mmpm_error *const error) {
    pass_over(parser, preamble->length);
    TRY(starts_object(&parser->tokens) ? refuse_object(error) : read_axis(parser, axis, error));
    for (size_t i = 0; i < preamble->calls; i++) {
        pass_over_dtype(parser);
        if (!tokens_take(&parser->tokens, ')')) {
            return unexpected(parser, "stands where a row should end", error);
        }
    }
    return MMPM_OK;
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
        list_preamble row;
        const bool is_list = !starts_cast(tokens) && preamble_find_row(tokens, &row);
        *dimensions = *dimensions == 0 && !is_list ? axis + 1 : *dimensions;
        if (*dimensions != 0 && is_list != (axis + 1 < *dimensions)) {
            return is_list || tokens_kind(tokens, 0) == TOKEN_WORD
                       ? uneven(error)
                       : unexpected(parser, "stands where the list needs a row", error);
        }
        TRY(is_list ? read_row(parser, &row, axis + 1, error)
                    : read_number(parser, closer == ']', error));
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
             literal_read(tokens_peek(tokens, 0), &key, error) != MMPM_OK)) {
            return refuse_object(error);
        }
        TRY(read_number(parser, true, error));
        (void)tokens_take(tokens, ':');
        TRY(read_number(parser, true, error));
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
            TRY(read_number(parser, true, error));
        }
    }
    parser->list->shape = shape_of_list(parser->count);
    return MMPM_OK;
}

/* Only what closes the statement may follow. ".T", "* 2" or a second list would be lost. */
static mmpm_status read_ending(list_parser *const parser, mmpm_error *const error) {
    token_reader *const tokens = &parser->tokens;
    parser->is_closed = true;
    for (pass_over_dtype(parser); tokens_kind(tokens, 0) != TOKEN_END; pass_over_dtype(parser)) {
        if (!token_is(tokens_peek(tokens, 0), ")},;")) {
            return unexpected(parser, "follows the list; the file must hold one list, and no more",
                              error);
        }
        tokens_drop(tokens, 1);
    }
    return MMPM_OK;
}

static mmpm_status read_list(list_parser *const parser, const list_preamble *const preamble,
                             const bool r_vectors, mmpm_error *const error) {
    token_reader *const tokens = &parser->tokens;
    pass_over(parser, preamble->length);
    if (r_vectors && at_r_index(parser)) {
        TRY(read_r_vector(parser, error));
    } else if (starts_object(tokens)) {
        TRY(read_keyed(parser, error));
    } else {
        TRY(read_axis(parser, 0, error));
    }
    TRY(read_ending(parser, error));
    if (parser->seen.min < parser->held.min || parser->seen.max > parser->held.max) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "the list has %" PRId64
                    ", which its type would turn into another number; write the one that is meant",
                    parser->seen.min < parser->held.min ? parser->seen.min : parser->seen.max);
    }
    /* C would fill up with zeros, but a lost line is likelier. */
    if (preamble->declared != 0 && preamble->declared != parser->count) {
        return FAIL(error, MMPM_ERROR_ARGUMENT,
                    "the list has %" PRIu64 " numbers, and its declaration says %" PRIu64,
                    parser->count, preamble->declared);
    }
    return MMPM_OK;
}

static bool starts_number(token_reader *const tokens, const size_t at) {
    const char *const text = tokens_peek(tokens, at)->text;
    return is_digit(text[*text == '-' ? 1 : 0]);
}

/* Text that does not start with a list may have one further on: a bracket and two numbers. */
static void object_to_preamble(list_parser *const parser) {
    token_reader *const tokens = &parser->tokens;
    for (size_t at = 1; tokens_kind(tokens, at) != TOKEN_END; at++) {
        const size_t second = at + (tokens_kind(tokens, at + 2) == ',' ? 3 : 2);
        if (token_is(tokens_peek(tokens, at), "[{(") && starts_number(tokens, at + 1) &&
            starts_number(tokens, second)) {
            (void)FAIL_AT(tokens->lines->source, tokens_peek(tokens, at)->line,
                          &parser->list->objection, MMPM_ERROR_ARGUMENT,
                          "what comes before the list is not understood, and may change its "
                          "numbers; keep only the list and its brackets");
            return;
        }
    }
}

/* Whether the rest of a line closes every bracket. Drops its tokens. */
static bool closes_on_line(token_reader *const tokens, const uint64_t line) {
    bool closes = false;
    while (!closes && tokens_kind(tokens, 0) != TOKEN_END && tokens_peek(tokens, 0)->line == line) {
        closes = tokens_peek(tokens, 0)->is_outside;
        tokens_drop(tokens, 1);
    }
    return closes;
}

/* A title such as "x = (1 of 2)" or "Range: [0, 1.5]" begins like a list too. So a failure is final
 * only among numbers in square brackets or braces that outlast their line. Otherwise it leaves the
 * text to be tried as rows. */
static mmpm_status try_list(list_parser *const parser, const bool r_vectors,
                            mmpm_error *const error) {
    token_reader *const tokens = &parser->tokens;
    list_preamble preamble;
    if (!preamble_find(tokens, &preamble)) {
        object_to_preamble(parser);
        return tokens->failure.status == MMPM_ERROR_LIMIT ? MMPM_OK : tokens->failure.status;
    }
    const char opener = tokens_kind(tokens, preamble.length);
    const uint64_t line = tokens_peek(tokens, preamble.length)->line;
    const bool is_heading = tokens_kind(tokens, preamble.length + 1) == ','; /* R's [,1] */
    const mmpm_status status = read_list(parser, &preamble, r_vectors, error);
    if (tokens->failure.status != MMPM_OK || status == MMPM_OK) {
        parser->list->found = true;
        return tokens->failure.status;
    }
    (void)source_blame(tokens->lines->source, tokens_peek(tokens, 0)->line, error);
    if (status == MMPM_ERROR_MEMORY || !tokens->lines->looking_ahead ||
        ((parser->count > 0 || preamble.length > 0) && !parser->is_closed && opener != '(' &&
         !closes_on_line(tokens, line))) {
        return status;
    }
    if (parser->count > 0 || preamble.length > 0 || (opener != '(' && !is_heading)) {
        parser->list->objection = *error;
    }
    return MMPM_OK;
}

mmpm_status list_read(line_reader *const lines, const bool r_vectors, list_contents *const list,
                      mmpm_error *const error) {
    list_parser parser = {.tokens = {.lines = lines}, .list = list, .held = {INT64_MIN, INT64_MAX}};
    lines->looking_ahead = lines->may_cut = true;
    mmpm_status status = try_list(&parser, r_vectors, error);
    if (status != MMPM_OK && parser.tokens.failure.status != MMPM_OK) {
        *error = parser.tokens.failure;
        status = error->status;
    }
    explicit_bzero(&parser, sizeof parser);
    lines->may_cut = false;
    if (status == MMPM_OK && !list->found) {
        lines_rewind(lines);
    }
    return status;
}
