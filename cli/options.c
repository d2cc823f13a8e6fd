#include "cli/options.h"

#include "base/error.h"
#include "io/path.h"
#include "io/text.h"

#include <stdlib.h>
#include <string.h>

static const option CONFIG = {"config", OPTION_INPUT, "FILE",
                              "read parameters from the [params] section of an INI file",
                              .traits = STANDARD};

void command_options(const command *const which, option_list *const list) {
    list->count = 0;
    if (which->takes_params) {
        for (size_t i = 0; setting_help_at(i) != NULL; i++) {
            const setting_help *const named = setting_help_at(i);
            if (named->flag != NULL) {
                list->items[list->count++] =
                    (option){named->flag, OPTION_SETTING, named->argument, .help = named->meaning};
            }
        }
        list->items[list->count++] = CONFIG;
    }
    for (const option *own = which->options; own->name != NULL; own++) {
        list->items[list->count++] = *own;
    }
}

bool argument_is(const argument *const item, const char *const name) {
    return strcmp(item->option->name, name) == 0;
}

const argument *argument_find(const arguments *const given, const char *const name) {
    for (size_t i = 0; i < given->count; i++) {
        if (argument_is(&given->items[i], name)) {
            return &given->items[i];
        }
    }
    return NULL;
}

size_t argument_count(const arguments *const given, const char *const name) {
    size_t count = 0;
    for (size_t i = 0; i < given->count; i++) {
        count += argument_is(&given->items[i], name);
    }
    return count;
}

bool argument_given(const arguments *const given, const char *const name) {
    return argument_find(given, name) != NULL;
}

const char *argument_text(const arguments *const given, const char *const name) {
    const argument *const item = argument_find(given, name);
    return item == NULL ? NULL : item->text;
}

int64_t argument_integer(const arguments *const given, const char *const name) {
    const argument *const item = argument_find(given, name);
    return item == NULL ? 0 : item->integer;
}

static mmpm_status check_path(const argument *const item, mmpm_error *const error) {
    if (strcmp(item->text, "-") == 0 && (item->option->traits & STANDARD) == 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "this must be a file, not '-'; give a path");
    }
    return MMPM_OK;
}

/* What is not an integer names a file, if it exists or looks like a name. */
static mmpm_status parse_clear(const size_t length, argument *const item, mmpm_error *const error) {
    item->array = strndup(item->text, length);
    if (item->array == NULL) {
        return OUT_OF_MEMORY(error, "the arguments");
    }
    const mmpm_status status =
        parse_integer(item->array, INT64_MIN, INT64_MAX, &item->integer, error);
    const char *const suffix = strrchr(item->array, '.');
    if (status != MMPM_OK &&
        (path_exists(item->array) || (suffix != NULL && is_letter(suffix[1])))) {
        return MMPM_OK;
    }
    free(item->array);
    item->array = NULL;
    if (status != MMPM_OK) {
        error_append(error, "; this takes one integer, or the name of a file that holds several");
    }
    return status;
}

static mmpm_status parse_term(argument *const item, mmpm_error *const error) {
    const char *const colon = strchr(item->text, ':');
    if (colon == NULL || colon[1] == '\0') {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "'%s' is not WEIGHT:FILE, such as 2:x.ct",
                    shown(item->text).text);
    }
    const mmpm_status status = parse_clear((size_t)(colon - item->text), item, error);
    item->text = colon + 1;
    return status == MMPM_OK ? check_path(item, error) : status;
}

static mmpm_status parse_listed(argument *const item, mmpm_error *const error) {
    size_t count = 0;
    while (item->option->choices[count] != NULL) {
        count++;
    }
    size_t index = 0;
    TRY(parse_choice(item->text, item->option->choices, count, &index, error));
    item->integer = (int64_t)index;
    return MMPM_OK;
}

static mmpm_status parse_value(argument *const item, mmpm_error *const error) {
    const option *const wanted = item->option;
    switch (wanted->kind) {
    case OPTION_INTEGER:
        return parse_integer(item->text, wanted->min, wanted->max, &item->integer, error);
    case OPTION_REAL:
        return parse_real(item->text, (double)wanted->min, (double)wanted->max, &item->real, error);
    case OPTION_CHOICE:
        return parse_listed(item, error);
    case OPTION_CLEAR:
        return parse_clear(strlen(item->text), item, error);
    case OPTION_TERM:
        return parse_term(item, error);
    case OPTION_INPUT:
    case OPTION_OUTPUT:
        return check_path(item, error);
    default:
        return MMPM_OK;
    }
}

static mmpm_status record(const option *const wanted, const char *const text,
                          arguments *const given, mmpm_error *const error) {
    if ((wanted->traits & REPEATED) == 0 && argument_given(given, wanted->name)) {
        return (wanted->traits & OPERAND) != 0
                   ? FAIL(error, MMPM_ERROR_ARGUMENT, "unexpected '%s': give one %s",
                          shown(text).text, wanted->value)
                   : FAIL(error, MMPM_ERROR_ARGUMENT, "--%s is given twice; give it once",
                          wanted->name);
    }
    if (wanted->kind != OPTION_FLAG && text[0] == '\0') {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "--%s has an empty value", wanted->name);
    }
    argument *const item = &given->items[given->count++];
    *item = (argument){.option = wanted, .text = text};
    mmpm_status status = MMPM_OK;
    if (wanted->kind == OPTION_SETTING) {
        status = settings_set_flag(&given->chosen, wanted->name, text, error);
    } else if ((status = parse_value(item, error)) != MMPM_OK) {
        error_prepend(error, "--%s: ", wanted->name);
    }
    return status == MMPM_OK || status == MMPM_ERROR_MEMORY ? status : MMPM_ERROR_ARGUMENT;
}

