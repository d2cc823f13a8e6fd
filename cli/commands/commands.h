/* cli/ is the command. It may use bench/, io/, base/ and the public API.
 *
 * The subcommands. Their files here hold their options, their help and their work. */
#ifndef MMPM_CLI_COMMANDS_COMMANDS_H
#define MMPM_CLI_COMMANDS_COMMANDS_H

#include "cli/flags.h"

extern const command PLAN, KEYGEN, ENCRYPT, BOOTSTRAP, LINEAR, MATMUL, SUM, PACK, UNPACK,
    PUBLIC_KEY, DECRYPT, EXPORT, IMPORT, MERGE, TABLE, INFO, TOPOLOGY, BENCH, RUN;

enum { COMMAND_COUNT = 19 };

/* In the order of the manual; ends with NULL. */
extern const command *const COMMANDS[COMMAND_COUNT + 1];

extern const char OVERVIEW[];
extern const char OVERVIEW_EXAMPLE[];
extern const char EXIT_STATUSES[];

#endif
