/* Progress on standard error: a bar on a terminal, plain lines in a log. One thread at a time. */
#ifndef MMPM_CLI_JOB_METER_H
#define MMPM_CLI_JOB_METER_H

#include <stdbool.h>
#include <stdint.h>

typedef struct meter {
    uint64_t resumed;
    uint64_t total;
    double start;
    double due; /* when to show something next */
    bool running;
    bool terminal;
} meter;

void meter_start(meter *gauge, uint64_t resumed, uint64_t total, bool quiet);

/* `done` includes what was resumed. A meter that is zero or stopped shows nothing. */
void meter_update(meter *gauge, uint64_t done);

/* Replaces the bar with a line that says what was done. */
void meter_stop(meter *gauge, uint64_t done);

#endif
