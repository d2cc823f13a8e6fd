#include "cli/help.h"

#include "cli/commands/commands.h"
#include "io/tables.h"

#include <string.h>

enum { WIDTH = 80, SECOND_COLUMN = 26 };

static void extend(option_title *const title, const char *const one, const char *const other) {
    const size_t used = strlen(title->text);
    (void)snprintf(title->text + used, sizeof title->text - used, "%s%s", one, other);
}

option_title option_title_of(const option *const which) {
    option_title title = {""};
    if ((which->traits & OPERAND) != 0) {
        extend(&title, which->value, (which->traits & REPEATED) != 0 ? "..." : "");
        return title;
    }
    if (which->letter != '\0') {
        extend(&title, (const char[]){'-', which->letter, '\0'}, ", ");
    }
    extend(&title, "--", which->name);
    if (which->value != NULL) {
        extend(&title, " ", which->value);
    }
    for (size_t i = 0; which->choices != NULL && which->choices[i] != NULL; i++) {
        extend(&title, i == 0 ? " " : "|", which->choices[i]);
    }
    return title;
}

bool command_takes_functions(const command *const which) {
    unsigned traits = 0;
    for (const option *own = which->options; own->name != NULL; own++) {
        traits |= own->traits;
    }
    return (traits & FUNCTION) != 0;
}

/* Goes on from `column`, breaking lines at spaces. A line feed in the text is kept. */
static void print_wrapped(const char *text, int column, const int indent) {
    for (bool first = true; *text != '\0'; first = false) {
        const bool forced = *text == '\n';
        text += strspn(text, " \n");
        const int length = (int)strcspn(text, " \n");
        if (forced || (!first && column + 1 + length > WIDTH)) {
            column = printf("\n%*s", indent, "") - 1;
        } else if (!first) {
            column += printf(" ");
        }
        column += printf("%.*s", length, text);
        text += length;
    }
    putchar('\n');
}

static void print_entry(const char *const title, const char *const text, const int column) {
    int used = printf("  %s", title);
    if (used + 2 > column) {
        putchar('\n');
        used = 0;
    }
    printf("%*s", column - used, "");
    print_wrapped(text, column, column);
}

void help_overview(void) {
    puts("Usage: mmpm COMMAND [OPTIONS]\n");
    print_wrapped(OVERVIEW, 0, 0);
    puts("\nCommands:");
    for (const command *const *each = COMMANDS; *each != NULL; each++) {
        print_entry((*each)->name, (*each)->summary, 13);
    }
    printf("\nExample:\n  ");
    print_wrapped(OVERVIEW_EXAMPLE, 2, 2);
    puts("\n'mmpm COMMAND --help' describes a command, and 'mmpm --version' gives the release.");
    print_wrapped(EXIT_STATUSES, 0, 0);
}

void help_command(const command *const which) {
    const int used = printf("Usage: mmpm %s ", which->name);
    print_wrapped(which->usage, used, used);
    putchar('\n');
    print_wrapped(which->description, 0, 0);
    puts("\nOptions:");
    option_list options;
    command_options(which, &options);
    for (size_t i = 0; i < options.count; i++) {
        print_entry(option_title_of(&options.items[i]).text, options.items[i].help, SECOND_COLUMN);
    }
    print_entry("-h, --help", "show this help", SECOND_COLUMN);
    if (command_takes_functions(which)) {
        puts("\nFunctions:");
        for (size_t i = 0; function_help_at(i) != NULL; i++) {
            print_entry(function_help_at(i)->usage, function_help_at(i)->meaning, SECOND_COLUMN);
        }
    }
    puts("\nExample:");
    for (const char *line = which->example; *line != '\0'; line += *line == '\n') {
        const int length = (int)strcspn(line, "\n");
        printf("  %.*s\n", length, line);
        line += length;
    }
}
