/* Writes the man page, the reference of docs/command.md and the bash completion from the commands'
 * tables. The `manual` build target updates all three, and a test checks that they are current. */
#include "base/numbers.h"
#include "cli/commands/commands.h"
#include "cli/help.h"
#include "cli/process.h"
#include "cli/report.h"

#include <stdlib.h>
#include <string.h>

#define GENERATED "Generated from cli/commands/: build the target `manual` to update it."

/* Puts a backslash before each special character. */
static void escaped(const char *text, const char *const special) {
    for (; *text != '\0'; text++) {
        printf("%s%c", strchr(special, *text) != NULL ? "\\" : "", *text);
    }
}

/* \& keeps a leading dot or quote from being read as a request. */
static void roff(const char *const request, const char *text) {
    printf("%s\\&", request);
    for (; *text != '\0'; text++) {
        static const char special[] = "-\\'^\n";
        static const char *const spelled[] = {"\\-", "\\e", "\\(aq", "\\(ha", "\n\\&"};
        const char *const found = strchr(special, *text);
        printf("%s", found != NULL ? spelled[found - special] : (const char[]){*text, '\0'});
    }
    putchar('\n');
}

static void roff_entry(const char *const title, const char *const text) {
    roff(".TP\n.B ", title);
    roff("", text);
}

static void roff_example(const char *const lines) {
    roff(".PP\n.RS\n.nf\n", lines);
    puts(".fi\n.RE");
}

static void markdown_entry(const char *const title, const char *const text) {
    printf("| `");
    escaped(title, "|");
    printf("` | ");
    escaped(text, "|<*_");
    puts(" |");
}

typedef void (*entry_printer)(const char *title, const char *text);

/* The parameter flags are listed once, and not under each command that takes them. */
static void print_options(const command *const which, const entry_printer print) {
    for (const option *own = which->options; own->name != NULL; own++) {
        print(option_title_of(own).text, own->help);
    }
}

static void print_parameters(const entry_printer print) {
    const command only = {.options = (const option[]){END_OF_OPTIONS}, .takes_params = true};
    option_list options;
    command_options(&only, &options);
    for (size_t i = 0; i < options.count; i++) {
        print(option_title_of(&options.items[i]).text, options.items[i].help);
    }
}

static void print_functions(const entry_printer print) {
    for (size_t i = 0; function_help_at(i) != NULL; i++) {
        print(function_help_at(i)->usage, function_help_at(i)->meaning);
    }
}

static const char ALSO_PARAMETERS[] = "It also takes the options under Parameters.";

static void print_man_page(void) {
    puts(".\\\" " GENERATED "\n.TH MMPM 1 \"\" mmpm \"User Commands\"\n.nh\n.ad l\n.SH NAME\n"
         "mmpm \\- look-up tables on encrypted integers\n.SH SYNOPSIS\n.B mmpm\n.I COMMAND\n"
         ".RI [ OPTIONS ]\n.br\n.B mmpm\n.RI [ COMMAND ]\n.B \\-\\-help\n.br\n"
         ".B mmpm \\-\\-version");
    roff(".SH DESCRIPTION\n", OVERVIEW);
    roff_example(OVERVIEW_EXAMPLE);
    puts(".SH COMMANDS");
    for (const command *const *each = COMMANDS; *each != NULL; each++) {
        printf(".SS %s\n.B mmpm %s\n", (*each)->name, (*each)->name);
        roff("", (*each)->usage);
        roff(".PP\n", (*each)->description);
        if ((*each)->takes_params) {
            roff("", ALSO_PARAMETERS);
        }
        print_options(*each, roff_entry);
        roff_example((*each)->example);
    }
    puts(".SH PARAMETERS");
    print_parameters(roff_entry);
    puts(".SH FUNCTIONS");
    print_functions(roff_entry);
    roff(".SH EXIT STATUS\n", EXIT_STATUSES);
    puts(".SH SEE ALSO\n.BR mpirun (1)");
}