static mmpm_status record_operand(const char *const word, arguments *const given,
                                  mmpm_error *const error) {
    for (size_t i = 0; i < given->options.count; i++) {
        if ((given->options.items[i].traits & OPERAND) != 0) {
            return record(&given->options.items[i], word, given, error);
        }
    }
    return FAIL(error, MMPM_ERROR_ARGUMENT, "unexpected '%s': every value follows an option's name",
                shown(word).text);
}

/* A parameter that has no flag. Suggesting the closest flag instead would turn --N into --n. */
static bool is_config_key(const char *const name) {
    for (size_t i = 0; setting_help_at(i) != NULL; i++) {
        if (setting_help_at(i)->flag == NULL && strcmp(name, setting_help_at(i)->name) == 0) {
            return true;
        }
    }
    return false;
}

/* Finds the option of "--name", "--name=value" or "-x". Abbreviations are not accepted: a script
 * that used one would break when an option is added. */
static mmpm_status look_up(const option_list *const options, const char *const word,
                           const option **const found, mmpm_error *const error) {
    const bool is_long = word[1] == '-';
    char name[48];
    const char *const start = word + (is_long ? 2 : 1);
    (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(start, "="), start);
    const char *names[MOST_OPTIONS + 1] = {"help"};
    bool takes_params = false;
    for (size_t i = 0; i < options->count; i++) {
        const option *const candidate = &options->items[i];
        if (is_long ? strcmp(name, candidate->name) == 0
                    : word[1] == candidate->letter && word[2] == '\0') {
            *found = candidate;
            return MMPM_OK;
        }
        names[i + 1] = candidate->name;
        takes_params = takes_params || candidate->kind == OPTION_SETTING;
    }
    error_set(error, MMPM_ERROR_ARGUMENT, "unknown option '%s%s'", is_long ? "--" : "-",
              shown(name).text);
    const char *const closest = suggest(name, names, options->count + 1);
    if (takes_params && is_config_key(name)) {
        error_append(error, "; only a --config file can set %s", name);
    } else if (closest != NULL) {
        error_append(error, "; did you mean '--%s'?", closest);
    }
    return MMPM_ERROR_ARGUMENT;
}

/* Reads the option at words[*at] and its value, and leaves `at` on the last word used. */
static mmpm_status record_option(char *const *const words, const size_t count, size_t *const at,
                                 arguments *const given, mmpm_error *const error) {
    const option *wanted = NULL;
    TRY(look_up(&given->options, words[*at], &wanted, error));
    const char *const equals = strchr(words[*at], '=');
    if (wanted->kind == OPTION_FLAG) {
        return equals == NULL
                   ? record(wanted, "", given, error)
                   : FAIL(error, MMPM_ERROR_ARGUMENT, "--%s takes no value", wanted->name);
    }
    if (equals != NULL) {
        return record(wanted, equals + 1, given, error);
    }
    /* A value may start with one dash, as a negative number does. Two mean that it was left out. */
    if (*at + 1 == count || strncmp(words[*at + 1], "--", 2) == 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "%s needs a value: %s", words[*at], wanted->help);
    }
    return record(wanted, words[++*at], given, error);
}

static mmpm_status check_together(const arguments *const given, mmpm_error *const error) {
    for (size_t i = 0; i < given->options.count; i++) {
        const option *const wanted = &given->options.items[i];
        const bool present = argument_given(given, wanted->name);
        if (present && wanted->excludes != NULL && argument_given(given, wanted->excludes)) {
            return FAIL(error, MMPM_ERROR_ARGUMENT, "give --%s or --%s, not both", wanted->excludes,
                        wanted->name);
        }
        if (!present && (wanted->traits & REQUIRED) != 0) {
            const bool operand = (wanted->traits & OPERAND) != 0;
            return FAIL(error, MMPM_ERROR_ARGUMENT, "%s%s is missing: %s", operand ? "" : "--",
                        operand ? wanted->value : wanted->name, wanted->help);
        }
    }
    return MMPM_OK;
}

static bool asks_for_help(char *const *const words, const size_t count) {
    for (size_t i = 0; i < count && strcmp(words[i], "--") != 0; i++) {
        if (strcmp(words[i], "--help") == 0 || strcmp(words[i], "-h") == 0) {
            return true;
        }
    }
    return false;
}

mmpm_status arguments_parse(const command *const which, char *const *const words,
                            const size_t count, arguments *const given, mmpm_error *const error) {
    *given = (arguments){.help = asks_for_help(words, count)};
    if (given->help) {
        return MMPM_OK;
    }
    command_options(which, &given->options);
    given->count = 0;
    given->items = calloc(count + 1, sizeof *given->items);
    if (given->items == NULL) {
        return OUT_OF_MEMORY(error, "the arguments");
    }
    bool only_operands = false;
    for (size_t at = 0; at < count; at++) {
        const char *const word = words[at];
        if (only_operands || word[0] != '-' || word[1] == '\0') {
            TRY(record_operand(word, given, error));
        } else if (strcmp(word, "--") == 0) {
            only_operands = true;
        } else {
            TRY(record_option(words, count, &at, given, error));
        }
    }
    return check_together(given, error);
}

void arguments_free(arguments *const given) {
    for (size_t i = 0; i < given->count; i++) {
        free(given->items[i].array);
    }
    free(given->items);
}
