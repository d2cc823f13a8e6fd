/* Commands and their options as tables. The parser, --help, the man page, the completion script
 * and the check that no output replaces an input all read the same tables. */
#ifndef MMPM_CLI_OPTIONS_H
#define MMPM_CLI_OPTIONS_H

#include "io/parse.h"
#include "io/settings.h"

typedef enum option_kind {
    OPTION_FLAG,
    OPTION_TEXT,
    OPTION_INTEGER,
    OPTION_REAL,
    OPTION_CHOICE,  /* `integer` is the index among `choices` */
    OPTION_SETTING, /* a parameter, passed on to `settings` */
    OPTION_INPUT,   /* a file that is read */
    OPTION_CLEAR,   /* an integer; or the file of an array, which goes to `array` */
    OPTION_TERM,    /* WEIGHT:FILE; the weight is read as OPTION_CLEAR is, and the file is `text` */
    OPTION_OUTPUT   /* a file that is written */
} option_kind;

enum {
    REQUIRED = 1,
    REPEATED = 2,
    OPERAND = 4,      /* given without its name */
    STANDARD = 8,     /* a file for which "-" is standard input or output */
    KEY_FILE = 16,    /* an output that may replace a key */
    FUNCTION = 32,    /* names a built-in function */
    VALUES_FILE = 64, /* an output of values in the clear, whose name chooses its format */
    NPY_FILE = 128    /* an output that is always a .npy array */
};

typedef struct option {
    const char *name;
    option_kind kind;
    const char *value; /* what help calls it; NULL for a flag or a choice */
    const char *help;
    unsigned traits;
    char letter;
    int64_t min;
    int64_t max;
    const char *const *choices; /* ends with NULL */
    const char *excludes;       /* the name of an option that cannot go with this one */
} option;

typedef struct argument {
    const option *option;
    const char *text;
    int64_t integer;
    double real;
    char *array; /* or NULL */
} argument;

enum { MOST_OPTIONS = SETTINGS_CAPACITY + 32 };

typedef struct option_list {
    option items[MOST_OPTIONS];
    size_t count;
} option_list;

typedef struct arguments {
    option_list options;
    argument *items; /* in the order typed */
    size_t count;
    settings chosen;
    bool help;
} arguments;

typedef struct command {
    const char *name;
    const char *summary;
    const char *usage; /* what follows the name */
    const char *description;
    const char *example;   /* one or more lines */
    const option *options; /* ends with a NULL name */
    bool takes_params;
    mmpm_status (*run)(const arguments *given, mmpm_error *error);
} command;

/* The parameter flags, if the command takes them, and then its own. */
void command_options(const command *which, option_list *list);

/* Every fault in the words is MMPM_ERROR_ARGUMENT. Call arguments_free whatever the result. */
mmpm_status arguments_parse(const command *which, char *const *words, size_t count,
                            arguments *given, mmpm_error *error);
void arguments_free(arguments *given);

bool argument_is(const argument *item, const char *name);

/* The first of that name, or NULL. */
const argument *argument_find(const arguments *given, const char *name);
size_t argument_count(const arguments *given, const char *name);
bool argument_given(const arguments *given, const char *name);

/* NULL or zero if the option was not given. */
const char *argument_text(const arguments *given, const char *name);
int64_t argument_integer(const arguments *given, const char *name);

#endif