static void print_markdown(void) {
    static const char heading[] = "\n| option | meaning |\n|---|---|";
    puts("<!-- " GENERATED " -->\n\n## Commands\n\n| command | what it does |\n|---|---|");
    for (const command *const *each = COMMANDS; *each != NULL; each++) {
        printf("| [%s](#%s) | %s |\n", (*each)->name, (*each)->name, (*each)->summary);
    }
    for (const command *const *each = COMMANDS; *each != NULL; each++) {
        printf("\n### %s\n\n    mmpm %s %s\n\n", (*each)->name, (*each)->name, (*each)->usage);
        escaped((*each)->description, "<*_");
        printf("%s%s\n", (*each)->takes_params ? " " : "",
               (*each)->takes_params ? ALSO_PARAMETERS : "");
        puts(heading);
        print_options(*each, markdown_entry);
        printf("\n```console\n%s\n```\n", (*each)->example);
    }
    printf("\n## Parameters\n%s\n", heading);
    print_parameters(markdown_entry);
    puts("\n## Functions\n\n| function | value |\n|---|---|");
    print_functions(markdown_entry);
}

/* A case for an option whose value is not a file's name: its choices, if it has any. */
static void complete_value(const option *const which) {
    if (which->kind == OPTION_FLAG || which->kind == OPTION_INPUT || which->kind == OPTION_OUTPUT ||
        (which->value != NULL && strcmp(which->value, "DIR") == 0)) {
        return;
    }
    const option_title title = option_title_of(which);
    printf("        --%s) files='' words='", which->name);
    if (strchr(title.text, '|') != NULL) {
        for (const char *at = strrchr(title.text, ' ') + 1; *at != '\0'; at++) {
            putchar(*at == '|' ? ' ' : *at);
        }
    }
    for (size_t i = 0; (which->traits & FUNCTION) != 0 && function_help_at(i) != NULL; i++) {
        printf("%s%s", i == 0 ? "" : " ", function_help_at(i)->name);
    }
    puts("' ;;");
}

static void complete_command(const command *const which) {
    option_list options;
    command_options(which, &options);
    printf("    %s)\n        options='--help", which->name);
    for (size_t i = 0; i < options.count; i++) {
        if ((options.items[i].traits & OPERAND) == 0) {
            printf(" --%s", options.items[i].name);
        }
    }
    puts("'\n        case $previous in");
    for (size_t i = 0; i < options.count; i++) {
        complete_value(&options.items[i]);
    }
    puts("        *) ;;\n        esac\n        ;;");
}

static void print_completion(void) {
    puts("# shellcheck shell=bash\n# " GENERATED "\n\n_mmpm() {\n"
         "    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}\n"
         "    local options='--help --version' words='' files=yes command=${COMP_WORDS[1]}\n"
         "    ((COMP_CWORD > 1)) || command=help\n    case $command in");
    for (const command *const *each = COMMANDS; *each != NULL; each++) {
        complete_command(*each);
    }
    printf("    *) files='' words='help");
    for (const command *const *each = COMMANDS; *each != NULL; each++) {
        printf(" %s", (*each)->name);
    }
    puts("' ;;\n    esac\n    [[ $current != -* ]] || files='' words=$options\n"
         "    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$current\")\n"
         "    [[ -z $files ]] || compopt -o default 2>/dev/null || true\n}\n\n"
         "complete -F _mmpm mmpm");
}

int main(const int argc, char **const argv) {
    static const char *const names[] = {"man", "markdown", "bash"};
    static void (*const printers[])(void) = {print_man_page, print_markdown, print_completion};
    mmpm_error error;
    size_t index = 0;
    if (parse_choice(argc == 2 ? argv[1] : "", names, COUNT_OF(names), &index, &error) == MMPM_OK) {
        printers[index]();
        if (process_flush(&error) == MMPM_OK) {
            return EXIT_SUCCESS;
        }
    }
    say("error: %s", error.message);
    return EXIT_FAILURE;
}
