/* The mmpm command: finds the subcommand, checks its arguments and turns its result into an exit
 * status. */
#include "base/error.h"
#include "base/numbers.h"
#include "cli/commands/commands.h"
#include "cli/help.h"
#include "cli/paths.h"
#include "cli/process.h"
#include "cli/report.h"

#include <sodium.h>
#include <string.h>

enum { EXIT_USAGE = 2 };

static mmpm_status find_command(const char *const name, const command **const found,
                                mmpm_error *const error) {
    const char *names[COMMAND_COUNT + 3] = {"help", "--help", "--version"};
    for (size_t i = 0; i < COMMAND_COUNT; i++) {
        if (strcmp(name, COMMANDS[i]->name) == 0) {
            *found = COMMANDS[i];
            return MMPM_OK;
        }
        names[i + 3] = COMMANDS[i]->name;
    }
    error_set(error, MMPM_ERROR_ARGUMENT, "unknown command '%s'", shown(name).text);
    (void)error_suggest(error, name, names, COUNT_OF(names));
    return MMPM_ERROR_ARGUMENT;
}

static mmpm_status run_command(const command *const which, const arguments *const given,
                               mmpm_error *const error) {
    if (given->help) {
        help_command(which);
        return MMPM_OK;
    }
    if (sodium_init() < 0) {
        return FAIL(error, MMPM_ERROR_SYSTEM, "libsodium cannot start");
    }
    TRY(paths_check(given, error));
    return which->run(given, error);
}

static mmpm_status dispatch(char *const *const words, const size_t count,
                            const command **const which, mmpm_error *const error) {
    if (count == 0) {
        return FAIL(error, MMPM_ERROR_ARGUMENT, "a command is missing; usage: mmpm COMMAND ...");
    }
    if (strcmp(words[0], "--version") == 0) {
        printf("mmpm %s\n", mmpm_version());
        return MMPM_OK;
    }
    if (strcmp(words[0], "help") == 0 || strcmp(words[0], "--help") == 0 ||
        strcmp(words[0], "-h") == 0) {
        if (count == 1) {
            help_overview();
        } else {
            TRY(find_command(words[1], which, error));
            help_command(*which);
        }
        return MMPM_OK;
    }
    TRY(find_command(words[0], which, error));
    arguments given;
    mmpm_status status = arguments_parse(*which, words + 1, count - 1, &given, error);
    if (status == MMPM_OK) {
        status = run_command(*which, &given, error);
    }
    arguments_free(&given);
    return status;
}

int main(const int argc, char **const argv) {
    process_start();
    mmpm_error error = {MMPM_OK, ""};
    const command *which = NULL;
    mmpm_status status = dispatch(argv + 1, argc > 0 ? (size_t)argc - 1 : 0, &which, &error);
    if (status == MMPM_OK) {
        status = process_flush(&error);
    }
    if (status == MMPM_OK) {
        return EXIT_SUCCESS;
    }
    say("error: %s", error.message);
    if (status != MMPM_ERROR_ARGUMENT) {
        return EXIT_FAILURE;
    }
    say("see 'mmpm %s%s--help'", which == NULL ? "" : which->name, which == NULL ? "" : " ");
    return EXIT_USAGE;
}
