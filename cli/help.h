/* --help, from the commands' tables. */
#ifndef MMPM_CLI_HELP_H
#define MMPM_CLI_HELP_H

#include "cli/options.h"

typedef struct option_title {
    char text[80];
} option_title;

/* Such as "-i, --input FILE". */
option_title option_title_of(const option *which);

bool command_takes_functions(const command *which);

void help_overview(void);
void help_command(const command *which);

#endif
