/* Near the limit of what an option allows, a plan's work can grow a thousandfold in one step. */
#ifndef MMPM_CLI_CLIFF_H
#define MMPM_CLI_CLIFF_H

#include "io/settings.h"

/* Warns of each option that makes the planned `params` many times slower than they would be without
 * it, and names its last value before that happens. */
void warn_if_steep(const settings *chosen, const mmpm_params *params);

#endif
